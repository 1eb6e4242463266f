"""Which of a file's keep-out zones a mission needs. No flight can meet any of the others.

Legs stay near the hull of the mission's places, and a detour stays near the zone that it rounds,
so the zones within reach are found by growing that hull round each zone that it touches. Among
dense zones it would grow for ever. The nearest are then kept, and a wall is set before the rest.
"""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.airspace.reach import GATE_SWING, PATH_SWING, reached
from ras_planner.airspace.zones import FENCE_CIRCLE_SIDES, Airspace
from ras_planner.errors import TooLargeError
from ras_planner.flight.limits import range_reserve
from ras_planner.formats.geodesy import MAX_FLAT_RADIUS
from ras_planner.formats.zones.chart import Chart
from ras_planner.formats.zones.mending import widened
from ras_planner.model import Scenario
from ras_planner.model.scenario import MAX_ZONES, ground_radius
from ras_planner.model.shapes import area_within

# Metres round a mission in which zones are kept though no leg goes there, for the pilot who must.
SURROUNDINGS = 5_000.0
SPARE_ZONES = 100  # Kept for detours, beyond those among the mission's places
WALL_THICKNESS = 5.0
_QUARTER_SIDES = 2


class Needed(NamedTuple):
    """Indices of zones; and, if flights could otherwise leave them, a wall so many metres out."""

    indices: list[int]
    wall: shapely.Polygon | None = None
    distance: float = 0.0


def mission_hull(scenario: Scenario) -> shapely.Geometry:
    places = [corner for target in scenario.targets for corner in target.corners]
    places += [place for v in scenario.vehicles for place in ((v.x, v.y), v.end)]
    return shapely.multipoints(np.array(places)).convex_hull


def needed_zones(
    chart: Chart,
    least_distances: NDArray[np.float64],
    keep_out: Sequence[int],
    scenario: Scenario,
    hull: shapely.Geometry,
) -> Needed:
    """Choose among `keep_out`. The scenario has its geofence, and any zones of its own."""
    radius = max(ground_radius(vehicle, scenario.wind) for vehicle in scenario.vehicles)
    room = _room(scenario)
    order = np.array(sorted(keep_out, key=lambda index: least_distances[index]), dtype=int)
    distances = np.append(least_distances[order], np.inf)
    count = int(np.searchsorted(distances, room)) + SPARE_ZONES
    count = min(count, int(np.searchsorted(distances, MAX_FLAT_RADIUS)))
    if len(order) + len(scenario.keep_out) > MAX_ZONES:
        count = min(count, MAX_ZONES - len(scenario.keep_out) - 1)  # The wall is a zone too.
    nearest = order[: max(count, 0)].tolist()
    known = min(distances[len(nearest)], MAX_FLAT_RADIUS)  # No other zone is nearer than this.
    turning = (PATH_SWING + GATE_SWING) * radius + 2 * scenario.clearance
    if known < min(turning, room) and len(nearest) < len(order):
        raise TooLargeError(
            f"{int(np.searchsorted(distances, room)):,} zones lie among the mission's places; "
            f"the limit is {MAX_ZONES:,}. Plan it in smaller parts"
        )

    zones = [chart.draw(index)[:2] for index in nearest]
    if scenario.geofence:
        # No flight leaves the fence, and one that has strayed from it returns.
        fence = area_within(scenario.geofence, FENCE_CIRCLE_SIDES)
        region = widened(shapely.union_all([hull, fence]).convex_hull, room)
        near = np.array([region.distance(shape) <= width for shape, width in zones], dtype=bool)
    else:
        start = widened(hull, max(2 * room, SURROUNDINGS))
        own = Airspace(scenario).cores
        near, region = reached(start, zones + own, radius, scenario.clearance)
    horizon = hull.buffer(known - WALL_THICKNESS * 2, quad_segs=_QUARTER_SIDES)
    if horizon.covers(widened(region, turning)):
        return Needed(sorted(compress(nearest, near)))
    if len(nearest) == len(order):
        return Needed(sorted(nearest))
    wall = shapely.Polygon(widened(horizon, WALL_THICKNESS).exterior, [horizon.exterior])
    within = [horizon.distance(shape) <= width + 2 * WALL_THICKNESS for shape, width in zones]
    return Needed(list(compress(nearest, within)), wall, known)


def _room(scenario: Scenario) -> float:
    """Return how far from its places a flight may go to take off, land, turn and line up."""
    reserves = [
        range_reserve(vehicle, scenario.altitude_of(index), wind=scenario.wind)
        for index, vehicle in enumerate(scenario.vehicles)
    ]
    beyond = (target.radius + target.run_in + (target.spacing or 0) for target in scenario.targets)
    return max(reserves) / 2 + max(beyond, default=0.0) + scenario.clearance
