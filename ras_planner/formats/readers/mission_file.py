"""A mission file as the items that an autopilot is to be sent, all of them and unchanged."""

import math
import reprlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.json_text import parse_json
from ras_planner.formats.mavlink import FENCE_COMMANDS, FRAME_MISSION, LOCAL_FRAMES, MavCommand
from ras_planner.formats.positions import lat_lon, lat_lon_pair
from ras_planner.formats.readers import fence_text, qgc_plan, wpl
from ras_planner.formats.readers.qgc_json import as_object, list_in
from ras_planner.formats.text import blaming, decode, read_bytes
from ras_planner.formats.writers.fence import Shape, fence_items
from ras_planner.formats.writers.mission import Item
from ras_planner.model import checks

JUMP = 177
_SENT_FENCE_COMMANDS = range(5000, 5005)
_VERTICES = (MavCommand.FENCE_VERTEX_INCLUSION, MavCommand.FENCE_VERTEX_EXCLUSION)
_LARGEST = 3e38  # What a message's single precision holds
_FARTHEST_LOCAL = 2e5  # What its whole numbers hold, in metres


class MissionFile(NamedTuple):
    """`items` has no home row, and a jump's target is a place in it, from 0."""

    items: list[Item]
    fence: list[Item]
    made_for: str | None  # A key of AUTOPILOTS, where the file says
    notes: list[str]
    home: tuple[float, float] | None = None  # The (lat, lon) that it was planned from


def read_mission_file(path: Path) -> MissionFile:
    """Read a .plan, or a QGC WPL 110 file with the .fence that lies beside it."""
    with blaming(path):
        text, _ = decode(read_bytes(path))
        if wpl.is_wpl(text):
            found = _read_wpl(text)
        elif text.lstrip().startswith("{") and qgc_plan.is_qgc_plan(document := parse_json(text)):
            found = _read_plan(document)
        else:
            raise InputError("this is neither a QGroundControl .plan nor a QGC WPL 110 file")
        if not found.items:
            raise InputError("it has no mission items")
    beside = path.with_suffix(".fence")
    if not wpl.is_wpl(text) or beside == path or not beside.exists():
        return found
    with blaming(beside):
        fence = _read_fence(decode(read_bytes(beside))[0])
    return found._replace(fence=fence, notes=[*found.notes, f"The fence is from {beside}."])


def with_jumps_from(first: int, items: list[Item]) -> list[Item]:
    """Return the items for a list in which the first of them has the index `first`."""
    return [
        _jumping_to(item, first + (item.parameters[0] or 0)) if item.command == JUMP else item
        for item in items
    ]


def _read_wpl(text: str) -> MissionFile:
    rows = list(wpl.rows(text))
    items: list[Item] = []
    for row in rows:
        with blaming(row.where):
            if row.sequence != rows[0].sequence + len(items):
                raise InputError(f"its number is {row.sequence:g}: is a line missing before it?")
            if row.command in FENCE_COMMANDS:
                raise InputError("a fence belongs in a .fence file beside the mission")
            items.append(_item(row.command, row.frame, row.values, row.continues))
    has_home = bool(rows) and rows[0].sequence == 0 and rows[0].command == MavCommand.WAYPOINT
    numbers = [row.sequence for row in rows]
    notes = ["The first row is the home position, and is not flown."] * has_home
    home = _home_at(items[0].position) if has_home else None
    return MissionFile(_resolved(items[has_home:], numbers[has_home:]), [], None, notes, home)


def _read_fence(text: str) -> list[Item]:
    if not wpl.is_wpl(text):
        points = fence_text.fence_points(text)
        if points is None or not fence_text.has_return_point(points):
            raise InputError("this is not a fence of Mission Planner or MAVProxy")
        return fence_items([Shape(True, [list(point) for point in points[1:-1]])])
    items = []
    for row in wpl.rows(text):
        with blaming(row.where):
            if row.command not in _SENT_FENCE_COMMANDS:
                raise InputError(f"command {row.command:g} is no part of a fence")
            items.append(_item(row.command, row.frame, row.values, True))
    _check_polygons(items)
    return items


def _check_polygons(items: list[Item]) -> None:
    place = 0
    while place < len(items):
        first = items[place]
        count = int(first.parameters[0] or 0) if first.command in _VERTICES else 1
        alike = [each for each in items[place : place + count] if each[:2] == first[:2]]
        if first.command in _VERTICES and not 3 <= count == len(alike):
            raise InputError(f"a polygon of {count} corners has {len(alike)}")
        place += count


