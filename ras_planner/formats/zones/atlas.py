"""The zones of some files, and those of them that a scenario needs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.geodesy import MAX_FLAT_RADIUS
from ras_planner.formats.readers.attributes import dates_of
from ras_planner.formats.readers.places import Places, Unread, refuse_unread
from ras_planner.formats.readers.roles import Role
from ras_planner.formats.readers.zone_limits import limits_of
from ras_planner.formats.scenario import MAX_CORNERS
from ras_planner.formats.text import blaming
from ras_planner.formats.wording import counted
from ras_planner.formats.zones.chart import Chart, Drawn
from ras_planner.formats.zones.fences import holds, settle_roles
from ras_planner.formats.zones.horizon import SURROUNDINGS, mission_hull, needed_zones
from ras_planner.model import Code, Notice, Point, Scenario, Zone
from ras_planner.model.shapes import common_fence
from ras_planner.survey.lanes import polygons_of

WALL_ID = "edge of the zones kept"
# Metres. A point whose radius is not understood is taken not to reach further than this.
LARGEST_UNREAD = 50_000.0
_FEW_STRAYS = 20  # More far zones than this are the rest of a country, and no slip of the pen.
_FEW_CORNERS = 64  # A zone with more is cut off at the wall.
_NOTES_OF_A_KIND = 5
_CIRCLE_SIDES = 64  # A circle gives up 0.12% of its radius, and fits an autopilot's fence.


class Selection(NamedTuple):
    """`read` counts the areas of each file by role. `geofence` includes the scenario's own."""

    keep_out: list[Zone]
    geofence: Zone | None
    read: list[Counter[str]]
    notes: list[str]
    warnings: list[Notice]

    def added_to(self, scenario: Scenario) -> Scenario:
        keep_out = [*scenario.keep_out, *self.keep_out]
        return replace(scenario, keep_out=keep_out, geofence=self.geofence)


class Atlas:
    def __init__(self, files: Sequence[Places]) -> None:
        self._files = files
        self._areas = [area for places in files for area in places.areas]
        self._owners = np.repeat(np.arange(len(files)), [len(places.areas) for places in files])
        self._worked_in: set[int] = set()
        self._chart: Chart | None = None
        for number, (area, owner) in enumerate(
            zip(self._areas, self._owners.tolist(), strict=True), 1
        ):
            area.name = area.name or f"{Path(files[owner].file).stem} {number}"

    def select(self, scenario: Scenario, hull: shapely.Geometry | None = None) -> Selection:
        """Return the zones for a mission within `hull`, by default that of its places."""
        read = [Counter[str]() for _ in self._files]
        if not self._areas:
            return Selection([], scenario.geofence, read, [], self.waived())
        chart = self._chart_about(scenario.origin)
        hull = hull or mission_hull(scenario)
        distances = chart.least_distances(hull)
        warnings = self._doubts(chart, distances, hull)
        roles = settle_roles(chart, scenario, distances <= 0, self._worked_in)
        self._worked_in.update(roles.worked_in)
        maker = _ZoneMaker(chart, [WALL_ID, *(zone.id for zone in scenario.keep_out)])
        fences = [maker.fence(index, scenario) for index in roles.fences]
        fences += [scenario.geofence] if scenario.geofence else []
        notes = roles.notes
        if len(fences) > 1:
            notes.append(f"The geofence is the overlap of {len(fences)} areas")
        # Inside them all is legal, whether an autopilot wants all of its fences or any one.
        fenced = replace(scenario, geofence=common_fence(fences, _CIRCLE_SIDES))

        needed = needed_zones(chart, distances, roles.keep_out, fenced, hull)
        keep_out = maker.keep_out(needed.indices, needed.wall)
        if remote := len(roles.keep_out) - len(needed.indices):
            notes.append(
                f"Kept {counted(len(needed.indices), 'keep-out zone')}; "
                f"{remote:,} more {'is' if remote == 1 else 'are'} out of the mission's reach"
            )
        if needed.wall:
            keep_out.append(_polygon_zone(WALL_ID, needed.wall))
            notes.append(
                f"  flights are held within {needed.distance / 1000:,.1f} km of the mission, "
                f"by {WALL_ID!r}"
            )
        for role, indices in ((Role.GEOFENCE, roles.fences), (Role.KEEP_OUT, roles.keep_out)):
            for owner, count in Counter(self._owners[indices].tolist()).items():
                read[owner][role.value] = count
        return Selection(keep_out, fenced.geofence, read, notes + maker.notes(), warnings)

    def waived(self) -> list[Notice]:
        """Warn of all that is not understood and that the user goes on without, near or far."""
        files = [places for places in self._files if places.options.skip_unread_zones]
        return [each for places in files for each in _unread_warnings(places.file, places.unread)]

    def _chart_about(self, origin: Point | None) -> Chart:
        if origin is None:
            area = self._areas[0]
            raise InputError(
                f"zone {area.name!r} ({area.source}) is in latitude and longitude but the "
                "vehicles are in metres: give both as lat and lon, or set origin (the planner's "
                "geo_origin) to where x = 0, y = 0 lies"
            )
        if self._chart is None or self._chart.origin != origin:
            self._chart = Chart(self._areas, origin)
        return self._chart

    def _doubts(self, chart: Chart, distances: np.ndarray, hull: shapely.Geometry) -> list[Notice]:
        """Refuse what might be a zone near the mission; or warn of it, where that is waived."""
        warnings = []
        for number, places in enumerate(self._files):
            unread = _near_or_unplaced(places.unread, chart, hull)
            own = self._owners == number
            far = np.flatnonzero(own & (distances > MAX_FLAT_RADIUS)).tolist()
            all_far = far and len(far) == own.sum()
            if all_far or 0 < len(far) <= _FEW_STRAYS:
                slip = chart.misplaced(far, hull, LARGEST_UNREAD if all_far else SURROUNDINGS)
                unread += [Unread(slip)] if slip else []
            with blaming(places.file):
                refuse_unread(unread, places.options)
            warnings += _unread_warnings(places.file, unread)
            if all_far:
                text = (
                    f"no zone of {places.file} lies within {distances[far].min() / 1000:,.0f} km "
                    "of the mission: is it the right file, in the right coordinate system?"
                )
                warnings.append(Notice(Code.UNREAD_ZONES, text))
        return warnings


