"""Areas in degrees, on the map of a scenario. Only those that are asked for are drawn."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import MAX_FLAT_RADIUS, Projection
from ras_planner.formats.positions import EARTH_RADIUS, Degrees, follow_edges
from ras_planner.formats.readers.crs import place_in
from ras_planner.formats.readers.outlines import ARC_ERROR, arc
from ras_planner.formats.readers.places import Area, Form
from ras_planner.formats.zones.mending import mend, widened
from ras_planner.model import Point
from ras_planner.model.trajectory import Floats

_DEGREE = 114_000.0  # Metres: the longest degree of latitude, and 2% for the map's stretching
# An outline that spans more latitude than this goes round the world, not across the date line.
_WORLDWIDE = 90.0
_WINDOW = 6.0  # Degrees from the origin, well beyond any flight, at which such a one is cut off


class Drawn(NamedTuple):
    """All that lies within `radius` of a point, or else one or more polygons.

    `mended` names the place of a fault that was mended.
    """

    shape: shapely.Geometry
    radius: float = 0.0
    mended: str = ""


class Chart:
    def __init__(self, areas: Sequence[Area], origin: Point) -> None:
        self.areas = areas
        self.origin = origin
        self._projection = Projection(*origin)
        self._to_xy = partial(self._projection.to_xy, limit=math.inf)
        self._middles, self._radii = _bounding_circles(areas)
        self._drawn: dict[tuple[int, bool], Drawn] = {}

    def least_distances(self, region: shapely.Geometry) -> Floats:
        """Return, for every area, a distance from the region that it is no nearer than."""
        return self.distances(self._middles, region) - self._radii

    def distances(self, places: Degrees, region: shapely.Geometry) -> Floats:
        return shapely.distance(shapely.points(self._to_xy(places)), region)

    def misplaced(self, indices: Sequence[int], region: shapely.Geometry, near: float) -> str:
        """Name a slip in coordinates that, undone, would bring a far area `near` the region."""
        lat, lon = self._middles[list(indices)].T
        slips = (
            ("latitude and longitude look swapped", lon, lat),
            ("a minus sign may be missing", -lat, lon),
            ("a minus sign may be missing", lat, -lon),
        )
        for slip, north, east in slips:
            places = np.column_stack([np.clip(north, -90, 90), east])
            for at in np.flatnonzero(self.distances(places, region) < near)[:1]:
                area = self.areas[indices[at]]
                away = self.distances(np.array([[lat[at], lon[at]]]), region)[0] / 1000
                return (
                    f"zone {area.name!r} ({area.source}) at {lat[at]:.5f}, {lon[at]:.5f} is "
                    f"{away:,.0f} km from the mission: {slip}"
                )
        return ""

    def draw(self, index: int, *, fence: bool = False) -> Drawn:
        if (index, fence) not in self._drawn:
            self._drawn[index, fence] = self._draw(self.areas[index], fence)
        return self._drawn[index, fence]

    def _draw(self, area: Area, fence: bool) -> Drawn:
        if area.form is Form.CIRCLE:
            return self._circle(area.rings[0], area.width, fence)
        if area.form is Form.LINE:
            corners = area.rings[0]
            line = np.vstack([self._edges(corners), self._to_xy(corners[-1:])])
            return Drawn(widened(shapely.make_valid(shapely.LineString(line)), area.width))
        rings = [self._ring(ring) for ring in area.rings if len(ring) >= 3]
        shape, fault, tangled = mend(rings, fence=fence)
        place = place_in(area.crs, *self._projection.to_lat_lon(fault)[0]) if fault else ""
        if fence and (tangled or shape.is_empty):
            raise InputError(
                f"the geofence {area.name!r} ({area.source}) crosses itself or has no area, at "
                f"{place}: list its corners in order"
            )
        return Drawn(
            widened(shape, area.width) if area.width and not fence else shape, mended=place
        )

    def _circle(self, center: Degrees, radius: float, fence: bool) -> Drawn:
        x, y = self._to_xy(center)[0]
        if fence or not MAX_FLAT_RADIUS < math.hypot(x, y) + radius < EARTH_RADIUS:
            return Drawn(shapely.Point(x, y), radius)
        # Beyond where the map is flat, it is no circle on the map.
        rim = arc(center[0], [0.0, 360.0], [radius + ARC_ERROR] * 2)
        return Drawn(shapely.Polygon(self._to_xy(rim[:-1])))

    def _ring(self, corners: Degrees) -> Floats:
        if np.ptp(corners[:, 0]) > _WORLDWIDE:
            lat, lon = self.origin
            half = np.array([_WINDOW, min(_WINDOW / math.cos(math.radians(lat)), 89.0)])
            low, high = np.array([lat, lon]) - half, np.array([lat, lon]) + half
            dense = shapely.get_coordinates(shapely.segmentize(shapely.linearrings(corners), 1.0))
            corners = np.clip(dense, low, high)
        return self._edges(np.vstack([corners, corners[:1]]))

    def _edges(self, corners: Degrees) -> Floats:
        """Map a line but for its last corner."""
        steps = np.diff(corners, axis=0)
        steps[:, 1] = (steps[:, 1] + 180) % 360 - 180
        moves = steps.any(axis=1)
        if not moves.any():
            return self._to_xy(corners[[0, 0, 0]])
        return follow_edges(corners[:-1][moves], steps[moves], self._to_xy)


def _bounding_circles(areas: Sequence[Area]) -> tuple[Degrees, Floats]:
    counts = np.array([sum(map(len, area.rings)) for area in areas])
    firsts = np.cumsum(counts) - counts
    corners = np.concatenate([ring for area in areas for ring in area.rings])
    anchors = corners[firsts, 1]
    corners[:, 1] = (corners[:, 1] - np.repeat(anchors, counts) + 180) % 360 - 180
    low, high = np.minimum.reduceat(corners, firsts), np.maximum.reduceat(corners, firsts)
    middles, halves = (low + high) / 2, (high - low) / 2
    middles[:, 1] = (middles[:, 1] + anchors + 180) % 360 - 180
    widest = np.cos(np.radians(np.maximum(np.abs(middles[:, 0]) - halves[:, 0], 0.0)))
    radii = _DEGREE * np.hypot(halves[:, 0], halves[:, 1] * widest)
    radii[2 * halves.max(axis=1) > _WORLDWIDE] = math.inf
    # Twice the width, for the corners that `widened` leaves square.
    return middles, radii + [a.width * (1.02 if a.form is Form.CIRCLE else 2) for a in areas]
