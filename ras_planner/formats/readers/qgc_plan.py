"""QGroundControl's .plan, and the .mission and .fence files that came before it."""

import re
import reprlib
from collections.abc import Iterator
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.mavlink import FRAME_GLOBAL, TARGETS_KEY, MavCommand
from ras_planner.formats.positions import lat_lon_pair
from ras_planner.formats.readers.commands import MissionStep, add_steps
from ras_planner.formats.readers.places import Places, Role
from ras_planner.formats.readers.qgc_json import Item, as_object, list_in, position_of
from ras_planner.formats.readers.transects import add_passes
from ras_planner.formats.text import blaming
from ras_planner.model import checks

_FENCE_KEYS = {"polygon", "polygons", "circles", "breachReturn", "parameters"}


def is_qgc_plan(document: Any) -> bool:
    keys = {"fileType", "groundStation", "mission", "geoFence"}
    return isinstance(document, dict) and bool(keys & document.keys())


def read_qgc_plan(document: Item, places: Places) -> None:
    if not places.options.zones:
        _read_mission(as_object(document.get("mission", document)), places)
    with blaming("geoFence"):
        fence = as_object(document.get("geoFence") or {})
        _read_fence(fence or document, places)
    for key in sorted(fence.keys() - _FENCE_KEYS):
        if fence[key] and isinstance(fence[key], list | dict):
            places.not_understood("geoFence", f"its {reprlib.repr(key)} is not read")
    places.skipped["rally point"] += len(list_in(document.get("rallyPoints") or {}, "points"))


def _read_mission(mission: Item, places: Places) -> None:
    items = list_in(mission, "items") + list_in(mission, "complexItems")
    if marked := [item for item in items if isinstance(item, dict) and TARGETS_KEY in item]:
        _read_marked(marked, places)
        places.skipped["item with no target mark"] += len(items) - len(marked)
        return
    steps: list[MissionStep] = []
    count = 0
    for number, item in enumerate(items, 1):
        where = f"item {number}"
        with blaming(where):
            if add_passes(as_object(item), number, places):
                count += len(list_in(item.get("TransectStyleComplexItem") or {}, "Items"))
                continue
            for simple in map(as_object, _simple_items(item, places)):
                count += 1
                command = checks.number(simple.get("command"), "command")
                frame = checks.number(simple.get("frame", FRAME_GLOBAL), "frame")
                steps.append(MissionStep(command, frame, position_of(simple), f"wp{count}", where))
    add_steps(steps, places)


def _read_marked(items: list[Item], places: Places) -> None:
    """Read one of our own missions, most of whose waypoints only trace arcs."""
    for item in items:
        lat, lon = lat_lon_pair(list_in(item, "params")[4:])
        for name in list_in(item, TARGETS_KEY):
            places.add_target(checks.text(name, TARGETS_KEY), "its mission", lat=lat, lon=lon)
    if passes := [each["id"] for each in places.targets if re.search(r"\S#\d+$", each["id"])]:
        places.notes.append(
            f"a pass, as {passes[0]!r} seems to be, is read only as the point where it ends: "
            "plan lines and areas from their own files"
        )


def _simple_items(item: Item, places: Places) -> Iterator[Any]:
    kind = str(item.get("complexItemType") or item.get("type"))
    transects = item.get("TransectStyleComplexItem") or {}
    if "command" in item or kind == "SimpleItem":
        yield item
    elif "landingpattern" in kind.lower():
        places.skipped["landing pattern"] += 1
    elif stored := list_in(transects, "Items"):
        yield from stored
    elif points := list_in(transects, "VisualTransectPoints"):
        yield from ({"command": MavCommand.WAYPOINT, "coordinate": point} for point in points)
    else:
        places.skipped[f"{kind} item with no stored waypoints"] += 1
        places.notes.append(
            f"the {kind} item is NOT planned, as the file holds only its outline; QGroundControl "
            "stores the waypoints of surveys and corridor scans when it saves them anew"
        )


def _read_fence(fence: Item, places: Places) -> None:
    shapes = [{"polygon": fence["polygon"]}] if fence.get("polygon") else []  # Version 1.
    for number, shape in enumerate([*shapes, *list_in(fence, "polygons")], 1):
        with places.feature(f"polygon {number}"):
            corners = [lat_lon_pair(corner) for corner in list_in(shape, "polygon")]
            places.add_polygon(f"polygon {number}", [corners], "geoFence", _role(shape))
    for number, shape in enumerate(list_in(fence, "circles"), 1):
        with places.feature(f"circle {number}"):
            circle = as_object(as_object(shape).get("circle"))
            center = lat_lon_pair(circle.get("center"))
            radius = circle.get("radius")
            places.add_circle(f"circle {number}", center, radius, "geoFence", _role(shape))


def is_inclusion(shape: Item) -> bool:
    inclusion = shape.get("inclusion", True)
    if inclusion not in (True, False):
        raise InputError(f"inclusion must be true or false, not {reprlib.repr(inclusion)}")
    return bool(inclusion)


def _role(shape: Item) -> Role:
    return Role.GEOFENCE if is_inclusion(shape) else Role.KEEP_OUT
