"""Where a vehicle may be: inside the geofence and outside every keep-out zone, with clearance."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ras_planner.airspace.walls import walls_of
from ras_planner.model import Scenario, Zone
from ras_planner.model.shapes import area_within

Floats = NDArray[np.float64]

# Paths keep this much beyond the clearance, or a hundredth of the turn radius if that is less,
# so that the chords which stand for their arcs in messages and missions are clear too.
MAX_MARGIN = 0.25
FENCE_CIRCLE_SIDES = 256  # A round fence is flown as this polygon inside it: 0.008% smaller.
ROUNDING = 1e-6


def _core(zone: Zone) -> tuple[shapely.Geometry, float]:
    """Return a shape and a width: the zone is all that lies within that width of the shape."""
    if zone.radius is None:
        return shapely.Polygon(zone.polygon, zone.holes), 0.0
    return shapely.Point(zone.center), zone.radius


def _outside_by(
    core: shapely.Geometry, width: float, points: Floats, shapes: NDArray[np.object_]
) -> Floats:
    if width:
        return np.hypot(*(points - shapely.get_coordinates(core)).T) - width
    shapely.prepare(core)
    inside = shapely.contains_xy(core, *points.T)
    return np.where(inside, -1.0, 1.0) * shapely.distance(core.boundary, shapes)


class Airspace:
    def __init__(self, scenario: Scenario) -> None:
        self.keep_out = scenario.keep_out
        self.geofence = scenario.geofence
        self.clearance = scenario.clearance
        self.margin = min(MAX_MARGIN, min(v.turn_radius for v in scenario.vehicles) / 100)
        self.cores = [_core(zone) for zone in self.keep_out]

    @cached_property
    def fence_shape(self) -> shapely.Polygon | None:
        return self.geofence and area_within(self.geofence, FENCE_CIRCLE_SIDES)

    def breach(self, polyline: ArrayLike, width: float = 0.0) -> str | None:
        """Return the id of a zone whose clearance the straight lines through these points break.

        The lines cover all that lies within `width` of them.
        """
        points = np.asarray(polyline, dtype=float).reshape(-1, 2)
        if not len(points):
            return None
        line = (
            shapely.LineString(points) if np.ptp(points, axis=0).any() else shapely.Point(points[0])
        )
        keep = self.clearance + width - ROUNDING
        for zone, broken in self._tests(np.array([line]), keep, keep):
            if broken[0]:
                return zone.id
        return None

    def broken_legs(self, polyline: Floats) -> NDArray[np.bool_]:
        """Say of each line from one point to the next whether it breaks a zone's clearance."""
        legs = shapely.linestrings(np.stack([polyline[:-1], polyline[1:]], axis=1))
        tests = self._tests(legs, self.clearance, self.clearance)
        return np.any([np.zeros(len(legs), dtype=bool), *(broken for _, broken in tests)], axis=0)

    def obstacles(self, points: Floats) -> dict[int, str]:
        """Say, by index, why each point that no path may pass through is barred."""
        return self.barred(shapely.points(points))

    def barred(self, shapes: NDArray[np.object_]) -> dict[int, str]:
        """As `obstacles`, for points and lines."""
        found = {}
        keep = self.clearance + self.margin
        # Paths keep to the polygon inside a round fence, so points must as well.
        fence_keep = keep + self._fence_inset()
        for zone, broken in self._tests(shapes, keep, fence_keep):
            distance = fence_keep if zone is self.geofence else keep
            where = f"within {distance:g} m of {self._name(zone)}"
            found.update(dict.fromkeys(np.flatnonzero(broken).tolist(), where))
        for zone, broken in self._tests(shapes, 0.0, 0.0):
            where = f"{'outside' if zone is self.geofence else 'inside'} {self._name(zone)}"
            found.update(dict.fromkeys(np.flatnonzero(broken).tolist(), where))
        return found

    def room(self, points: Floats) -> Floats:
        """Return each point's distance from the nearest zone, negative on a zone's wrong side."""
        shapes = shapely.points(points)
        room = np.full(len(points), np.inf)
        for core, width in self.cores:
            room = np.minimum(room, _outside_by(core, width, points, shapes))
        if self.geofence is not None:
            room = np.minimum(room, -_outside_by(*_core(self.geofence), points, shapes))
        return room

    def _name(self, zone: Zone) -> str:
        return f"{'the geofence' if zone is self.geofence else 'keep-out zone'} {zone.id!r}"

    def _fence_inset(self) -> float:
        """Return the most by which `fence_shape` lies inside the fence."""
        radius = self.geofence and self.geofence.radius
        return (radius or 0.0) * (1 - math.cos(math.pi / FENCE_CIRCLE_SIDES))

    def _tests(
        self, shapes: NDArray[np.object_], keep: float, fence_keep: float
    ) -> Iterator[tuple[Zone, NDArray]]:
        """Yield zones, and which shapes are on the wrong side of each or too close to its edge."""
        cores = np.array([core for core, _ in self.cores], dtype=object)
        reaches = np.maximum(np.array([width for _, width in self.cores]) + keep, 0.0)
        zones, near = shapely.STRtree(shapes).query(cores, "dwithin", distance=reaches)
        for index in np.unique(zones).tolist():
            broken = np.zeros(len(shapes), dtype=bool)
            broken[near[zones == index]] = True
            yield self.keep_out[index], broken
        if self.geofence is not None:
            core, width = _core(self.geofence)
            if width:
                yield self.geofence, shapely.hausdorff_distance(shapes, core) > width - fence_keep
            else:
                shapely.prepare(core)
                close = shapely.distance(core.boundary, shapes) < fence_keep
                yield self.geofence, close | ~shapely.covers(core, shapes)

    @cached_property
    def walls(self) -> tuple[Floats, Floats]:
        """Return the walls and their groups, as `collision` takes them."""
        keep = self.clearance + self.margin
        shapes = self.cores + ([(self.fence_shape, 0.0)] if self.fence_shape else [])
        return walls_of(shapes, keep)
