"""Mission items on the wire, and whether one that is read back is the one that was sent."""

import math
from typing import Any

from ras_planner.formats.mavlink import DEGREE_DIGITS, FRAME_MISSION, LOCAL_FRAMES
from ras_planner.formats.writers.mission import Item
from ras_planner.link.dialect import Message, enum_name, mav

# Each of these frames has two numbers, and autopilots answer with either.
_SAME_FRAME = {5: 0, 6: 3, 11: 10}
_GLOBAL_FRAMES = frozenset({*_SAME_FRAME, *_SAME_FRAME.values()})

_DEGREES_APART = 2.5 * 10**-DEGREE_DIGITS
_METRES_APART = 0.05
_WHOLE = 1.0  # ArduPilot keeps radii and times as whole numbers.
_CLOSE = 0.02
# By command, the parameters that both autopilots keep, and how nearly. They drop or rewrite others.
_KEPT = {
    mav.MAV_CMD_NAV_WAYPOINT: {1: _WHOLE},
    mav.MAV_CMD_NAV_LOITER_UNLIM: {2: _WHOLE},
    mav.MAV_CMD_NAV_LOITER_TIME: {0: _WHOLE},
    mav.MAV_CMD_NAV_LOITER_TO_ALT: {1: _WHOLE},
    mav.MAV_CMD_DO_JUMP: {0: _CLOSE, 1: _CLOSE},
    mav.MAV_CMD_DO_CHANGE_SPEED: {0: _CLOSE, 1: _CLOSE},
    mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST: {0: _CLOSE},
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION: {0: _CLOSE},
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION: {0: _CLOSE},
    mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION: {0: _WHOLE},
    mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION: {0: _WHOLE},
}


def item_fields(item: Item) -> dict[str, Any]:
    """Return an item's part of a MISSION_ITEM_INT."""
    x, y, z = item.position
    scale = _scale(item.frame)
    values = [math.nan if value is None else value for value in item.parameters]
    return {
        "frame": item.frame,
        "command": int(item.command),
        "autocontinue": 1,
        **{f"param{number}": float(value) for number, value in enumerate(values, 1)},
        "x": round(x * scale),
        "y": round(y * scale),
        "z": float(z),
    }


def item_from(message: Message) -> Item:
    values = (message.param1, message.param2, message.param3, message.param4)
    scale = _scale(message.frame)
    return Item(
        message.command,
        tuple(None if math.isnan(value) else value for value in values),
        (message.x / scale, message.y / scale, message.z),
        message.frame,
    )


def has_place(item: Item) -> bool:
    return item.frame in _GLOBAL_FRAMES and any(item.position[:2])


def command_name(item: Item) -> str:
    return enum_name("MAV_CMD", item.command)


def difference(sent: Item, read: Item) -> str | None:
    """Say how an item has come back changed, beyond what storing it may do."""
    if sent.command != read.command:
        return f"it is {command_name(read)}, not {command_name(sent)}"
    for place, tolerance in _KEPT.get(sent.command, {}).items():
        wanted = sent.parameters[place]
        found = read.parameters[place] or 0.0
        # Zero asks for the default, which the autopilot may fill in.
        if wanted and abs(wanted - found) >= tolerance:
            return f"its parameter {place + 1} is {found:g}, not {wanted:g}"
    is_fence = sent.command >= mav.MAV_CMD_NAV_FENCE_RETURN_POINT
    if not has_place(sent) or not (is_fence or sent.command < mav.MAV_CMD_NAV_LAST):
        return None
    if math.dist(sent.position[:2], read.position[:2]) > _DEGREES_APART:
        lat, lon, _ = read.position
        return f"it lies at {lat:.7f}, {lon:.7f}"
    if is_fence:
        return None
    if _SAME_FRAME.get(sent.frame, sent.frame) != _SAME_FRAME.get(read.frame, read.frame):
        return f"its frame is {enum_name('MAV_FRAME', read.frame)}"
    if not abs(sent.position[2] - read.position[2]) <= _METRES_APART:
        return f"its altitude is {read.position[2]:g} m, not {sent.position[2]:g} m"
    return None


def _scale(frame: int) -> float:
    if frame == FRAME_MISSION:
        return 1.0
    return 1e4 if frame in LOCAL_FRAMES else 10.0**DEGREE_DIGITS
