"""`QGC WPL 110` missions and fences."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ras_planner.errors import InputError
from ras_planner.formats.mavlink import SEA_LEVEL_FRAMES, MavCommand
from ras_planner.formats.positions import distances
from ras_planner.formats.readers.commands import (
    TAKEOFFS,
    MissionStep,
    add_steps,
    is_unset,
    next_flown,
    place_of,
)
from ras_planner.formats.readers.numbers import content_lines
from ras_planner.formats.readers.places import LatLon, Places, Role

_AT_BASE = 50.0  # metres
_FIELDS = 12
_VERSIONS = ("110", "120")
_VERTICES = {
    MavCommand.FENCE_VERTEX_INCLUSION: Role.GEOFENCE,
    MavCommand.FENCE_VERTEX_EXCLUSION: Role.KEEP_OUT,
}
_CIRCLES = {
    MavCommand.FENCE_CIRCLE_INCLUSION: Role.GEOFENCE,
    MavCommand.FENCE_CIRCLE_EXCLUSION: Role.KEEP_OUT,
    MavCommand.FENCE_HOME_CIRCLE_INCLUSION: Role.GEOFENCE,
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
    _, first = next(content_lines(text), (0, ""))
    return first.upper().split()[:2] == ["QGC", "WPL"]


def rows(text: str) -> Iterator[_Row]:
    lines = content_lines(text)
    number, header = next(lines)
    if header.split()[-1] not in _VERSIONS:
        raise InputError(f"line {number}: {header[:40]!r} is not read; save it as QGC WPL 110")
    return (_item(f"line {number}", line) for number, line in lines)


def read_wpl(text: str, places: Places) -> None:
    items = rows(text)
    mission = []
    for item in items:
        if item.command in _VERTICES:
            _read_polygon(item, items, places)
        elif item.command in _CIRCLES:
            with places.feature(item.where):
                _read_circle(item, places)
        elif item.command == MavCommand.FENCE_RETURN_POINT:
            places.skipped["return point"] += 1
        else:
            mission.append(item)
    steps = [
        MissionStep(item.command, item.frame, item.position, f"wp{item.sequence:.0f}", item.where)
        for item in mission
    ]
    if mission and _is_home(mission[0], next_flown(steps, 0), places):
        places.skipped["home position"] += 1
        del steps[0]
    add_steps(steps, places)


def _is_home(first: _Row, next_command: float | None, places: Places) -> bool:
    """ArduPilot's stations write home as item 0, on the ground. Others begin with a waypoint."""
    if first.sequence != 0 or first.command != MavCommand.WAYPOINT:
        return False
    if is_unset(first.position) or next_command in TAKEOFFS:
        return True
    bases = np.reshape(places.options.bases, (-1, 2))
    if (distances(bases, first.position) < _AT_BASE).any():
        return True
    on_the_ground = first.frame in SEA_LEVEL_FRAMES or first.values[6] == 0
    if not on_the_ground:
        places.notes.append("item 0 is in the air and not at a base, so it is a target, not home")
    elif len(bases) and not places.options.zones:
        places.notes.append("item 0 is taken as the mission's home, though it is not at a base")
    return on_the_ground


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


def _read_circle(item: _Row, places: Places) -> None:
    role = _CIRCLES[MavCommand(int(item.command))]
    if item.command != MavCommand.FENCE_HOME_CIRCLE_INCLUSION:
        centers = [place_of(item.frame, item.position)]
    elif not (centers := list(dict.fromkeys(places.options.bases))):
        raise InputError("it is a circle about home, but no vehicle has a latitude and longitude")
    for center in centers:
        places.add_circle("", center, item.first_parameter, item.where, role)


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
    with places.feature(first.where):
        corners = [place_of(vertex.frame, vertex.position) for vertex in vertices]
        places.add_polygon("", [corners], first.where, _VERTICES[MavCommand(int(first.command))])
