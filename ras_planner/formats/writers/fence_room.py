"""Choose and coarsen zones, so that a flight's fence fits in its autopilot.

The waypoints keep to the true zones. The fence only catches an aircraft that leaves them, and
must never be tripped by one that does not.
"""

from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ras_planner.formats.wording import counted
from ras_planner.formats.writers.fence import fence_shapes
from ras_planner.formats.writers.ground import Ground
from ras_planner.model import Scenario, Zone

# Metres from a flight, or from any straight way home, beyond which a zone is not in its fence
FENCED_WITHIN = 5_000.0
TOLERANCES = (1, 2, 5, 10, 20, 50, 100, 200, 500)  # Metres by which an outline may be moved
_STRAYING_RADII = 3.0  # An autopilot's own turns and circles stay this near its track.
_ZONES_NAMED = 5


def fit_fence(scenario: Scenario, track: ArrayLike, room: int) -> tuple[Scenario, list[str]]:
    """Return the zones to fence along a track, in at most `room` points, and notes on the loss.

    A geofence is never left out, even if it cannot be made to fit.
    """
    if not scenario.has_zones:
        return scenario, []
    flight = _Fenced(scenario, np.reshape(track, (-1, 2)))
    hull = flight.track.convex_hull
    near = [zone for zone in scenario.keep_out if _distance(zone, hull) <= FENCED_WITHIN]
    if flight.points(near, scenario.geofence) <= room:
        return replace(scenario, keep_out=near), []

    zones = covers = [flight.covered(zone) for zone in near]
    geofence = scenario.geofence
    notes = []
    for tolerance in TOLERANCES:
        if flight.points(zones, geofence) <= room:
            break
        zones = [flight.simplified(c, z, tolerance) for c, z in zip(covers, zones, strict=True)]
        if scenario.geofence and geofence:
            geofence = flight.shrunk(scenario.geofence, geofence, tolerance)
        notes = [f"to fit, the fence's outlines are simplified by up to {tolerance:g} m"]
    if covers != near:
        notes.insert(0, "to fit, zones away from the track are fenced by larger, plainer shapes")

    room -= flight.points([], geofence)
    kept = []
    left_out = []
    for _, zone in sorted(
        zip(near, zones, strict=True), key=lambda z: _distance(z[0], flight.track)
    ):
        if (points := flight.points([zone], None)) <= room:
            kept.append(zone)
            room -= points
        else:
            left_out.append(repr(zone.id))
    if left_out:
        names = ", ".join(left_out[:_ZONES_NAMED] + ["..."] * (len(left_out) > _ZONES_NAMED))
        count = counted(len(left_out), "zone")
        notes.append(
            f"WARNING: the fence has no room for {count} that the waypoints avoid: {names}"
        )
    return replace(scenario, keep_out=kept, geofence=geofence), notes


class _Fenced:
    """One flight, and the shapes that may stand for zones in its fence."""

    def __init__(self, scenario: Scenario, track: np.ndarray) -> None:
        self.track = shapely.make_valid(shapely.LineString(np.vstack([track[:1], track])))
        self._scenario = scenario
        self._ground = Ground(scenario)
        self._start = (track[0, 0], track[0, 1])
        radius = max(vehicle.turn_radius for vehicle in scenario.vehicles)
        self._wide_berth = scenario.clearance + _STRAYING_RADII * radius

    def points(self, keep_out: list[Zone], geofence: Zone | None) -> int:
        zones = replace(self._scenario, targets=(), keep_out=keep_out, geofence=geofence)
        return sum(len(shape.corners) for shape in fence_shapes(zones, self._ground, self._start))

    def covered(self, zone: Zone) -> Zone:
        """Return the circle or else the rectangle round a zone, if the flight is well clear."""
        if zone.polygon is None:
            return zone
        area = shapely.Polygon(zone.polygon)
        center = shapely.get_coordinates(shapely.minimum_bounding_circle(area).centroid)[0]
        radius = float(np.hypot(*(np.array(zone.polygon) - center).T).max())
        circle = Zone(zone.id, center=tuple(center), radius=radius)
        covers = [circle, _zone(zone.id, area.minimum_rotated_rectangle)]
        return next((c for c in covers if _distance(c, self.track) >= self._wide_berth), zone)

    def simplified(self, zone: Zone, best: Zone, tolerance: float) -> Zone:
        """Return an outline with fewer corners than `best`: a larger one, if the flight allows."""
        if zone.polygon is None or best.polygon is None:
            return best
        area = shapely.Polygon(zone.polygon, zone.holes)
        berth = min(area.distance(self.track), self._wide_berth)
        plain = area.simplify(tolerance / 2)
        inner = _offset(area.simplify(tolerance / 2), -tolerance / 2)
        for shape in (_offset(plain, tolerance / 2), area.simplify(tolerance), inner):
            if _is_plainer(shape, best) and shape.distance(self.track) >= berth:
                return _zone(zone.id, shape)
        return best

    def shrunk(self, geofence: Zone, best: Zone, tolerance: float) -> Zone:
        """Return a smaller geofence with fewer corners than `best`, if the flight allows."""
        if geofence.polygon is None:
            return best
        area = shapely.Polygon(geofence.polygon, geofence.holes)
        berth = min(area.boundary.distance(self.track), self._wide_berth)
        shape = _offset(area.simplify(tolerance / 2), -tolerance / 2)
        fits = _is_plainer(shape, best) and shape.contains(self.track)
        if fits and shape.boundary.distance(self.track) >= berth:
            return _zone(geofence.id, shape)
        return best


def _offset(shape: shapely.Geometry, by: float) -> shapely.Geometry:
    return shape.buffer(by, join_style="mitre")


def _is_plainer(shape: shapely.Geometry, zone: Zone) -> bool:
    if not isinstance(shape, shapely.Polygon) or shape.is_empty or not shape.is_valid:
        return False
    corners = shapely.get_num_coordinates(shapely.Polygon(zone.polygon, zone.holes))
    return shapely.get_num_coordinates(shape) < corners


def _zone(name: str, shape: shapely.Polygon) -> Zone:
    return Zone(name, shape.exterior.coords, holes=[hole.coords for hole in shape.interiors])


def _distance(zone: Zone, shape: shapely.Geometry) -> float:
    if zone.radius is not None:
        return shapely.Point(zone.center).distance(shape) - zone.radius
    return shapely.Polygon(zone.polygon, zone.holes).distance(shape)
