"""What a file of targets or zones holds, as entries with a scenario file's keys."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from types import MappingProxyType
from typing import Any, NamedTuple

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.positions import lat_lon
from ras_planner.formats.readers.numbers import parse_number
from ras_planner.formats.scenario import SOURCE, Entry
from ras_planner.model import checks
from ras_planner.model.scenario import MAX_TARGETS, MAX_ZONES

LatLon = tuple[float, float]
Tags = Mapping[str, Any]  # A feature's attributes, or a row's cells by their headings
NO_TAGS: Tags = MappingProxyType({})


class Role(Enum):
    KEEP_OUT = "keep-out zone"
    GEOFENCE = "geofence"


# Keep-out comes first, so that an "exclusion fence" is one.
_ROLE_WORDS = {
    Role.KEEP_OUT: re.compile(
        r"(?<![a-z])(keep.?out|no.?fly|no.?go\b|nfz|exclu[sd]|restricted|prohibited|obstacle|avoid)"
    ),
    Role.GEOFENCE: re.compile(r"(?<![a-z])(geo.?fence|fence|inclu[sd]|keep.?in)"),
}
_ROLE_KEYS = ("role", "kind", "type", "zone", "zone_type", "fence_type", "category", "class")
_RADIUS_KEYS = ("radius", "radius_m")
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. A column is given by its heading, or by its number from 1."""

    zones: bool = False
    encoding: str | None = None
    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    skip_unread_zones: bool = False
    bases: Sequence[LatLon] = ()  # Where the vehicles start, if that is known in degrees


class Area(NamedTuple):
    """A zone's entry, and its role if the file states one."""

    entry: Entry
    role: Role | None


@dataclass
class Places:
    """Everything found in one file. An entry's id is empty where the file gives no name."""

    file: str
    options: ReadOptions
    targets: list[Entry] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    _lines: list[tuple[str, Sequence[LatLon], str]] = field(default_factory=list)

    def not_understood(self, where: str, why: str) -> None:
        """Note something that might be a zone. It stops the plan, unless the user waives it."""
        self.unread.append(f"{where}: {why}")

    @contextmanager
    def feature(self, where: str) -> Iterator[None]:
        """Read one feature or row. In a file of zones, a fault leaves it not understood."""
        try:
            yield
        except InputError as error:
            if isinstance(error, TooLargeError) or not self.options.zones:
                raise type(error)(f"{where}: {error}") from None
            self.not_understood(where, str(error))

    def add_target(self, name: str, where: str, **keys: Any) -> None:
        if len(self.targets) >= MAX_TARGETS:
            raise TooLargeError(f"there are more targets than the limit of {MAX_TARGETS:,}")
        self.targets.append({"id": name, SOURCE: f"{self.file}, {where}", **keys})

    def add_point(self, name: str, place: LatLon, where: str, tags: Mapping[str, Any]) -> None:
        """Add a target, or a circle where the point has a radius and is meant as a zone."""
        radius = next((tags[key] for key in _RADIUS_KEYS if tags.get(key) not in (None, "")), None)
        role = None if radius is None else role_of(name, tags)
        if radius is None or not (role or self.options.zones):
            self.add_target(name, where, lat=place[0], lon=place[1])
        else:
            metres = parse_number(radius, "radius") if isinstance(radius, str) else radius
            self.add_circle(name, place, metres, where, role)

    def add_line(
        self,
        name: str,
        line: Sequence[LatLon],
        where: str,
        role: Role | None = None,
        tags: Tags = NO_TAGS,
    ) -> None:
        """Add a zone's outline if the line is closed, or else keep it in case of no points."""
        if len(line) > 3 and line[0] == line[-1] and (role or self.options.zones):
            self.add_polygon(name, [line], where, role)
        elif role and self.options.zones:
            raise InputError(f"the {role.value} {name!r} is an open line; make it a polygon")
        elif line:
            self._lines.append((name, line, where))

    def add_polygon(
        self,
        name: str,
        rings: Sequence[Sequence[LatLon]],
        where: str,
        role: Role | None,
        tags: Tags = NO_TAGS,
    ) -> None:
        if not rings:
            raise InputError("a polygon has no outline")
        outline, *holes = ([{"lat": lat, "lon": lon} for lat, lon in ring] for ring in rings)
        self._add_area(name, where, role, polygon=outline, holes=holes)

    def add_circle(
        self,
        name: str,
        center: LatLon,
        radius: Any,
        where: str,
        role: Role | None,
        tags: Tags = NO_TAGS,
    ) -> None:
        place = {"lat": center[0], "lon": center[1]}
        self._add_area(name, where, role, center=place, radius=checks.positive(radius, "radius"))

    def add_shape(self, name: str, shape: Any, where: str, tags: Tags) -> None:
        """Add any shapely geometry whose x is longitude and whose y is latitude."""
        if hasattr(shape, "geoms"):
            for part in shape.geoms:
                self.add_shape(name, part, where, tags)
            return
        lines = [shape.exterior, *shape.interiors] if shape.geom_type == "Polygon" else [shape]
        rings = [[lat_lon(y, x) for x, y, *_ in line.coords] for line in lines]
        if shape.geom_type == "Point":
            self.add_point(name, rings[0][0], where, tags)
        elif shape.geom_type == "Polygon":
            self.add_polygon(name, rings, where, role_of(name, tags), tags)
        else:
            self.add_line(name, rings[0], where, role_of(name, tags), tags)

    def finish(self) -> None:
        """Take the corners of lines as targets if the file has no points, or else skip them."""
        if self.unread and not self.options.skip_unread_zones:
            raise InputError(f"{self.unread[0]}; --skip-unread-zones plans without it")
        if self.targets or self.options.zones:
            self.skipped["line"] += len(self._lines)
        elif self._lines:
            self.notes.append("it has no points, so the corners of its lines are the targets")
            for name, line, where in self._lines:
                for number, (lat, lon) in enumerate(dict.fromkeys(line), 1):
                    self.add_target(name and f"{name} {number}", where, lat=lat, lon=lon)

    def _add_area(self, name: str, where: str, role: Role | None, **keys: Any) -> None:
        if len(self.areas) >= MAX_ZONES:
            raise TooLargeError(f"there are more zones than the limit of {MAX_ZONES:,}")
        self.areas.append(Area({"id": name, SOURCE: f"{self.file}, {where}", **keys}, role))


def role_of(name: str, tags: Mapping[str, Any]) -> Role | None:
    """Return what an area's attributes, or else its name, or else its folder, say it is for."""
    for key, value in tags.items():
        truth = _TRUTH.get(str(value).lower())
        role = _named_role(key)
        if key == "inclusion" and truth is not None:
            return Role.GEOFENCE if truth else Role.KEEP_OUT
        if truth and role:
            return role
    labels = [*(tags.get(key) for key in _ROLE_KEYS), name, tags.get("folder")]
    return next(filter(None, map(_named_role, labels)), None)


def lat_lon_pair(value: Any) -> LatLon:
    """Check a list that begins with a latitude and a longitude."""
    return lat_lon(*first_two(value))


def first_two(value: Any) -> tuple[Any, Any]:
    pair = checks.sequence(value, "a position")
    if len(pair) < 2:
        raise InputError("a position needs both a latitude and a longitude")
    return pair[0], pair[1]


def _named_role(label: Any) -> Role | None:
    words = label.lower() if isinstance(label, str) else ""
    return next((role for role, pattern in _ROLE_WORDS.items() if pattern.search(words)), None)
