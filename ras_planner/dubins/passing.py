"""Where a path comes closest to a point, cutting it there, and where else it might pass."""

import math
from collections.abc import Iterable, Sequence

from ras_planner.dubins.paths import Leg
from ras_planner.model import Point, Pose, Segment, Target
from ras_planner.model.geometry import along_arc
from ras_planner.model.trajectory import TURN

_SHORTEST_CUT = 1e-6  # Metres. A cut that is closer to a joint is made at the joint.
_BEARINGS = (0.0, 0.2, -0.2, 0.5, -0.5, 1.0, -1.0, math.pi / 2, -math.pi / 2, math.pi)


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


def poses_on_the_edge(footprint: Target, towards: Point) -> list[Pose]:
    """Return poses that run along a footprint's edge, most of them on the side of a point."""
    facing = math.atan2(towards[1] - footprint.y, towards[0] - footprint.x)
    poses = []
    for bearing in (facing + offset for offset in _BEARINGS):
        x = footprint.x + footprint.radius * math.cos(bearing)
        y = footprint.y + footprint.radius * math.sin(bearing)
        both_ways = bearing + math.pi / 2, bearing - math.pi / 2
        poses += [
            Pose(x, y, yaw) for yaw in (both_ways if footprint.yaw is None else [footprint.yaw])
        ]
    return poses
