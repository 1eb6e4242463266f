"""A mission as a QGroundControl .plan."""

import json
from collections.abc import Sequence
from typing import Any

from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, TARGETS_KEY
from ras_planner.formats.writers.fence import Shape
from ras_planner.formats.writers.mission import AutopilotMission, Item

_FIXED_WING = 1  # MAV_TYPE
_RELATIVE_ALTITUDE = 1
_HOVER_SPEED = 5  # QGroundControl's default, which a fixed wing never uses.


def to_qgc_plan(mission: AutopilotMission, fence: Sequence[Shape]) -> str:
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "ras_planner",
        "mission": {
            "version": 2,
            "firmwareType": mission.autopilot.firmware_type,
            "vehicleType": _FIXED_WING,
            "globalPlanAltitudeMode": _RELATIVE_ALTITUDE,
            "cruiseSpeed": mission.tour.speed,
            "hoverSpeed": _HOVER_SPEED,
            "plannedHomePosition": [*mission.launch, mission.elevation],
            "items": [_item(number, item) for number, item in enumerate(mission.items, 1)],
        },
        "geoFence": {
            "version": 2,
            "circles": [_shape(shape) for shape in fence if shape.radius is not None],
            "polygons": [_shape(shape) for shape in fence if shape.radius is None],
        },
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _item(number: int, item: Item) -> dict[str, Any]:
    entry = {
        "type": "SimpleItem",
        "command": int(item.command),
        "frame": item.frame,
        "autoContinue": True,
        "doJumpId": number,
        "params": [*item.parameters, *item.position],
    }
    if item.frame == FRAME_ABOVE_HOME:
        entry["Altitude"] = item.position[2]
        entry["AltitudeMode"] = _RELATIVE_ALTITUDE
        entry["AMSLAltAboveTerrain"] = None
    if item.targets:
        entry[TARGETS_KEY] = item.targets
    return entry


def _shape(shape: Shape) -> dict[str, Any]:
    entry: dict[str, Any] = {"version": 1, "inclusion": shape.inclusion}
    if shape.radius is None:
        return entry | {"polygon": shape.corners}
    return entry | {"circle": {"center": shape.corners[0], "radius": shape.radius}}
