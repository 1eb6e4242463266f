"""Changing a tour in one place, and leaving the rest of it exactly as it is."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.dubins.passing import closest_approach, cut_leg, poses_on_the_edge
from ras_planner.dubins.paths import (
    Itinerary,
    Leg,
    arrival_heading,
    fly_through,
    legs_of,
    tour_of_legs,
)
from ras_planner.model import Pose, Target, Tour, Trajectory
from ras_planner.model.cost import range_used
from ras_planner.model.scenario import cruise_speed
from ras_planner.model.trajectory import Floats
from ras_planner.planning.constraints import Constraints
from ras_planner.planning.final_check.flight import SPAN_TOLERANCE
from ras_planner.survey.course import Course
from ras_planner.survey.visits import Visit, open_leg
from ras_planner.ways import HEADING_STEP, WAYS

# Metres of range that are kept back, so that the rounding of sums cannot pass it.
RANGE_ROUNDING = 1e-6


class Detour(NamedTuple):
    """Legs that could replace one leg, and the visit that each of the new ones ends with."""

    legs: list[Leg]
    visits: list[Visit]


def leg_length(leg: Leg) -> float:
    return math.fsum(segment.length for segment in leg)


def _detour_length(detour: Detour) -> float:
    return sum(map(leg_length, detour.legs))


class EditableTour:
    """Leg `i` leaves `visits[i]` and flies the target `order[i]`; the last leg goes home.

    It runs from `stops[i]` to `stops[i + 1]`, and reaches its target at `goals[i]`: those differ
    for a line. Legs are measured by the range that they use.
    """

    def __init__(
        self, constraints: Constraints, vehicle: int, tour: Tour, order: Sequence[int]
    ) -> None:
        self.vehicle = vehicle
        self.order = list(order)
        self.legs = legs_of(tour)
        targets = constraints.scenario.targets
        run_ins = [targets[target].run_in if target >= 0 else 0.0 for target in order]
        self.visits = [Visit.over(tour.start), *flown_visits(tour, run_ins)]
        self._constraints = constraints
        self._craft = constraints.scenario.vehicles[vehicle]
        home = complex(*self._craft.end)
        self.stops = np.array([*(complex(*visit.exit[:2]) for visit in self.visits), home])
        self.goals = np.array([*(complex(*visit.entry[:2]) for visit in self.visits[1:]), home])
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
        visits = self.visits[1:]
        tour = tour_of_legs(self._craft, ids, self.legs, [visit.course.length for visit in visits])
        return Itinerary(tour, list(self.order), [visit.entry.yaw for visit in visits])

    def is_clear(self, place: int) -> bool:
        return self._constraints.is_clear(self._stretch(place, [self.legs[place]]))

    def by_way_of(self, place: int, target: int) -> Detour | None:
        """Return two legs over `target` that could replace the leg at `place`, if zones allow."""
        options = [self._connect(place, [target], place + 1)]
        if (given := self._constraints.roster.given.targets[target]).is_footprint:
            options.append(self._past(place, given))
        return min(filter(None, options), key=_detour_length, default=None)

    def insert(self, place: int, target: int, detour: Detour) -> None:
        """Put in the legs that `by_way_of` gave."""
        pose = Trajectory(self._stretch(place, detour.legs[:1])).end
        visit = detour.visits[0]
        course = visit.course._replace(end=pose)
        visit = visit._replace(course=course) if course.segments else Visit.over(pose)
        self.order.insert(place, target)
        self.visits.insert(place + 1, visit)
        self.stops = np.insert(self.stops, place + 1, complex(pose.x, pose.y))
        self.goals = np.insert(self.goals, place, complex(*visit.entry[:2]))
        self._replace_legs(place, place + 1, detour.legs)

    def skip(self, place: int) -> None:
        """Stop counting the target at `place`. The path stays, and may then be shortened."""
        joined = [*self.legs[place], *self.legs[place + 1]]
        del self.order[place], self.visits[place + 1]
        self.goals = np.delete(self.goals, place)
        self.stops = np.delete(self.stops, place + 1)
        self._replace_legs(place, place + 2, [joined])

    def shorten(self, place: int) -> None:
        direct = self._connect(place, [], place + 1)
        if direct and self.ranges_of(place, direct.legs)[0] < self.leg_ranges[place]:
            self._replace_legs(place, place + 1, direct.legs)

    def reroute(self, place: int) -> bool:
        """Replace a leg by a clear one between the same poses, and say whether there was one."""
        direct = self._connect(place, [], place + 1)
        if direct:
            self._replace_legs(place, place + 1, direct.legs)
        return direct is not None

    def _replace_legs(self, first: int, stop: int, legs: list[Leg]) -> None:
        self.legs[first:stop] = legs
        ranges = self.ranges_of(first, legs)
        self.leg_ranges = np.hstack([self.leg_ranges[:first], ranges, self.leg_ranges[stop:]])
        self.range_used = float(self.leg_ranges.sum())

    def _stretch(self, place: int, legs: Sequence[Leg]) -> Tour:
        segments = tuple(segment for leg in legs for segment in leg)
        craft = self._craft
        pose = self.visits[place].exit
        return Tour(craft.id, pose, craft.turn_radius, (), segments, speed=cruise_speed(craft))

    def _connect(self, first: int, targets: list[int], last: int) -> Detour | None:
        """Return legs from one stop to another, by way of one target or none."""
        start = self.visits[first]
        end = self.visits[last] if last < len(self.visits) else None
        if targets:
            detour = self._detours(start, self._ways_to_visit(start.exit, targets[0]), end)[0]
        else:
            detour = Detour([self._direct(start, end)], [])
        router = self._constraints.router
        if router is None or self._constraints.is_clear(self._stretch(first, detour.legs)):
            return detour
        routed = router.join_visits(self.vehicle, start, targets, end)
        return routed and Detour(*routed)

    def _direct(self, start: Visit, end: Visit | None) -> Leg:
        if end is None:
            return fly_through(start.exit, [self._craft.end], self._craft.turn_radius)[0]
        return open_leg(start, end, self._craft.turn_radius)

    def _detours(self, start: Visit, ways: Iterable[Visit], end: Visit | None) -> list[Detour]:
        """Return the legs in open air by way of each visit, the shortest first."""
        legs = (Detour([self._direct(start, way), self._direct(way, end)], [way]) for way in ways)
        return sorted(legs, key=_detour_length)

    def _past(self, place: int, footprint: Target) -> Detour | None:
        """Return the leg at `place` if it crosses a footprint, or else two legs by its edge."""
        start = self.visits[place]
        end = self.visits[place + 1] if place + 1 < len(self.visits) else None
        leg = self.legs[place]
        # No arrival may lie on a line, or on its run-in.
        approach, _ = cut_leg(leg, [leg_length(leg) - leg_length(end.segments if end else [])])
        centre = footprint.x, footprint.y
        away, along = closest_approach(start.exit, approach, self._craft.turn_radius, centre)
        nearest = Trajectory(self._stretch(place, [leg])).pose_at(along)
        if approach and away <= footprint.radius and footprint.yaw is None:
            return Detour([*cut_leg(leg, [along])], [Visit.over(nearest)])
        visits = map(Visit.over, poses_on_the_edge(footprint, nearest[:2]))
        for detour in self._detours(start, visits, end):
            if self._constraints.is_clear(self._stretch(place, detour.legs)):
                return detour
        return None

    def _ways_to_visit(self, start: Pose, index: int) -> Sequence[Visit]:
        target = self._constraints.scenario.targets[index]
        if target.line:
            return self._constraints.roster.visits(self.vehicle, index)
        direct = arrival_heading(start, (target.x, target.y), self._craft.turn_radius)
        headings = [direct + way * HEADING_STEP for way in range(WAYS)]
        return [
            Visit.over(Pose(target.x, target.y, yaw))
            for yaw in (headings if target.yaw is None else [target.yaw])
        ]


def flown_visits(tour: Tour, run_ins: Sequence[float]) -> list[Visit]:
    """Return how a tour visits each of its targets, given the run-in of each."""
    trajectory = Trajectory(tour)
    if not tour.spans:
        return [Visit.over(Pose(*pose)) for pose in trajectory.target_poses.tolist()]
    begins = trajectory.target_distances - tour.spans - SPAN_TOLERANCE
    firsts = np.searchsorted(trajectory.joint_distances, begins).tolist()
    poses = list(map(Pose._make, trajectory.joints.tolist()))
    return [
        Visit(Course(poses[first], poses[last], tour.segments[first:last]), run_in)
        if span
        else Visit.over(poses[last])
        for first, last, span, run_in in zip(
            firsts, tour.arrivals, tour.spans, run_ins, strict=True
        )
    ]