def _unread_warnings(file: str, unread: Sequence[Unread]) -> list[Notice]:
    texts = [f"planned without what might be a zone in {file}: {each.text}" for each in unread]
    return [Notice(Code.UNREAD_ZONES, text) for text in _first_few(texts)]


def _near_or_unplaced(unread: list[Unread], chart: Chart, hull: shapely.Geometry) -> list[Unread]:
    placed = [each for each in unread if each.place is not None]
    distances = chart.distances(np.array([each.place for each in placed]), hull)
    near = [each for each, away in zip(placed, distances, strict=True) if away <= LARGEST_UNREAD]
    return [each for each in unread if each.place is None] + near


def _first_few(texts: list[str]) -> list[str]:
    if len(texts) <= _NOTES_OF_A_KIND:
        return texts
    *shown, last = texts[:_NOTES_OF_A_KIND]
    return [*shown, f"{last} (and {len(texts) - _NOTES_OF_A_KIND:,} more like it)"]


class _ZoneMaker:
    """Makes zones with ids of their own, and notes what the user should know of them."""

    def __init__(self, chart: Chart, taken: Iterable[str]) -> None:
        self._chart = chart
        self._taken = set(taken)
        self._copies: Counter[str] = Counter()
        self._notes: dict[str, list[str]] = {"mended": [], "heights": [], "dates": []}

    def notes(self) -> list[str]:
        return [note for notes in self._notes.values() for note in _first_few(notes)]

    def fence(self, index: int, scenario: Scenario) -> Zone:
        drawn = self._chart.draw(index, fence=True)
        if parts := polygons_of(drawn.shape):
            homes = np.array([vehicle.end for vehicle in scenario.vehicles])
            best = max(parts, key=lambda part: (holds(Drawn(part), homes).sum(), part.area))
            drawn = drawn._replace(shape=best)
        return self._zones(index, drawn, fence=True)[0]

    def keep_out(self, indices: Sequence[int], wall: shapely.Polygon | None) -> list[Zone]:
        inside = wall and shapely.Polygon(wall.exterior)
        shapes = {index: self._chart.draw(index) for index in indices}
        for index, drawn in shapes.items():
            if inside and shapely.get_num_coordinates(drawn.shape) > _FEW_CORNERS:
                shapes[index] = drawn._replace(shape=drawn.shape.intersection(inside))
        if sum(shapely.get_num_coordinates(drawn.shape) for drawn in shapes.values()) > MAX_CORNERS:
            raise TooLargeError(
                f"the zones within reach have more corners than the limit of {MAX_CORNERS:,}"
            )
        return [zone for index, drawn in shapes.items() for zone in self._zones(index, drawn)]

    def _zones(self, index: int, drawn: Drawn, fence: bool = False) -> list[Zone]:
        area = self._chart.areas[index]
        limits, faults = limits_of(area.tags, fence=fence)
        dates = dates_of(area.tags)
        with blaming(area.source):
            if drawn.radius:
                center = (drawn.shape.x, drawn.shape.y)
                zones = [Zone(self._id(area.name), center=center, radius=drawn.radius)]
            else:
                zones = [_polygon_zone(self._id(area.name), p) for p in polygons_of(drawn.shape)]
        owner = f"{area.name!r} ({area.source})"
        if drawn.mended:
            self._notes["mended"].append(f"Mended {owner} on the safe side, at {drawn.mended}")
        outcome = "is flown without that limit" if fence else "holds without that limit"
        self._notes["heights"] += [f"{owner} {outcome}: {fault}" for fault in faults]
        if dates:
            self._notes["dates"].append(f"{area.name!r} holds whatever its dates: {dates}")
        if limits or dates:
            zones = [replace(zone, dates=dates, **limits) for zone in zones]  # type: ignore[arg-type]
        return zones

    def _id(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._copies[stem] += 1
            name = f"{stem} ({self._copies[stem] + 1})"
        self._taken.add(name)
        return name


def _polygon_zone(name: str, polygon: shapely.Polygon) -> Zone:
    outline, *holes = (
        shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(polygon)
    )
    return Zone(name, outline, holes=holes)
