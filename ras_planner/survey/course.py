"""How a line is flown: straight along its sides, round its corners, and with a loop at the sharp.

Flown backwards, a course is the same path.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ras_planner.dubins.paths import shortest_path
from ras_planner.model import Pose, Segment

# Metres. Even a line with no radius may be missed by this, so that a slight bend needs no loop.
LINE_SLACK = 0.01
_ROUNDING = 1e-9  # Metres
_MIRRORED = {"L": "R", "S": "S", "R": "L"}


class Bend(NamedTuple):
    """How one corner is flown. The line is left `reach` before it, and joined as far after it."""

    reach: float
    segments: Sequence[Segment]


class Course(NamedTuple):
    start: Pose
    end: Pose
    segments: tuple[Segment, ...]

    @property
    def length(self) -> float:
        return math.fsum(segment.length for segment in self.segments)

    def backwards(self) -> "Course":
        segments = tuple(Segment(_MIRRORED[kind], length) for kind, length in self.segments[::-1])
        return Course(_turned_round(self.end), _turned_round(self.start), segments)


def course_along(corners: Sequence[complex], tolerance: float, radius: float) -> Course:
    """Return the path at this turn radius that passes within `tolerance` of all of a line."""
    sides = [b - a for a, b in pairwise(corners)]
    segments: list[Segment] = []
    for side, (before, after) in zip(
        sides, pairwise(bends_along(corners, tolerance, radius)), strict=True
    ):
        if (straight := abs(side) - before.reach - after.reach) > 0:
            segments.append(Segment("S", straight))
        segments += after.segments
    return Course(pose_at(corners[0], sides[0]), pose_at(corners[-1], sides[-1]), tuple(segments))


def bends_along(corners: Sequence[complex], tolerance: float, radius: float) -> list[Bend]:
    """Return the bend at each corner. Those at the two ends are empty."""
    bends = [Bend(0.0, ())]
    for before, after in pairwise(b - a for a, b in pairwise(corners)):
        angle = cmath.phase(after / before)
        room = min(abs(before) - bends[-1].reach, abs(after))
        bend = _rounded(angle, tolerance + LINE_SLACK, radius)
        if bend is None or bend.reach > room + _ROUNDING:
            bend = Bend(0.0, shortest_path(Pose(0, 0, 0), Pose(0, 0, angle), radius))
        bends.append(bend)
    return [*bends, Bend(0.0, ())]


def pose_at(place: complex, direction: complex) -> Pose:
    return Pose(place.real, place.imag, cmath.phase(direction))


def ahead_of(pose: Pose, distance: float) -> Pose:
    x, y, yaw = pose
    return Pose(x + distance * math.cos(yaw), y + distance * math.sin(yaw), yaw)


def _rounded(angle: float, tolerance: float, radius: float) -> Bend | None:
    """Cut a corner by one arc. If that would miss it by too much, swing wide before and after."""
    half = abs(angle) / 2
    to_centre = min(radius / math.cos(half), radius + tolerance)
    wide = radius - to_centre * math.cos(half) if to_centre == radius + tolerance else 0.0
    if wide > tolerance:
        return None
    swing = math.acos(1 - max(wide, 0.0) / (2 * radius))
    inward, outward = "LR" if angle > 0 else "RL"
    turns = [(outward, swing), (inward, 2 * (half + swing)), (outward, swing)]
    reach = to_centre * math.sin(half) + 2 * radius * math.sin(swing)
    return Bend(reach, [Segment(kind, turn * radius) for kind, turn in turns if turn > 0])


def _turned_round(pose: Pose) -> Pose:
    return pose._replace(yaw=pose.yaw + math.pi)
