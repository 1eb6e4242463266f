"""Tours and zones as lines to draw."""

import math

import numpy as np
from numpy.typing import NDArray

from ras_planner.dubins.sampling import sample
from ras_planner.model import Plan, Point, Zone

MAX_DRAWN_POSES = 200_000
_ARC_ERROR = 0.001  # Of the turn radius: about 70 chords to a circle.
_CIRCLE_SIDES = 128


def tracks(plan: Plan) -> list[NDArray[np.float64]]:
    """Return rows of (x, y) along each tour."""
    poses_a_segment = MAX_DRAWN_POSES / max(sum(len(tour.segments) for tour in plan.tours), 1)
    return [
        sample(
            tour,
            max_error=_ARC_ERROR * tour.turn_radius,
            max_poses=int(poses_a_segment * len(tour.segments)) + 1,
        )[:, :2]
        for tour in plan.tours
    ]


def label_point(zone: Zone) -> Point:
    """Return a place inside a zone for its name; the middle of a concave one may lie outside."""
    import shapely  # Slow to import, and most plans have no zone.

    outline, *holes = rings(zone)
    shape = shapely.Polygon(outline, holes)
    core = shape.buffer(-shape.area / shape.length)
    return (shape if core.is_empty else core).representative_point().coords[0]


def rings(zone: Zone) -> list[NDArray[np.float64]]:
    """Return a zone's closed outline, counter-clockwise, then its holes, clockwise."""
    if zone.polygon is None:
        angles = np.linspace(0, math.tau, _CIRCLE_SIDES + 1)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return [np.array(zone.center) + np.array(zone.radius) * circle]
    wound = []
    for index, corners in enumerate([zone.polygon, *zone.holes]):
        ring = np.array([*corners, corners[0]])
        x, y = (ring - ring[0]).T
        counter_clockwise = x[:-1] @ y[1:] > x[1:] @ y[:-1]
        wound.append(ring if counter_clockwise == (index == 0) else ring[::-1])
    return wound