def _read_plan(document: dict[str, Any]) -> MissionFile:
    mission = as_object(document.get("mission"))
    items = []
    numbers = []
    for number, entry in enumerate(list_in(mission, "items"), 1):
        with blaming(f"item {number}"):
            for simple in _simple_items(as_object(entry)):
                # Older versions keep the position apart from the four other parameters.
                values = list_in(simple, "params") + list_in(simple, "coordinate")
                continues = simple.get("autoContinue", True)
                items.append(_item(simple.get("command"), simple.get("frame"), values, continues))
                numbers.append(simple.get("doJumpId"))
    with blaming("geoFence"):
        fence = fence_items(list(_shapes(as_object(document.get("geoFence") or {}))))
        _check_polygons(fence)
    firmware = mission.get("firmwareType")
    kinds = (kind for kind, pilot in AUTOPILOTS.items() if pilot.firmware_type == firmware)
    rally = list_in(document.get("rallyPoints") or {}, "points")
    notes = ["Its rally points are not sent."] * bool(rally)
    home = _home_at(mission.get("plannedHomePosition"))
    return MissionFile(_resolved(items, numbers), fence, next(kinds, None), notes, home)


def _home_at(position: Any) -> tuple[float, float] | None:
    """Stations write zeros, or nothing, for a home that they do not know."""
    place = position[:2] if isinstance(position, list | tuple) else ()
    numbers = [each for each in place if isinstance(each, int | float)]
    known = len(numbers) == 2 and any(numbers) and abs(numbers[0]) <= 90 and abs(numbers[1]) <= 180
    return (numbers[0], numbers[1]) if known else None


def _simple_items(entry: dict[str, Any]) -> list[dict[str, Any]]:
    if "command" in entry:
        return [entry]
    if stored := list_in(entry.get("TransectStyleComplexItem") or {}, "Items"):
        return [as_object(each) for each in stored]
    kind = reprlib.repr(entry.get("complexItemType") or entry.get("type"))
    raise InputError(
        f"the file holds no waypoints for its {kind}: upload it with QGroundControl, or download "
        "it there from a vehicle and save that"
    )


def _shapes(fence: dict[str, Any]) -> Iterator[Shape]:
    polygons = [{"polygon": fence["polygon"]}] if fence.get("polygon") else []  # Version 1
    for shape in (*polygons, *list_in(fence, "polygons")):
        corners = [list(lat_lon_pair(each)) for each in list_in(shape, "polygon")]
        if len(corners) < 3:
            raise InputError(f"a polygon has {len(corners)} corners")
        yield Shape(qgc_plan.is_inclusion(shape), corners)
    for shape in list_in(fence, "circles"):
        circle = as_object(as_object(shape).get("circle"))
        center = list(lat_lon_pair(circle.get("center")))
        radius = checks.positive(circle.get("radius"), "a circle's radius")
        yield Shape(qgc_plan.is_inclusion(shape), [center], radius)


def _item(command: Any, frame: Any, values: tuple[Any, ...], continues: Any) -> Item:
    if len(values) != 7:
        raise InputError(f"it has {len(values)} parameters, not 7")
    if not continues:
        raise InputError("it waits for a command to go on (autocontinue is off), which is not sent")
    numbers = [_value(value, f"parameter {place}") for place, value in enumerate(values, 1)]
    x, y, z = (value or 0.0 for value in numbers[4:])
    frame = _whole(frame, "frame", 255)
    if frame == FRAME_MISSION or frame in LOCAL_FRAMES:
        checks.within(max(abs(x), abs(y)), "parameters 5 and 6", 0, _FARTHEST_LOCAL)
    else:
        x, y = lat_lon(x, y)
    return Item(_whole(command, "command", 65535), tuple(numbers[:4]), (x, y, z), frame)


def _value(value: Any, name: str) -> float | None:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    return checks.within(value, name, -_LARGEST, _LARGEST)


def _whole(value: Any, name: str, most: int) -> int:
    number = checks.within(value, name, 0, most)
    if number != int(number):
        raise InputError(f"{name} must be a whole number, not {number:g}")
    return int(number)


def _resolved(items: list[Item], numbers: list[Any]) -> list[Item]:
    """Turn the numbers that jumps name into places in the list."""
    found = []
    for item in items:
        target = item.parameters[0]
        if item.command == JUMP and target not in numbers:
            raise InputError(f"a jump leads to item {target or 0:g}, which the mission lacks")
        found.append(_jumping_to(item, numbers.index(target)) if item.command == JUMP else item)
    return found


def _jumping_to(jump: Item, index: float) -> Item:
    return jump._replace(parameters=(index, *jump.parameters[1:]))
