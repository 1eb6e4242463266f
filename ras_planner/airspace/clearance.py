"""The router's test of a whole tour against its walls, on the true arcs."""

import numpy as np

from ras_planner.airspace.collision import fly_clear
from ras_planner.airspace.zones import Airspace, Floats
from ras_planner.dubins.paths import Leg
from ras_planner.jit import entry
from ras_planner.model import Pose, Tour
from ras_planner.model.trajectory import TURN


@entry
def _segments_clear(
    walls: Floats, groups: Floats, pose: tuple[float, float, float], segments: Floats, radius: float
) -> bool:
    for i in range(len(segments)):
        clear, pose = fly_clear(walls, groups, pose, int(segments[i, 0]), segments[i, 1], radius)
        if not clear:
            return False
    return True


def tour_clear(airspace: Airspace, tour: Tour) -> bool:
    """Return whether a tour that starts in free space keeps its clearance all the way."""
    walls, groups = airspace.walls
    # A path built to graze the margin must not fail here by rounding.
    walls = walls - [0, 0, 0, 0, airspace.margin / 100]
    segments = np.array([(TURN[s.type], s.length) for s in tour.segments]).reshape(-1, 2)
    x, y, yaw = map(float, tour.start)
    return _segments_clear(walls, groups, (x, y, yaw), segments, float(tour.turn_radius))


def leg_clear(airspace: Airspace, radius: float, start: Pose, leg: Leg) -> bool:
    return tour_clear(airspace, Tour("", start, radius, segments=tuple(leg)))
