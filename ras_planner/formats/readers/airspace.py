"""Decide which of the areas read from files is the geofence, and which are to be kept out of."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from ras_planner.formats.readers.places import Role
from ras_planner.formats.text import counted
from ras_planner.model import Scenario
from ras_planner.model.shapes import area_within, common_fence

_CIRCLE_SIDES = 64  # A circle gives up 0.12% of its radius, and fits an autopilot's fence.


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
        shape = area_within(zone, _CIRCLE_SIDES)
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
    # Inside them all is legal, whether an autopilot wants all of its fences or any one.
    geofence = common_fence(fences, _CIRCLE_SIDES)
    return replace(scenario, keep_out=keep_out, geofence=geofence), roles, notes
