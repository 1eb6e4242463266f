"""What a file of targets or zones holds. Each reader fills in a `Places`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.positions import Degrees, lat_lon, lat_lon_rows
from ras_planner.formats.readers.attributes import (
    buffer_of,
    half_width_of,
    has_radius,
    has_size,
    radius_of,
)
from ras_planner.formats.readers.job_keys import job_keys
from ras_planner.formats.readers.outlines import encloses, footprints, is_closed
from ras_planner.formats.readers.roles import Role, Tags, is_result, is_route, is_sensitive, role_of
from ras_planner.formats.scenario import SOURCE, Entry
from ras_planner.formats.wording import counted
from ras_planner.model import checks
from ras_planner.model.scenario import MAX_TARGETS

LatLon = tuple[float, float]
NO_TAGS: Tags = MappingProxyType({})

# Of one file. Far fewer may lie within a mission's reach.
MAX_ZONES_READ = 200_000
MAX_CORNERS_READ = 5_000_000
BARRIER_HALF_WIDTH = 1.0  # Metres, where a line states no radius
_UNREAD_NAMED = 3
_NAMESAKES = 20  # Polygons of one name that are searched for the one that a point labels


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. A column is given by its heading, or by its number from 1.

    A file of `zones` may be all `keep_out`, and may be read for its targets as well.
    """

    zones: bool = False
    encoding: str | None = None
    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    skip_unread_zones: bool = False
    keep_out: bool = False
    has_targets: bool = False
    waiver: str = "--skip-unread-zones"  # What messages call `skip_unread_zones`
    bases: Sequence[LatLon] = ()  # Where the vehicles start, if that is known in degrees
    survey: bool = False  # Whether lines and polygons among targets are jobs


class Form(Enum):
    POLYGON = "polygon"
    LINE = "line"
    CIRCLE = "circle"


@dataclass(slots=True)
class Area:
    """A zone as its file gives it: all that lies within `width` metres of a shape.

    `rings` are a polygon's outline and holes, one line, or a circle's centre. `crs` is the
    coordinate system that the file has them in.
    """

    name: str
    source: str
    role: Role | None
    tags: Tags
    form: Form
    rings: Sequence[Degrees]
    width: float
    crs: str | None


class Unread(NamedTuple):
    """What might be a zone and is not understood, and where on Earth it is, if that is known."""

    text: str
    place: LatLon | None = None


