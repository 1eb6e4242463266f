"""Decide which of the areas read from files is the geofence, and which are to be kept out of."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ras_planner.errors import InputError
from ras_planner.formats.readers.places import Role
from ras_planner.formats.text import counted
from ras_planner.model import Scenario, Zone

_QUARTER_SIDES = 16  # A circle gives up 0.12% of its radius, and fits an autopilot's fence.


def settle_airspace(
    scenario: Scenario, stated: Mapping[str, Role | None]
) -> tuple[Scenario, dict[str, Role | None], list[str]]:
    """Move the geofences out of `keep_out`, where every area from a file begins."""
    starts = np.array([(vehicle.x, vehicle.y) for vehicle in scenario.vehicles])
    targets = np.array([(target.x, target.y) for target in scenario.targets]).reshape(-1, 2)
    roles = dict(stated)
    notes = []
    unstated = [zone for zone in scenario.keep_out if stated.get(zone.id, Role.KEEP_OUT) is None]
    for zone in unstated:
        shape = _inscribed(zone)
        shapely.prepare(shape)
        has_start = shapely.intersects_xy(shape, *starts.T).any()
        if has_start or shapely.intersects_xy(shape, *targets.T).sum() > len(targets) / 2:
            roles[zone.id] = Role.GEOFENCE
            reason = "a vehicle" if has_start else "most targets"
            notes.append(f"Took {zone.id!r} as a geofence: it has no role, and holds {reason}")
        else:
            roles[zone.id] = Role.KEEP_OUT
    if others := len(unstated) - len(notes):
        notes.append(f"Took {counted(others, 'area')} with no role, and no vehicle, as keep-out")
    keep_out = [zone for zone in scenario.keep_out if roles.get(zone.id) is not Role.GEOFENCE]
    fences = [zone for zone in scenario.keep_out if roles.get(zone.id) is Role.GEOFENCE]
    fences += [scenario.geofence] if scenario.geofence else []
    if len(fences) > 1:
        notes.append(f"The geofence is the overlap of {len(fences)} areas")
        fences = [_overlap(fences)]
    return replace(scenario, keep_out=keep_out, geofence=next(iter(fences), None)), roles, notes


def _inscribed(zone: Zone) -> shapely.Polygon:
    if zone.polygon is None:
        return shapely.Point(zone.center).buffer(zone.radius, quad_segs=_QUARTER_SIDES)
    return shapely.Polygon(zone.polygon, zone.holes)


def _overlap(fences: Sequence[Zone]) -> Zone:
    """Inside them all is legal whether an autopilot wants all of its fences or any one."""
    shared = shapely.intersection_all([_inscribed(fence) for fence in fences])
    if shared.is_empty or shared.geom_type != "Polygon":
        names = ", ".join(repr(fence.id) for fence in fences[:5])
        raise InputError(f"the geofences {names} do not overlap in one piece: keep only one")
    return Zone("geofence", shared.exterior.coords, holes=[h.coords for h in shared.interiors])
