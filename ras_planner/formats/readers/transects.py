"""The passes of QGroundControl's surveys and corridor scans, as lines to fly."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.positions import lat_lon_pair
from ras_planner.formats.readers.commands import is_unset
from ras_planner.formats.readers.places import LatLon, Places
from ras_planner.formats.readers.qgc_json import Item, as_object, list_in, position_of
from ras_planner.formats.readers.survey import pass_ends
from ras_planner.formats.wording import counted
from ras_planner.model import checks

_KINDS = {"survey": "survey", "corridorscan": "corridor"}
_ON_THE_PATH = (MavCommand.WAYPOINT, MavCommand.CONDITION_GATE)
_STRAIGHT = math.radians(1)


def add_passes(item: Item, number: int, places: Places) -> bool:
    """Add the passes of a survey or a corridor scan, and return whether the item has any."""
    kind = _KINDS.get(
        str(item.get("complexItemType")).lower(), "survey" if item.get("grid") else ""
    )
    if not kind:
        return False
    style = as_object(item.get("TransectStyleComplexItem") or {})
    if item.get("grid") and not style:
        passes, keys = _old_survey(item)
        places.notes.append("an old survey's passes are worked out from its outline and spacing")
    else:
        passes = _stored_passes(item, style, kind)
        keys = _keys(style.get("TurnAroundDistance"), _trigger_distance(style))
    lines = [line for line in passes if len(set(line)) > 1]
    places.skipped["pass with no length"] += len(passes) - len(lines)
    if kind == "survey":
        keys["radius"] = 0.0  # A pass that strayed would leave a gap in the pictures.
    for index, line in enumerate(lines, 1):
        corners = [{"lat": lat, "lon": lon} for lat, lon in line]
        places.add_target(f"{kind}{number} pass {index}", f"item {number}", line=corners, **keys)
    if lines:
        height = as_object(style.get("CameraCalc") or {}).get("DistanceToSurface")
        laid = (
            f", laid out for {height:g} m (--altitude)" if isinstance(height, int | float) else ""
        )
        places.notes.append(f"item {number} is a {kind} of {counted(len(lines), 'line')}{laid}")
    return bool(lines)


def _keys(turnaround: Any, trigger_distance: Any) -> dict[str, float]:
    """QGroundControl's turnaround is the straight flight before and after each pass."""
    stated = {"run_in": turnaround, "trigger_distance": trigger_distance}
    return {key: checks.distance(value, key) for key, value in stated.items() if value}


def _trigger_distance(style: Item) -> Any:
    for stored in map(as_object, list_in(style, "Items")):
        distance = next(iter(list_in(stored, "params")), None)
        if stored.get("command") == MavCommand.SET_TRIGGER_DISTANCE and distance:
            return distance
    return as_object(style.get("CameraCalc") or {}).get("AdjustedFootprintFrontal")


def _stored_passes(item: Item, style: Item, kind: str) -> list[Sequence[LatLon]]:
    """The file has one path through all the passes, with a turnaround point at each end of each."""
    path = [lat_lon_pair(point) for point in list_in(style, "VisualTransectPoints")]
    has_turnarounds = bool(style.get("TurnAroundDistance"))
    corners = 2 if kind == "survey" else len(list_in(item, "polyline"))
    size = corners + 2 * has_turnarounds
    passes: list[Sequence[LatLon]]
    if path and corners > 1 and len(path) % size == 0 and not style.get("HoverAndCapture"):
        passes = [path[start : start + size] for start in range(0, len(path), size)]
    elif not (path := path or list(_waypoints(style))):
        return []
    elif kind == "survey":  # Hovering, or following the terrain, adds points along each pass.
        passes = list(_straight_runs(path))
    else:
        passes = [path]
    if has_turnarounds:
        passes = [each[1:-1] if len(each) > 3 else each for each in passes]
    return [(each[0], each[-1]) for each in passes] if kind == "survey" else passes


def _waypoints(style: Item) -> Iterator[LatLon]:
    for stored in map(as_object, list_in(style, "Items")):
        if stored.get("command") in _ON_THE_PATH and not is_unset(position_of(stored)):
            yield lat_lon_pair(position_of(stored))


def _straight_runs(path: Sequence[LatLon]) -> Iterator[Sequence[LatLon]]:
    """Yield every other straight stretch: those between only lead from one pass to the next."""
    path = [point for i, point in enumerate(path) if i == 0 or point != path[i - 1]]
    steps = np.diff(Projection.about(path).to_xy(path) @ (1, 1j))
    bends = np.flatnonzero(np.abs(np.angle(steps[1:] / steps[:-1])) > _STRAIGHT) + 1
    ends = [0, *bends.tolist(), len(path) - 1]
    if len(ends) % 2:
        raise InputError("its waypoints do not form passes: save it anew in QGroundControl")
    for first, last in zip(ends[::2], ends[1::2], strict=True):
        yield path[first : last + 1]


def _old_survey(item: Item) -> tuple[list[Sequence[LatLon]], dict[str, float]]:
    grid = as_object(item["grid"])
    ends = pass_ends(
        [lat_lon_pair(corner) for corner in list_in(item, "polygon")],
        checks.positive(grid.get("spacing"), "the grid's spacing"),
        checks.number(grid.get("angle", 0), "the grid's angle"),
    )
    trigger = item.get("cameraTrigger", True) and item.get("cameraTriggerDistance")
    passes: list[Sequence[LatLon]] = list(zip(ends[::2], ends[1::2], strict=True))
    return passes, _keys(grid.get("turnAroundDistance"), trigger)
