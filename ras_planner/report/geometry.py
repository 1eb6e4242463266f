"""Tours and zones as lines to draw."""

import math

import numpy as np
from numpy.typing import NDArray

from ras_planner.dubins.sampling import sample
from ras_planner.model import Plan, Zone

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
