"""Proofs that no plan is much better than the one that the search found."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ras_planner.allocation.discs import radii_of, telling
from ras_planner.allocation.roster import Roster
from ras_planner.model import Target
from ras_planner.search.bounds.covering import covering_bound
from ras_planner.search.bounds.effort import Effort
from ras_planner.search.bounds.held_karp import straight_bounds
from ras_planner.search.bounds.relaxation import Bounds
from ras_planner.search.bounds.turns import steps_within, turning_bounds

__all__ = ["Bounds", "Effort", "Reached", "lower_bounds"]

TURNS_MATTER = 1.003  # Where they add less to the plan, straight legs prove as much.
STRAIGHT_SHARE = 0.2  # Of the effort, where turns are priced after that


class Reached(NamedTuple):
    """The objective's value for a plan. It only steers the work."""

    flown: float
    straight: float  # With its legs flown as lines


def lower_bounds(
    roster: Roster, targets: Sequence[Target], makespan: bool, reached: Reached, effort: Effort
) -> Bounds:
    """Return the best bounds for visiting `targets` that the effort allows, which may be zeros."""
    targets = telling(roster.given.vehicles, targets)
    is_point = radii_of(targets) == 0
    points = [targets[index] for index in np.flatnonzero(is_point).tolist()]
    mostly_points = 2 * len(points) > len(targets)
    rest = effort.of(effort.seconds * (1 - STRAIGHT_SHARE))
    turning = (
        mostly_points
        and reached.flown > TURNS_MATTER * reached.straight
        and steps_within(rest.seconds, len(points), len(roster.given.vehicles))
    )
    first = effort.of(effort.seconds * STRAIGHT_SHARE) if turning else effort
    with ThreadPoolExecutor(1, thread_name_prefix="ras_planner-bound") as pool:
        covered = points if makespan and mostly_points else []
        soonest = pool.submit(covering_bound, roster, covered, reached.flown, effort)
        proven, penalty = straight_bounds(roster, targets, makespan, reached.straight, first)
        if turning:
            with_turns = turning_bounds(roster, points, makespan, penalty[is_point], rest)
            proven = proven.raised_to(with_turns)
        return proven.raised_to(Bounds(0.0, soonest.result()))
