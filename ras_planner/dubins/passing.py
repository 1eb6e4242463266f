"""Where a path comes closest to a point, and cutting it there."""

import math
from collections.abc import Iterable, Sequence

from ras_planner.dubins.paths import Leg
from ras_planner.model import Point, Segment
from ras_planner.model.geometry import along_arc
from ras_planner.model.trajectory import TURN

_SHORTEST_CUT = 1e-6  # Metres. A cut that is closer to a joint is made at the joint.


def closest_approach(
    start: Sequence[float], leg: Leg, radius: float, point: Point
) -> tuple[float, float]:
    """Return the least distance from a leg to a point, and how far along the leg that is."""
    x, y, yaw = start
    best = math.dist((x, y), point), 0.0
    flown = 0.0
    for kind, length in leg:
        turn = TURN[kind]
        ahead = (point[0] - x) * math.cos(yaw) + (point[1] - y) * math.sin(yaw)
        left = (point[1] - y) * math.cos(yaw) - (point[0] - x) * math.sin(yaw)
        abeam = math.atan2(ahead, radius - turn * left) % math.tau * radius if turn else ahead
        for into in (min(max(abeam, 0.0), length), length):
            pose = along_arc(x, y, yaw, into, turn * into / radius)
            best = min(best, (math.dist(pose[:2], point), flown + into))
        x, y, yaw = pose
        flown += length
    return best


def cut_leg(leg: Leg, distances: Iterable[float]) -> list[list[Segment]]:
    """Cut a leg at each of these distances along it, which are in rising order."""
    rest = list(reversed(leg))
    stretches = []
    flown = 0.0
    for distance in distances:
        stretch = []
        while rest and flown + rest[-1].length <= distance + _SHORTEST_CUT:
            stretch.append(rest.pop())
            flown += stretch[-1].length
        if rest and distance - flown > _SHORTEST_CUT:
            kind, length = rest.pop()
            stretch.append(Segment(kind, distance - flown))
            rest.append(Segment(kind, length - stretch[-1].length))
            flown = distance
        stretches.append(stretch)
    return [*stretches, rest[::-1]]
