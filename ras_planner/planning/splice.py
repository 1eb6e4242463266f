"""Changing a tour in one place, and leaving the rest of it exactly as it is."""

import math
from collections.abc import Sequence

import numpy as np

from ras_planner.dubins.paths import (
    Itinerary,
    Leg,
    arrival_heading,
    fly_through,
    legs_of,
    shortest_path,
    tour_of_legs,
)
from ras_planner.model import Pose, Tour, Trajectory
from ras_planner.model.cost import range_used
from ras_planner.model.scenario import cruise_speed
from ras_planner.model.trajectory import Floats
from ras_planner.planning.constraints import Constraints
from ras_planner.ways import HEADING_STEP, WAYS

# Metres of range that are kept back, so that the rounding of sums cannot pass it.
RANGE_ROUNDING = 1e-6


def leg_length(leg: Leg) -> float:
    return math.fsum(segment.length for segment in leg)


class EditableTour:
    """Leg `i` leaves `poses[i]` for the target `order[i]`; the last leg goes home.

    Legs are measured by the range that they use.
    """

    def __init__(
        self, constraints: Constraints, vehicle: int, tour: Tour, order: Sequence[int]
    ) -> None:
        self.vehicle = vehicle
        self.order = list(order)
        self.legs = legs_of(tour)
        self.poses = [tour.start, *map(Pose._make, Trajectory(tour).target_poses.tolist())]
        self._constraints = constraints
        self._craft = constraints.scenario.vehicles[vehicle]
        places = [complex(pose.x, pose.y) for pose in self.poses]
        self.stops = np.array([*places, complex(*self._craft.end)])
        self.leg_ranges = self.ranges_of(0, self.legs)
        self.range_used = math.fsum(self.leg_ranges.tolist())

    @property
    def range_left(self) -> float:
        return float(self._constraints.ranges[self.vehicle]) - self.range_used - RANGE_ROUNDING

    def ranges_of(self, place: int, legs: Sequence[Leg]) -> Floats:
        """Return the range of each of these legs, flown in turn from the stop at `place`."""
        roster = self._constraints.roster
        if roster.wind is None:
            return np.array([leg_length(leg) for leg in legs])
        times = Trajectory(roster.timed(self._stretch(place, legs))).joint_times
        ends = np.cumsum([0, *map(len, legs)])
        return range_used(np.diff(times[ends]), roster.speeds[self.vehicle])

    def itinerary(self) -> Itinerary:
        ids = [self._constraints.scenario.targets[target].id for target in self.order]
        tour = tour_of_legs(self._craft, ids, self.legs)
        return Itinerary(tour, list(self.order), [pose.yaw for pose in self.poses[1:]])

    def is_clear(self, place: int) -> bool:
        return self._constraints.is_clear(self._stretch(place, [self.legs[place]]))

    def legs_by_way_of(self, place: int, target: int) -> list[Leg] | None:
        """Return two legs over `target` that could replace the leg at `place`, if zones allow."""
        return self._connect(place, [target], place + 1)

    def insert(self, place: int, target: int, legs: list[Leg]) -> None:
        """Put in the legs that `legs_by_way_of` gave."""
        pose = Trajectory(self._stretch(place, legs[:1])).end
        self.order.insert(place, target)
        self.poses.insert(place + 1, pose)
        self.stops = np.insert(self.stops, place + 1, complex(pose.x, pose.y))
        self._replace_legs(place, place + 1, legs)

    def skip(self, place: int) -> None:
        """Stop counting the target at `place`. The path stays, and may then be shortened."""
        joined = [*self.legs[place], *self.legs[place + 1]]
        del self.order[place], self.poses[place + 1]
        self.stops = np.delete(self.stops, place + 1)
        self._replace_legs(place, place + 2, [joined])

    def shorten(self, place: int) -> None:
        legs = self._connect(place, [], place + 1)
        if legs is not None and self.ranges_of(place, legs)[0] < self.leg_ranges[place]:
            self._replace_legs(place, place + 1, legs)

    def reroute(self, place: int) -> bool:
        """Replace a leg by a clear one between the same poses, and say whether there was one."""
        legs = self._connect(place, [], place + 1)
        if legs is not None:
            self._replace_legs(place, place + 1, legs)
        return legs is not None

    def _replace_legs(self, first: int, stop: int, legs: list[Leg]) -> None:
        self.legs[first:stop] = legs
        ranges = self.ranges_of(first, legs)
        self.leg_ranges = np.hstack([self.leg_ranges[:first], ranges, self.leg_ranges[stop:]])
        self.range_used = float(self.leg_ranges.sum())

    def _stretch(self, place: int, legs: Sequence[Leg]) -> Tour:
        segments = tuple(segment for leg in legs for segment in leg)
        craft = self._craft
        pose = self.poses[place]
        return Tour(craft.id, pose, craft.turn_radius, (), segments, speed=cruise_speed(craft))

    def _connect(self, first: int, targets: list[int], last: int) -> list[Leg] | None:
        """Return legs from one stop to another, by way of one target or none."""
        start = self.poses[first]
        end = self.poses[last] if last < len(self.poses) else None
        legs = self._over(start, targets[0], end) if targets else [self._direct(start, end)]
        router = self._constraints.router
        if router is None or self._constraints.is_clear(self._stretch(first, legs)):
            return legs
        goal = None if end is None else np.array(end)
        return router.connect(self.vehicle, np.array(start), targets, goal)

    def _direct(self, start: Pose, end: Pose | None) -> Leg:
        if end is None:
            return fly_through(start, [self._craft.end], self._craft.turn_radius)[0]
        return shortest_path(start, end, self._craft.turn_radius)

    def _over(self, start: Pose, index: int, end: Pose | None) -> list[Leg]:
        target = self._constraints.scenario.targets[index]
        direct = arrival_heading(start, (target.x, target.y), self._craft.turn_radius)
        headings = [direct + way * HEADING_STEP for way in range(WAYS)]
        poses = [
            Pose(target.x, target.y, yaw)
            for yaw in (headings if target.yaw is None else [target.yaw])
        ]
        options = ([self._direct(start, pose), self._direct(pose, end)] for pose in poses)
        return min(options, key=lambda legs: sum(map(leg_length, legs)))
