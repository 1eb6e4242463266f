"""The mission that an autopilot holds: where each item is stored, and where it lies on the tour."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ras_planner.flight.limits import LEVEL_ENOUGH
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import DEGREE_DIGITS, MavCommand
from ras_planner.formats.writers.mission import AutopilotMission, Item
from ras_planner.link.items import has_place
from ras_planner.mission.holding import FlightStage
from ras_planner.model import Point, Pose, Tour, Trajectory

# A tour can be changed only at a waypoint, so level legs get one at least this often.
LONGEST_LEG_SECONDS = 15.0
_SPARE_ITEMS_USED = 0.2  # The share of an autopilot's store that those may take
_LEVEL = 0.1  # metres
_BESIDE_TOUR_SECONDS = 2.0  # How far from the tour a waypoint that steers along it can lie
_CIRCLE_SIDES = 24
_RADIUS_PLACES = {MavCommand.LOITER_TO_ALTITUDE: 1, MavCommand.LOITER_UNLIMITED: 2}


class StoredItem(NamedTuple):
    item: Item
    point: Point | None
    distance: float  # Along the tour
    on_tour: (
        bool  # It is a waypoint of the tour at its height, and not of the climb or the landing.
    )
    slot: int = 0  # Its index in the autopilot's list


@dataclass(frozen=True)
class HeldMission:
    """`items` are in the order flown. A `step` is a place in them, which need not be the slot."""

    plan_id: str
    tour: Tour
    items: Sequence[StoredItem]
    runway: Pose  # Where it took off, from which the items' heights count

    @cached_property
    def step_of(self) -> dict[int, int]:
        return {each.slot: step for step, each in enumerate(self.items)}

    @cached_property
    def forks(self) -> list[int]:
        """The steps after which another tour could go on."""
        return [step for step, each in enumerate(self.items) if each.on_tour]

    @cached_property
    def _points(self) -> list[Point]:
        """For each step, the place that is flown to."""
        points: list[Point] = []
        for each in reversed(self.items):
            points.append(each.point or (points[-1] if points else self.tour.start[:2]))
        return points[::-1]

    @cached_property
    def _lengths(self) -> list[float]:
        legs = [math.dist(*leg) for leg in pairwise(self._points)]
        return np.cumsum([0.0, *legs]).tolist()

    def stage(self, step: int) -> FlightStage:
        if not self.forks:
            circles = self.items[step].item.command in (*_RADIUS_PLACES, MavCommand.LAND)
            return FlightStage.LANDING if circles else FlightStage.CLIMBING
        if step > self.forks[-1]:
            return FlightStage.LANDING
        climbs = step <= self.forks[0] and not self.items[0].on_tour
        return FlightStage.CLIMBING if climbs else FlightStage.TOURING

    def distance(self, step: int, place: Point) -> float:
        """Return about how far along its tour a vehicle is that flies to a step."""
        if not self.forks or step < self.forks[0]:
            return 0.0
        if step > self.forks[-1]:
            return max(self.items[self.forks[-1]].distance, 0.0)
        return max(self.items[step].distance - math.dist(place, self._points[step]), 0.0)

    def way_to(self, fork: int, step: int, place: Point) -> float:
        """Return the metres to a fork: none if it has been passed."""
        if step > fork:
            return 0.0
        return math.dist(place, self._points[step]) + self._lengths[fork] - self._lengths[step]

    def stray(self, step: int, place: Point) -> float:
        """Return how much longer a leg of the tour would be by way of a place."""
        if step == 0 or not self.items[step].on_tour or not self.items[step - 1].point:
            return 0.0
        start, end = self._points[step - 1], self._points[step]
        return math.dist(start, place) + math.dist(place, end) - math.dist(start, end)

    def track(self, step: int) -> list[Point]:
        """Return a line through the items from a step on, and round their circles."""
        line = []
        for each in (each for each in self.items[step:] if each.point):
            assert each.point is not None
            line.append(each.point)
            if place := _RADIUS_PLACES.get(each.item.command):  # type: ignore[call-overload]
                radius = abs(each.item.parameters[place] or 0.0)
                turns = np.linspace(0, math.tau, _CIRCLE_SIDES + 1)
                ring = (complex(*each.point) + cmath.rect(radius, turn) for turn in turns)
                line += [*((corner.real, corner.imag) for corner in ring), each.point]
        return line

    def moved_to(self, plan_id: str, tour: Tour, offset: float) -> "HeldMission":
        """Return the same items, for a tour that starts `offset` along this one."""
        items = [each._replace(distance=each.distance - offset) for each in self.items]
        return replace(self, plan_id=plan_id, tour=tour, items=items)


def stored_items(
    mission: AutopilotMission, projection: Projection, offset: float = 0.0
) -> list[StoredItem]:
    """Return a mission's items with no slots yet. Its tour starts `offset` along the held one."""
    tour = mission.tour
    flight = mission.flight
    ends = (flight.joins_tour, flight.leaves_tour)
    joins, leaves = np.interp(ends, *np.transpose(flight.along_tour)).tolist()
    trajectory = Trajectory(tour)
    found = []
    before = -math.inf
    for item, distance in zip(mission.items, mission.distances, strict=True):
        x, y = projection.to_xy(item.position[:2])[0].tolist() if has_place(item) else (0.0, 0.0)
        on_tour = (
            item.command == MavCommand.WAYPOINT
            and _is_at_its_height(mission, item, distance)
            and joins - _LEVEL <= distance <= leaves + _LEVEL
            and distance > before
            and math.dist((x, y), trajectory.pose_at(distance)[:2])
            < _BESIDE_TOUR_SECONDS * tour.speed
        )
        found.append(StoredItem(item, (x, y) if has_place(item) else None, distance, on_tour))
        before = distance if item.command == MavCommand.WAYPOINT else before
    room = mission.autopilot.max_items - len(found) - 1
    found = _with_short_legs(found, tour, projection, room, mission.autopilot.max_items)
    return [each._replace(distance=each.distance + offset) for each in found]


def _is_at_its_height(mission: AutopilotMission, item: Item, distance: float) -> bool:
    tour = mission.tour
    if not tour.profile:
        return abs(item.position[2] - tour.altitude) < _LEVEL
    wanted = float(np.interp(distance, *np.transpose(tour.profile)))
    return mission.elevation + item.position[2] > wanted - LEVEL_ENOUGH


def in_slots(items: Sequence[StoredItem], first: int) -> list[StoredItem]:
    return [each._replace(slot=slot) for slot, each in enumerate(items, first)]


def _with_short_legs(
    items: list[StoredItem], tour: Tour, projection: Projection, room: int, store: int
) -> list[StoredItem]:
    spare = min(room, _SPARE_ITEMS_USED * store)
    if spare < 1:
        return items
    longest = max(LONGEST_LEG_SECONDS * tour.speed, tour.length / spare)
    found = items[:1]
    for start, end in pairwise(items):
        length = end.distance - start.distance
        pieces = math.ceil(length / longest) if start.on_tour and end.on_tour else 1
        for piece in range(1, pieces):
            share = piece / pieces
            x, y = (1 - share) * np.array(start.point) + share * np.array(end.point)
            lat, lon = projection.to_lat_lon((x, y))[0].round(DEGREE_DIGITS).tolist()
            height = (1 - share) * start.item.position[2] + share * end.item.position[2]
            position = (lat, lon, round(height, 2) or end.item.position[2])
            item = Item(MavCommand.WAYPOINT, (0, 0, 0, None), position, end.item.frame)
            found.append(StoredItem(item, (x, y), start.distance + share * length, True))
        found.append(end)
    return found
