"""The room that zones, wind and terrain leave for the ends of one vehicle's flight."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ras_planner.airspace.zones import Airspace
from ras_planner.dubins.paths import shortest_path
from ras_planner.flight.airfield import Airfield
from ras_planner.model import Point, Pose, Scenario, Segment, Tour, Trajectory, Vehicle, Wind
from ras_planner.planning.heights.contour import longest_run_in
from ras_planner.planning.heights.corridor import HeightRules
from ras_planner.planning.heights.ends import with_tailwind
from ras_planner.survey.course import Course

if TYPE_CHECKING:
    from ras_planner.airspace.roadmap import Roadmap

_COURSES = 36


def turns_by_size() -> list[float]:
    """Return changes of heading all round the compass, the smallest first."""
    return sorted((math.tau * (i / _COURSES - 0.5) for i in range(_COURSES)), key=abs)


def ahead(pose: Pose, distance: float, left: float = 0.0) -> Pose:
    x = pose.x + distance * math.cos(pose.yaw) - left * math.sin(pose.yaw)
    y = pose.y + distance * math.sin(pose.yaw) + left * math.cos(pose.yaw)
    return Pose(x, y, pose.yaw)


def stations(first: float, last: float, spacing: float) -> list[float]:
    """Return both ends, and even steps of at most `spacing` between them."""
    return np.linspace(first, last, 1 + math.ceil((last - first) / spacing)).tolist()


class Room:
    """`vehicle` has the turn radius of its tour. Every zone of `scenario` binds it."""

    def __init__(
        self, scenario: Scenario, vehicle: Vehicle, wind: Wind | None, rules: HeightRules | None
    ) -> None:
        self.vehicle = vehicle
        self.wind = wind
        self.downwind = with_tailwind(vehicle, wind)
        self.run_in = longest_run_in(scenario)
        self.airfield = None if rules is None else Airfield(rules, vehicle)
        self._scenario = replace(scenario, vehicles=[vehicle], targets=(), wind=None, ceiling=None)
        # Less than the margin that tours keep, so that a path can join one where it skims a zone.
        margin = Airspace(scenario).margin
        self._chord_error = margin / 10
        self._airspace = Airspace(self._scenario)
        self._margin = 0.75 * margin

    def along(self, course: float) -> Vehicle:
        """Return the vehicle at the speed for which a take-off or an approach is sized."""
        return with_tailwind(self.vehicle, self.wind, course)

    def line_breaks(self, *points: Sequence[float]) -> str | None:
        """Return the id of a zone that the straight lines through some points or poses break."""
        return self._airspace.breach([point[:2] for point in points], self._margin)

    def path_breaks(self, start: Pose, segments: Iterable[Segment]) -> str | None:
        if not self._scenario.has_zones:
            return None
        piece = Tour(self.vehicle.id, start, self.vehicle.turn_radius, segments=tuple(segments))
        line = Trajectory(piece).polyline(self._chord_error)
        return self._airspace.breach(line.points, self._margin)

    def disc_breaks(self, center: Point, radius: float) -> str | None:
        return self._airspace.breach([center], radius + self._margin)

    def direct(self, start: Pose, end: Pose) -> Course:
        """Return the shortest path, whatever the zones."""
        return Course(start, end, tuple(shortest_path(start, end, self.vehicle.turn_radius)))

    def detour(self, start: Pose, end: Pose) -> Course | None:
        """Return a path round the zones. It takes far longer to find than a direct one."""
        if not self._scenario.has_zones:
            return self.direct(start, end)
        segments = self._roadmap.path(np.array(start), np.array(end))
        return None if segments is None else Course(start, end, tuple(segments))

    @cached_property
    def _roadmap(self) -> "Roadmap":
        from ras_planner.airspace.router import Router  # It imports numba.

        return Router(self._scenario).roadmap(0)
