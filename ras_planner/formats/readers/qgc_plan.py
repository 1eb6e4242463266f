"""QGroundControl's .plan, and the .mission and .fence files that came before it."""

import reprlib
from collections.abc import Iterator
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.mavlink import FRAME_GLOBAL, TARGETS_KEY, MavCommand
from ras_planner.formats.readers.commands import MissionStep, add_steps
from ras_planner.formats.readers.places import LatLon, Places, Role, first_two, lat_lon_pair
from ras_planner.formats.readers.survey import pass_ends
from ras_planner.formats.text import blaming
from ras_planner.model import checks

Item = dict[str, Any]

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


def as_object(value: Any) -> Item:
    if not isinstance(value, dict):
        raise InputError(f"an object is expected, not {reprlib.repr(value)}")
    return value


def list_in(parent: Any, key: str) -> tuple[Any, ...]:
    return checks.sequence(as_object(parent).get(key) or (), key)


def _read_mission(mission: Item, places: Places) -> None:
    items = list_in(mission, "items") + list_in(mission, "complexItems")
    if marked := [item for item in items if isinstance(item, dict) and TARGETS_KEY in item]:
        _read_marked(marked, places)
        places.skipped["item with no target mark"] += len(items) - len(marked)
        return
    steps: list[MissionStep] = []
    for number, item in enumerate(items, 1):
        with blaming(f"item {number}"):
            for simple in _simple_items(as_object(item), places):
                command = checks.number(as_object(simple).get("command"), "command")
                frame = checks.number(simple.get("frame", FRAME_GLOBAL), "frame")
                # Older versions keep the position apart from the four other parameters.
                position = simple.get("coordinate") or list_in(simple, "params")[4:] or (0, 0)
                name = f"wp{len(steps) + 1}"
                steps.append(
                    MissionStep(command, frame, first_two(position), name, f"item {number}")
                )
    add_steps(steps, places)


def _read_marked(items: list[Item], places: Places) -> None:
    """Read one of our own missions, most of whose waypoints only trace arcs."""
    for item in items:
        lat, lon = lat_lon_pair(list_in(item, "params")[4:])
        for name in list_in(item, TARGETS_KEY):
            places.add_target(checks.text(name, TARGETS_KEY), "its mission", lat=lat, lon=lon)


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
    elif item.get("grid"):
        places.notes.append("an old survey's passes are worked out from its outline and spacing")
        yield from (
            {"command": MavCommand.WAYPOINT, "coordinate": end} for end in _old_survey(item)
        )
    else:
        places.skipped[f"{kind} item with no stored waypoints"] += 1
        places.notes.append(
            f"the {kind} item is NOT planned, as the file holds only its outline; QGroundControl "
            "stores the waypoints of surveys and corridor scans when it saves them anew"
        )


def _old_survey(item: Item) -> list[LatLon]:
    grid = as_object(item["grid"])
    return pass_ends(
        [lat_lon_pair(corner) for corner in list_in(item, "polygon")],
        checks.positive(grid.get("spacing"), "the grid's spacing"),
        checks.number(grid.get("angle", 0), "the grid's angle"),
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
