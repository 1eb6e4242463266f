"""The bounds of a plan: the search's, or those that the forest and the ways home give."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.allocation.roster import Roster
from ras_planner.model import Objective, Scenario, Tour
from ras_planner.model.cost import leg_seconds, range_used, straight_effort
from ras_planner.model.result import objective_of


class Proof(NamedTuple):
    lower_bound: float
    range_bound: float | None
    makespan_bound: float


def proof_for(
    scenario: Scenario,
    tours: Sequence[Tour],
    least_length: float,
    bounds: tuple[float, float],
    all_wait: bool,
) -> Proof:
    """`least_length` is proven of the tours' length, and `bounds` of their range and makespan.

    With `all_wait`, every vehicle is on the ground, and waits its turn to leave.
    """
    roster = Roster(scenario)
    ways_home = roster.homes - roster.starts
    homeward = roster.straight_range(slice(None), ways_home)
    length = max(least_length, math.fsum(np.abs(ways_home).tolist()))
    # A metre takes least effort across the wind, and most along it.
    least_effort = straight_effort(1.0, 1.0, roster.wind_shares.min())
    most_effort = straight_effort(1.0, 0.0, roster.wind_shares.max())
    drift = roster.drifts.sum()
    used = max(length * least_effort + drift, math.fsum(homeward.tolist()), bounds[0])
    # It is kept under the bound on range too, so that it holds whichever a reader takes it for.
    length = min(max(length, (used - drift) / most_effort), used)
    makespan = max(
        _soonest_to_fly(roster, used, scenario.launch_interval if all_wait else 0.0),
        leg_seconds(homeward, roster.speeds).max(),
        bounds[1],
    )
    return Proof(
        _at_most(length, math.fsum(tour.length for tour in tours)),
        None if scenario.wind is None else _at_most(used, objective_of(Objective.TOTAL, tours)),
        _at_most(makespan, objective_of(Objective.MAKESPAN, tours)),
    )


def _soonest_to_fly(roster: Roster, used: float, launch_interval: float) -> float:
    """Return when the fleet could have used so much range, if each base's fastest leave first."""
    waits = np.zeros(len(roster.speeds))
    launched: Counter[complex] = Counter()
    for vehicle in np.argsort(-roster.speeds):
        waits[vehicle] = launched[roster.starts[vehicle]] * launch_interval
        launched[roster.starts[vehicle]] += 1
    order = np.argsort(waits)
    speeds = roster.speeds[order]
    not_flown = np.cumsum(range_used(waits[order], speeds))
    return float(leg_seconds(used + not_flown, np.cumsum(speeds)).min())


def _at_most(bound: float, value: float) -> float:
    """Where a bound is met exactly, rounding must not lift it over the plan."""
    met = math.isclose(bound, value, rel_tol=1e-6, abs_tol=1e-6)
    return float(min(bound, value) if met else bound)
