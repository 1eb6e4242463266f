"""`QGC WPL 110` missions, and the fences that MAVProxy and Mission Planner save."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.positions import lat_lon
from ras_planner.formats.readers.commands import add_command
from ras_planner.formats.readers.numbers import COMMENT, parse_lat_lon, split_pair
from ras_planner.formats.readers.places import LatLon, Places, Role
from ras_planner.formats.text import blaming

_FIELDS = 12
_VERSIONS = ("110", "120")
_VERTICES = {
    MavCommand.FENCE_VERTEX_INCLUSION: Role.GEOFENCE,
    MavCommand.FENCE_VERTEX_EXCLUSION: Role.KEEP_OUT,
}
_CIRCLES = {
    MavCommand.FENCE_CIRCLE_INCLUSION: Role.GEOFENCE,
    MavCommand.FENCE_CIRCLE_EXCLUSION: Role.KEEP_OUT,
}


class _Row(NamedTuple):
    where: str
    sequence: float
    frame: float
    command: float
    values: tuple[float, ...]  # Four parameters, latitude, longitude and altitude
    continues: bool

    @property
    def first_parameter(self) -> float:
        return self.values[0]

    @property
    def position(self) -> LatLon:
        return self.values[4], self.values[5]


def is_wpl(text: str) -> bool:
    _, first = next(_lines(text), ("", ""))
    return first.upper().split()[:2] == ["QGC", "WPL"]


def rows(text: str) -> Iterator[_Row]:
    lines = _lines(text)
    where, header = next(lines)
    if header.split()[-1] not in _VERSIONS:
        raise InputError(f"{where}: {header[:40]!r} is not read; save it as QGC WPL 110")
    return (_item(*line) for line in lines)


def read_wpl(text: str, places: Places) -> None:
    items = rows(text)
    for item in items:
        if item.command in _VERTICES:
            _read_polygon(item, items, places)
            continue
        with blaming(item.where):
            _read_single(item, places)


def fence_points(text: str) -> list[LatLon] | None:
    """Return the points of a file with only a latitude and a longitude on each line, if it is."""
    points: list[LatLon] = []
    for where, line in _lines(text):
        try:
            points.append(parse_lat_lon(*split_pair(line)))
        except InputError as error:
            if not points:
                return None
            raise InputError(f"{where}: {error}") from None
    return points or None


def has_return_point(points: list[LatLon]) -> bool:
    """MAVProxy saves the point to return to, then a ring that ends where it began."""
    return len(points) > 4 and points[1] == points[-1] != points[0]


def read_fence(points: list[LatLon], places: Places) -> None:
    if has_return_point(points):
        places.skipped["return point"] += 1
        places.add_polygon("", [points[1:]], "its polygon", Role.GEOFENCE)
    else:
        places.add_polygon("", [points], "its polygon", None)


def _lines(text: str) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if content := COMMENT.split(line, 1)[0].strip(" \t,;\u00a0"):
            yield f"line {number}", content


def _item(where: str, line: str) -> _Row:
    fields = re.split(r"[\s;]+", line)
    fields = fields if len(fields) == _FIELDS else re.split(r"\s*,\s*", line)
    try:
        values = [float(field.replace(",", ".")) for field in fields]
    except ValueError:
        values = []
    if len(values) != _FIELDS:
        raise InputError(f"{where}: a mission item is {_FIELDS} numbers, not {line[:120]!r}")
    return _Row(where, values[0], values[2], values[3], tuple(values[4:11]), bool(values[11]))


def _read_single(item: _Row, places: Places) -> None:
    if item.command in _CIRCLES:
        role = _CIRCLES[MavCommand(int(item.command))]
        center = lat_lon(*item.position)
        places.add_circle("", center, item.first_parameter, item.where, role)
    elif item.sequence == 0 and item.command == MavCommand.WAYPOINT:
        places.skipped["home position"] += 1
    else:
        name = f"wp{item.sequence:.0f}"
        add_command(places, item.command, item.frame, item.position, name, item.where)


def _read_polygon(first: _Row, rest: Iterator[_Row], places: Places) -> None:
    """Read a run of vertices, each of which states how many there are."""
    vertices = [first]
    while len(vertices) < first.first_parameter:
        item = next(rest, None)
        if not item or (item.command, item.first_parameter) != (
            first.command,
            first.first_parameter,
        ):
            raise InputError(
                f"{first.where}: a fence polygon of {first.first_parameter:g} corners "
                f"ends after {len(vertices)}"
            )
        vertices.append(item)
    corners = [lat_lon(*vertex.position, f"{vertex.where}: ") for vertex in vertices]
    places.add_polygon("", [corners], first.where, _VERTICES[MavCommand(int(first.command))])
