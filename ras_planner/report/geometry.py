"""Tours and zones as lines to draw."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ras_planner.model import Plan, Point, Scenario, Trajectory, Zone
from ras_planner.model.shapes import area_within, rings
from ras_planner.model.trajectory import Floats, Polyline

if TYPE_CHECKING:
    import shapely

MAX_DRAWN_POSES = 200_000
_ARC_ERROR = 0.001  # Of the turn radius: about 70 chords to a circle.
CIRCLE_SIDES = 128
_LABEL_SIZE = (0.27, 0.05)  # The width and height of a zone's name and heights, over a map's side
_LARGE_ZONE = 0.1  # Of a map's area. Such a zone has room to move its name.
_LEAST_FRAME = 2.0  # turn radii
_ZONE_REACH = 0.6  # Of the tours' extent. A zone that ends within this of them is shown whole.


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def side(self) -> float:
        """The longer one."""
        return max(self.right - self.left, self.top - self.bottom)

    def grown(self, metres: float) -> "Box":
        return Box(self.left - metres, self.bottom - metres, self.right + metres, self.top + metres)

    def square(self, scale: float) -> "Box":
        """Return the square about the same middle, with a side so many times as long."""
        x = (self.left + self.right) / 2
        y = (self.bottom + self.top) / 2
        half = scale * self.side / 2
        return Box(x - half, y - half, x + half, y + half)


def tracks(plan: Plan) -> list[Polyline]:
    """Return the line to draw for each tour: its whole flight, where that is planned."""
    paths = plan.paths
    poses_per_segment = MAX_DRAWN_POSES / max(sum(len(tour.segments) for tour in paths), 1)
    return [
        Trajectory(tour).polyline(
            max_error=_ARC_ERROR * tour.turn_radius,
            max_poses=int(poses_per_segment * len(tour.segments)) + 1,
        )
        for tour in paths
    ]


def tour_spans(plan: Plan, lines: Sequence[Polyline]) -> list[tuple[int, int]]:
    """Return the first and last index at which each of `tracks` is on its tour."""
    flights = {(flight.path.vehicle, flight.path.sortie): flight for flight in plan.flights}
    spans = []
    for tour, line in zip(plan.tours, lines, strict=True):
        first, last = 0, len(line.distances) - 1
        if flight := flights.get((tour.vehicle, tour.sortie)):
            ends = (flight.joins_tour, flight.leaves_tour)
            first, last = (int(np.abs(line.distances - end).argmin()) for end in ends)
        spans.append((first, last))
    return spans


def furthest_point(line: Polyline) -> Point:
    """Return where a sortie is furthest from its start, and so most apart from the others."""
    x, y = line.points[np.hypot(*(line.points - line.points[0]).T).argmax()].tolist()
    return x, y


def frame(scenario: Scenario, plan: Plan, lines: Sequence[Polyline]) -> Box:
    """Return what a map shows at first. A zone of many kilometres must not dwarf the tours."""
    places = [line.points for line in lines]
    places.append(np.reshape([c for target in scenario.targets for c in target.corners], (-1, 2)))
    for each in (target for target in scenario.targets if target.is_footprint):
        places.append(np.add((each.x, each.y), [[-each.radius], [each.radius]]))
    places.append(np.array([vehicle.end for vehicle in scenario.vehicles]))
    low, high = _corners(places)
    least_side = _LEAST_FRAME * max(tour.turn_radius for tour in plan.tours)
    padding = np.maximum(least_side - (high - low), 0) / 2
    places.append(np.array([low - padding, high + padding]))
    reach = _ZONE_REACH * max(*(high - low), least_side)
    for zone in (*scenario.keep_out, *filter(None, [scenario.geofence])):
        outline = rings(zone, CIRCLE_SIDES)[0]
        if (outline >= low - reach).all() and (outline <= high + reach).all():
            places.append(outline)
    return Box(*np.concatenate(_corners(places)).tolist())


def _corners(places: Sequence[Floats]) -> tuple[Floats, Floats]:
    points = np.concatenate(places)
    return points.min(axis=0), points.max(axis=0)


def label_points(zones: Sequence[Zone], box: Box) -> dict[str, Point]:
    """Return a place for the name of each zone that reaches into the box, within both.

    Layers of airspace often lie over the whole of a map, and their names keep apart.
    """
    if not zones:
        return {}
    import shapely  # Slow to import, and most scenarios have no zone.

    whole = shapely.box(*box)
    shapes = {zone.id: area_within(zone, CIRCLE_SIDES) & whole for zone in zones}
    width, height = (share * box.side for share in _LABEL_SIZE)
    taken = shapely.Polygon()
    places = {}
    for name, shape in sorted(shapes.items(), key=lambda each: each[1].area):
        if not shape.area:
            continue
        free = shape - taken if shape.area > _LARGE_ZONE * whole.area else shape
        x, y = places[name] = middle_of(free if free.area else shape)
        taken |= shapely.box(x - width, y - height, x + width, y + height)
    return places


def middle_of(shape: "shapely.Geometry") -> Point:
    """Return a place well inside, or midway along a line. The centroid may be neither."""
    if not shape.area:
        return shape.interpolate(0.5, normalized=True).coords[0]
    core = shape.buffer(-shape.area / shape.length)
    return (shape if core.is_empty else core).representative_point().coords[0]
