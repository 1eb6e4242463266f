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

TURNS_MATTER = 0.003  # Where they add less to the plan, straight legs prove as much.
# For the makespan of routes with so few targets, `covering` proves most, unless turns add so much.
# The other ascents would then only hold it up, as they share Python's lock with it.
SHORT_ROUTE = 12
TURNS_OUTWEIGH_ROUTES = 0.2
STRAIGHT_SHARE = 0.2  # Of the effort, where another bound will prove more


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
    fleet = len(roster.given.vehicles)
    turns_add = reached.flown / reached.straight - 1 if reached.straight else 0.0
    by_routes = makespan and fleet > 1 and len(points) <= SHORT_ROUTE * fleet
    by_routes = by_routes and mostly_points and turns_add < TURNS_OUTWEIGH_ROUTES
    rest = effort.of(effort.seconds * (1 - STRAIGHT_SHARE))
    by_turns = mostly_points and turns_add > TURNS_MATTER and not by_routes
    by_turns = by_turns and bool(steps_within(rest.seconds, len(points), fleet))
    first = effort.of(effort.seconds * STRAIGHT_SHARE) if by_turns or by_routes else effort
    with ThreadPoolExecutor(1, thread_name_prefix="ras_planner-bound") as pool:
        covered = points if makespan and mostly_points else []
        soonest = pool.submit(covering_bound, roster, covered, reached.flown, effort)
        proven, penalty = straight_bounds(roster, targets, makespan, reached.straight, first)
        if by_turns:
            with_turns = turning_bounds(roster, points, makespan, penalty[is_point], rest)
            proven = proven.raised_to(with_turns)
        return proven.raised_to(Bounds(0.0, soonest.result()))
