"""A job as one vehicle flies it, and the leg from one such visit to the next."""

import cmath
import math
from typing import NamedTuple

from ras_planner.dubins.paths import Leg, shortest_path
from ras_planner.model import Pose, Segment, Target
from ras_planner.survey.course import Course, ahead_of, course_along
from ras_planner.ways import IN_LINE_METRES, IN_LINE_RADIANS


class Visit(NamedTuple):
    """The `course` follows `run_in` metres of straight flight. That of a point has no segments."""

    course: Course
    run_in: float = 0.0

    @classmethod
    def over(cls, pose: Pose) -> "Visit":
        return cls(Course(pose, pose, ()))

    @property
    def entry(self) -> Pose:
        return ahead_of(self.course.start, -self.run_in) if self.run_in else self.course.start

    @property
    def exit(self) -> Pose:
        return self.course.end

    @property
    def segments(self) -> list[Segment]:
        """Those from its entry to its exit."""
        return [*straight(self.run_in), *self.course.segments]

    @property
    def level_for(self) -> float:
        """The metres of straight flight with which it ends."""
        length = 0.0
        for segment in reversed(self.segments):
            if segment.type != "S":
                break
            length += segment.length
        return length


def visits_of(line: Target, radius: float) -> tuple[Visit, Visit]:
    """Return a line as it is flown from its first corner, and from its last."""
    course = course_along([complex(*corner) for corner in line.corners], line.radius, radius)
    return Visit(course, line.run_in), Visit(course.backwards(), line.run_in)


def straight(length: float) -> list[Segment]:
    return [Segment("S", length)] if length > 0 else []


def straight_on(before: Visit, visit: Visit) -> Leg | None:
    """Return the leg to the end of a line that lies dead ahead of the one before, if it does.

    The first line may then serve as the run-in of the second.
    """
    if not (before.course.segments and visit.course.segments):
        return None
    x, y, yaw = before.exit
    start = visit.course.start
    step = complex(start.x - x, start.y - y) * cmath.rect(1.0, -yaw)
    turn = math.remainder(start.yaw - yaw, math.tau)
    in_line = abs(step.imag) < IN_LINE_METRES and abs(turn) < IN_LINE_RADIANS
    if not in_line or step.real + IN_LINE_METRES < max(visit.run_in - before.level_for, 0.0):
        return None
    return [*straight(step.real if step.real > IN_LINE_METRES else 0.0), *visit.course.segments]


def open_leg(before: Visit, visit: Visit, radius: float) -> Leg:
    """Return the shortest leg in open air from the exit of one visit to that of the next."""
    return straight_on(before, visit) or [
        *shortest_path(before.exit, visit.entry, radius),
        *visit.segments,
    ]
