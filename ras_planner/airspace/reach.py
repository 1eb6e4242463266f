"""Which zones a scenario's paths could come near. The others take no part in planning."""

from dataclasses import replace

import numpy as np
import shapely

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
    swing = PATH_SWING * radius + scenario.clearance + 2 * MAX_MARGIN
    swing += max((target.radius for target in scenario.targets), default=0.0)
    cores = np.array([core for core, _ in airspace.cores], dtype=object)
    widths = np.array([width for _, width in airspace.cores])
    gates = widths + GATE_SWING * radius + 2 * scenario.clearance
    boxes = shapely.bounds(cores).reshape(-1, 4) + gates[:, None] * [-1, -1, 1, 1]

    region = shapely.multipoints(outermost_points(scenario)).convex_hull
    near = np.zeros(len(cores), dtype=bool)
    fence = airspace.fence_shape
    fenced = False
    while True:
        if fence is not None and not fenced:
            fenced = not fence.covers(region) or fence.boundary.distance(region) <= swing
            region = _hull([region, fence]) if fenced else region
        fresh = ~near & (shapely.distance(cores, region) <= widths + swing)
        if not fresh.any():
            break
        near |= fresh
        region = _hull([region, *shapely.box(*boxes[fresh].T)])
    if near.all() and fenced == (fence is not None):
        return scenario
    keep_out = [zone for zone, kept in zip(scenario.keep_out, near, strict=True) if kept]
    return replace(scenario, keep_out=keep_out, geofence=scenario.geofence if fenced else None)


def _hull(shapes: list[shapely.Geometry]) -> shapely.Geometry:
    return shapely.GeometryCollection(shapes).convex_hull