@dataclass
class Places:
    """Everything found in one file. A name is empty where the file gives none.

    `member` names the document of an archive that is being read, and `crs` the coordinate system
    of what is being read. `members` has every document, with the folders of the links to it.
    """

    file: str
    options: ReadOptions
    targets: list[Entry] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    member: str = ""
    members: dict[str, list[str]] = field(default_factory=dict)
    crs: str | None = None
    _lines: list[tuple[str, Degrees, str]] = field(default_factory=list)
    _markers: list[tuple[str, Unread]] = field(default_factory=list)
    _absent: list[tuple[str, Unread]] = field(default_factory=list)
    _corners: int = 0

    def not_understood(self, where: str, why: str) -> None:
        """Note something that might be a zone. It stops the plan, unless the user waives it."""
        self.unread.append(self._unread(where, why))

    @contextmanager
    def feature(self, where: str) -> Iterator[None]:
        """Read one feature or row. In a file of zones, a fault leaves it not understood."""
        try:
            yield
        except InputError as error:
            if isinstance(error, TooLargeError) or not self.options.zones:
                raise type(error)(f"{where}: {error}") from None
            self.not_understood(where, str(error))

    def add_absent(self, kind: str, name: str, where: str, tags: Tags = NO_TAGS) -> None:
        """Add what has no shape here, such as a link. It matters if the file holds zones."""
        unread = self._unread(where, f"the {kind} {name!r}" if name else f"a {kind}")
        unread = Unread(f"{unread.text} might stand for a zone")
        if role_of(name, tags, point=True):
            self.unread.append(unread)
        else:
            self._absent.append((kind, unread))

    def add_target(self, name: str, where: str, **keys: Any) -> None:
        if len(self.targets) >= MAX_TARGETS:
            raise TooLargeError(f"there are more targets than the limit of {MAX_TARGETS:,}")
        self.targets.append({"id": name, SOURCE: self._source(where), **keys})

    def add_point(self, name: str, place: LatLon, where: str, tags: Tags) -> None:
        """Add a target, or a circle where the point is meant as a zone."""
        # With a radius it has an extent, and what names an airspace names it too.
        role = role_of(name, tags, point=is_route(tags) or not has_radius(tags))
        options = self.options
        as_zone = options.zones and not is_route(tags)
        may_be_zone = as_zone and not options.has_targets
        radius = radius_of(tags) if role or as_zone else None
        if radius:
            self.add_circle(name, place, radius, where, role, tags)
        elif role is Role.KEEP_OUT or (
            may_be_zone
            and (options.keep_out or has_size(tags) or is_sensitive(name, tags, point=True))
        ):
            seems = "is named as a danger" if role else "might be a zone"
            why = f"the point {name!r} {seems}, but has no radius that is understood"
            # With a size that is not understood, it might reach any distance.
            self._markers.append(
                (name, self._unread(where, why, None if has_size(tags) else place))
            )
        else:
            footprint = {} if options.zones else job_keys(tags, "point")
            self.add_target(name, where, lat=place[0], lon=place[1], **footprint)

    def add_line(
        self, name: str, line: ArrayLike, where: str, role: Role | None = None, tags: Tags = NO_TAGS
    ) -> None:
        """Add a zone's outline, a barrier or a job; or keep the line in case of no points."""
        corners = np.asarray(line, dtype=float).reshape(-1, 2)
        options = self.options
        role = role or (role_of(name, tags) if options.survey else None)
        as_zone = options.zones and not is_route(tags)
        may_be_zone = as_zone and not options.has_targets
        if not len(corners):
            self.add_absent("line with no corners", name, where, tags)
        elif (role or as_zone) and is_closed(corners):
            self.add_polygon(name, [corners], where, role, tags)
        elif role is Role.KEEP_OUT or (as_zone and options.keep_out):
            width = max(half_width_of(tags), BARRIER_HALF_WIDTH)
            self.add_area(name, where, Role.KEEP_OUT, tags, Form.LINE, [corners], width)
        elif may_be_zone or (role and as_zone):
            advice = "close it to make a fence, or give it to --keep-out as a barrier"
            self.not_understood(where, f"{name!r} is an open line: {advice}")
        elif options.survey and not options.zones and not is_result(tags):
            # A line whose name ends in "#3" would pass for a piece of another.
            self._add_job(re.sub(r"#(?=\d+$)", "no. ", name), where, "line", [corners], tags)
        else:
            self._lines.append((name, corners, where))

    def add_polygon(
        self,
        name: str,
        rings: Sequence[ArrayLike],
        where: str,
        role: Role | None,
        tags: Tags = NO_TAGS,
    ) -> None:
        arrays = [np.asarray(ring, dtype=float).reshape(-1, 2) for ring in rings]
        if not arrays or len(arrays[0]) < 3:
            raise InputError(f"the polygon {name!r} needs at least 3 corners")
        if role is None and is_result(tags):
            return
        options = self.options
        is_job = options.survey and role is None and not options.keep_out
        if is_job and not options.zones:
            self._add_job(name, where, "area", arrays, tags)
        elif not (is_job and options.has_targets):
            width = buffer_of(tags) if role is Role.KEEP_OUT or options.zones else 0.0
            self.add_area(name, where, role, tags, Form.POLYGON, arrays, width)

    def add_polygons(
        self, name: str, polygons: Sequence[Sequence[Degrees]], where: str, tags: Tags
    ) -> None:
        """Add the polygons of one feature. Those of a solid leave only its footprint."""
        role = role_of(name, tags)
        areas, walls = footprints(polygons)
        for rings in areas:
            self.add_polygon(name, rings, where, role, tags)
        for wall in walls:
            self.add_line(name, wall, where, role, tags)

    def add_circle(
        self,
        name: str,
        center: LatLon,
        radius: Any,
        where: str,
        role: Role | None,
        tags: Tags = NO_TAGS,
    ) -> None:
        width = checks.coordinate(checks.positive(radius, "radius"), "radius")
        self.add_area(name, where, role, tags, Form.CIRCLE, [np.array([center], float)], width)

    def add_shape(self, name: str, shape: Any, where: str, tags: Tags) -> None:
        """Add any shapely geometry whose x is longitude and whose y is latitude."""
        if shape.is_empty:
            self.add_absent("feature with no geometry", name, where, tags)
        elif shape.geom_type in ("Polygon", "MultiPolygon"):
            parts = getattr(shape, "geoms", [shape])
            rings = [[_corners(r) for r in (part.exterior, *part.interiors)] for part in parts]
            self.add_polygons(name, rings, where, tags)
        elif hasattr(shape, "geoms"):
            for part in shape.geoms:
                self.add_shape(name, part, where, tags)
        elif shape.geom_type == "Point":
            self.add_point(name, lat_lon(shape.y, shape.x), where, tags)
        else:
            self.add_line(name, _corners(shape), where, role_of(name, tags), tags)

    def add_area(
        self,
        name: str,
        where: str,
        role: Role | None,
        tags: Tags,
        form: Form,
        rings: Sequence[Degrees],
        width: float = 0.0,
    ) -> None:
        if len(self.areas) >= MAX_ZONES_READ:
            raise TooLargeError(f"there are more zones than the limit of {MAX_ZONES_READ:,}")
        self._corners += sum(map(len, rings))
        require_few_corners(self._corners)
        role = Role.KEEP_OUT if self.options.keep_out else role
        self.areas.append(Area(name, self._source(where), role, tags, form, rings, width, self.crs))

    def finish(self) -> None:
        """Settle what depends on the whole file, and refuse one with a zone not understood."""
        self._settle_doubts()
        if self.options.survey and self.options.has_targets:
            return  # Its lines were read as jobs.
        if self.targets or self.options.zones:
            self.skipped["line"] += len(self._lines)
        elif self._lines:
            self.notes.append(
                "it has no points, so the corners of its lines are the targets; "
                "--survey flies along them"
            )
            for name, line, where in self._lines:
                corners = dict.fromkeys(map(tuple, line.tolist()))
                for number, (lat, lon) in enumerate(corners, 1):
                    self.add_target(name and f"{name} {number}", where, lat=lat, lon=lon)

    def _add_job(self, name: str, where: str, kind: str, rings: list[Degrees], tags: Tags) -> None:
        self._corners += sum(map(len, rings))
        require_few_corners(self._corners)
        first, *holes = ([{"lat": lat, "lon": lon} for lat, lon in ring.tolist()] for ring in rings)
        shape = {kind: first, "holes": holes} if holes else {kind: first}
        self.add_target(name, where, **shape, **job_keys(tags, kind))

    def _settle_doubts(self) -> None:
        outlines = defaultdict(list)
        for area in self.areas if self._markers else ():
            if area.name and area.form is Form.POLYGON:
                outlines[area.name].append(area.rings[0])
        for name, unread in self._markers:
            if unread.place and encloses(outlines[name][:_NAMESAKES], unread.place):
                self.skipped["label point"] += 1
            else:
                self.unread.append(unread)
        zones = [area for area in self.areas if area.role or self.options.zones]
        if zones or self.options.zones:
            self.unread += [unread for _, unread in self._absent]
        else:
            self.skipped.update(kind for kind, _ in self._absent)
        # Among zones, one with a known place matters only if the mission turns out to be near.
        certain = [each for each in self.unread if each.place is None or not zones]
        refuse_unread(certain, self.options)

    def _source(self, where: str) -> str:
        return ", ".join(filter(None, [self.file, self.member, where]))

    def _unread(self, where: str, why: str, place: LatLon | None = None) -> Unread:
        if len(self.unread) + len(self._markers) + len(self._absent) >= MAX_ZONES_READ:
            raise TooLargeError(f"more features than {MAX_ZONES_READ:,} are not understood")
        return Unread(": ".join(filter(None, [self.member, where, why])), place)


def refuse_unread(unread: Sequence[Unread], options: ReadOptions) -> None:
    if not unread or options.skip_unread_zones:
        return
    texts = [each.text for each in unread[:_UNREAD_NAMED]]
    if more := len(unread) - len(texts):
        texts.append(f"and {counted(more, 'other')}")
    them = "it" if len(unread) == 1 else "them"
    raise InputError(f"{'; '.join(texts).rstrip('.')}. {options.waiver} plans without {them}")


def require_few_corners(count: int) -> None:
    if count > MAX_CORNERS_READ:
        raise TooLargeError(f"the zones have more corners than the limit of {MAX_CORNERS_READ:,}")


def _corners(line: Any) -> Degrees:
    import shapely  # Slow to import, and most files of targets have no need of it.

    return lat_lon_rows(shapely.get_coordinates(line)[:, ::-1])
