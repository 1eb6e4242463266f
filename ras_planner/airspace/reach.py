"""Which zones a scenario's paths could come near. The others take no part in planning."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.airspace.zones import MAX_MARGIN, Airspace
from ras_planner.model import Scenario
from ras_planner.ways import outermost_points

# A Dubins path stays within this many turn radii of the line between its ends.
PATH_SWING = 4.0
# A detour's gates lie within this many turn radii of the zone, beyond twice the clearance.
GATE_SWING = 6.0


def without_remote_zones(scenario: Scenario) -> Scenario:
    """Return the scenario less the zones that no leg, and no detour round another, can reach."""
    airspace = Airspace(scenario)
    radius = max(vehicle.turn_radius for vehicle in scenario.vehicles)
    clearance = scenario.clearance
    start = shapely.multipoints(outermost_points(scenario)).convex_hull
    if widest := max((target.radius for target in scenario.targets), default=0.0):
        start = start.buffer(widest)
    near, region = reached(start, airspace.cores, radius, clearance)
    fence = airspace.fence_shape
    fenced = fence is not None and (
        not fence.covers(region) or fence.boundary.distance(region) <= _swing(radius, clearance)
    )
    if fenced:
        near, _ = reached(_hull([region, fence]), airspace.cores, radius, clearance)
    if near.all() and fenced == (fence is not None):
        return scenario
    keep_out = [zone for zone, kept in zip(scenario.keep_out, near, strict=True) if kept]
    return replace(scenario, keep_out=keep_out, geofence=scenario.geofence if fenced else None)


def reached(
    region: shapely.Geometry,
    zones: Sequence[tuple[shapely.Geometry, float]],
    radius: float,
    clearance: float,
) -> tuple[NDArray[np.bool_], shapely.Geometry]:
    """Say which zones can be met by legs within a convex region, or by detours round those.

    A zone is all that lies within a width of a shape. The region that holds the detours is
    returned too.
    """
    cores = np.array([core for core, _ in zones], dtype=object)
    widths = np.array([width for _, width in zones])
    gates = widths + GATE_SWING * radius + 2 * clearance
    boxes = shapely.bounds(cores).reshape(-1, 4) + gates[:, None] * [-1, -1, 1, 1]
    near = np.zeros(len(cores), dtype=bool)
    while True:
        fresh = ~near & (shapely.distance(cores, region) <= widths + _swing(radius, clearance))
        if not fresh.any():
            return near, region
        near |= fresh
        region = _hull([region, *shapely.box(*boxes[fresh].T)])


def _swing(radius: float, clearance: float) -> float:
    return PATH_SWING * radius + clearance + 2 * MAX_MARGIN


def _hull(shapes: list[shapely.Geometry]) -> shapely.Geometry:
    return shapely.GeometryCollection(shapes).convex_hull
