"""The least separation of each pair of vehicles, or of the close pairs in a very large plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ras_planner.airspace.separation import Separation, least_separations
from ras_planner.model import Plan, Scenario
from ras_planner.planning.traffic.timetable import as_flown

# Each tour is passed over once for every other. Within both limits that takes a second or two.
MAX_FLYING = 100
MAX_SEGMENT_PASSES = 2_000_000


class Separations(NamedTuple):
    """Every pair that comes closer than `below` metres, the closest first."""

    pairs: Sequence[Separation] = ()
    below: float = math.inf


def measure(scenario: Scenario, plan: Plan) -> Separations:
    sizes = [len(tour.segments) for tour in plan.tours if tour.segments]
    below = math.inf
    if len(sizes) > MAX_FLYING or (len(sizes) - 1) * sum(sizes) > MAX_SEGMENT_PASSES:
        below = max(scenario.min_separation, 1.5 * scenario.layer_spacing)  # Neighbouring layers.
    paths = plan.paths if plan.flights else as_flown(scenario, plan.tours)
    return Separations(least_separations(paths, below), below)
