"""Shortening tours that fly over their footprints, by passing them where that costs least."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ras_planner.dubins.paths import Itinerary
from ras_planner.model import Objective, Target
from ras_planner.model.trajectory import Floats
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.options import Options
from ras_planner.search.schedule import Budget

# Shares of the budget for the search over footprints. It gets the most where all targets are
# footprints of so many typical legs in radius, as the order of their centres then says little.
LEAST_SHARE = 0.1
MOST_SHARE = 0.85
WIDE = 0.25
NO_WALLS = np.empty((0, 5)), np.empty((0, 6))


def share_of_budget(targets: Sequence[Target], scale: float) -> float:
    """`scale` is a typical leg."""
    widths = [min(target.radius / (WIDE * scale), 1.0) for target in targets if target.is_footprint]
    return LEAST_SHARE + (MOST_SHARE - LEAST_SHARE) * math.sqrt(sum(widths) / len(targets))


def shortened(
    constraints: Constraints,
    itineraries: list[Itinerary],
    options: Options,
    budget: Budget,
    scale: float,
    report: Callable[[Floats], None] | None = None,
) -> list[Itinerary]:
    """Return itineraries that are as legal as these, and no worse."""
    # A plan with no footprints does without even the import.
    from ras_planner.search.footprints.knots import Knots
    from ras_planner.search.footprints.schedule import FootprintSearch

    knots = Knots(
        constraints.roster,
        itineraries,
        constraints.who_may_visit,
        constraints.whole_airspace.walls if constraints.scenario.has_zones else NO_WALLS,
        options.objective is Objective.MAKESPAN,
        scale,
    )
    found = knots.itineraries(FootprintSearch(knots, budget, options.seed).run(report))
    # In wind the search times its arcs by a rule that is not quite exact.
    in_range = (constraints.in_range(vehicle, each.tour) for vehicle, each in enumerate(found))
    return found if all(in_range) else itineraries
