"""One vehicle's progress along its tour, judged from its positions."""

import math
from collections.abc import Container
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from ras_planner.mission.locator import VehicleState
from ras_planner.model import Point, Segment, Tour, Trajectory

VISIT_RADIUS = 0.1  # of the turn radius, unless the user sets one

# Up to this fraction of the turn radius, a chord strays from an arc by under a fiftieth of it.
SHORT_STEP = 0.4
# The odometer counts steps of this fraction, so that jitter on the ground uses no range.
_ODOMETER_STEP = 0.05
_LONGEST_BRIDGE = 300.0  # seconds unheard, after which a vehicle may have been anywhere
_SPEED_SLACK = 1.5
_ON_COURSE = math.radians(30)
_MOST_BRIDGE_POSES = 100_000
_MOSTLY_FLOWN = 0.9
_JUST_SHORT = 0.5  # turn radii


class Bridge(NamedTuple):
    """The stretch of its tour that a vehicle must have flown between two reports."""

    length: float
    targets: tuple[str, ...]


class Stretch(NamedTuple):
    """What a vehicle is about to fly: a leg to each of `targets`, and one more leg after them."""

    legs: list[list[Segment]]
    targets: list[str]
    ends_tour: bool


def distance_to_step(point: Point, start: VehicleState, end: VehicleState) -> float:
    dx = end.x - start.x
    dy = end.y - start.y
    px = point[0] - start.x
    py = point[1] - start.y
    share = min(max((px * dx + py * dy) / (dx * dx + dy * dy or 1.0), 0.0), 1.0)
    return math.hypot(px - share * dx, py - share * dy)


@dataclass
class Flight:
    """What outlives each plan, and how far the present tour has got."""

    home: Point | None = None
    flown: float = 0.0
    last: VehicleState | None = None
    counted_to: Point | None = None
    flown_before_tour: float = 0.0
    finished: bool = False

    def count(self, state: VehicleState, turn_radius: float) -> None:
        """Advance the odometer."""
        here = (state.x, state.y)
        step = math.dist(self.counted_to or here, here)
        if self.counted_to is None or step >= _ODOMETER_STEP * turn_radius:
            self.flown = self.flown + step
            self.counted_to = here

    def has_flown_most_of(self, tour: Tour) -> bool:
        return self.flown - self.flown_before_tour >= _MOSTLY_FLOWN * tour.length


class TourTracker:
    """A tour with what is needed to find a vehicle on it."""

    def __init__(self, tour: Tour) -> None:
        self.tour = tour
        x, y, _ = Trajectory(tour).joints[-1].tolist()
        self.end = (x, y)
        self._distances = Trajectory(tour).target_distances
        self._joints = np.cumsum([0.0, *(segment.length for segment in tour.segments)])

    def bridge(
        self, last: VehicleState, state: VehicleState, radius: float, visited: Container[str]
    ) -> Bridge | None:
        """Return the stretch between two reports on the tour, if the time between allows it."""
        elapsed = state.time - last.time
        if not self.tour.segments or not 0 < elapsed <= _LONGEST_BRIDGE:
            return None
        begin = self._locate(last, radius, visited)
        if begin is None:
            return None
        reach = _SPEED_SLACK * max(self.tour.speed, last.speed, state.speed) * elapsed
        end = self._find(state, begin, begin + reach, radius)
        if end is None:
            return None
        first, stop = np.searchsorted(self._distances, [begin, end + 1e-6]).tolist()
        return Bridge(end - begin, self.tour.targets[first:stop])

    def ahead(
        self, state: VehicleState, length: float, radius: float, visited: Container[str]
    ) -> Stretch | None:
        """Return the next `length` metres of the tour, if the vehicle is on it."""
        begin = self._locate(state, radius, visited)
        if begin is None:
            return None
        x, y, yaw = Trajectory(self.tour).poses_at(begin)[0].tolist()
        begin += (state.x - x) * math.cos(yaw) + (state.y - y) * math.sin(yaw)
        end = begin + length
        # From just short of a target or of home, the least error would cost a whole circle.
        goals = np.append(self._distances, self.tour.length)
        close = goals[(goals > end) & (goals < end + _JUST_SHORT * self.tour.turn_radius)]
        end = float(close.max(initial=end))
        first, stop = np.searchsorted(self._distances, [begin, end], side="right").tolist()
        marks = [begin, *self._distances[first:stop].tolist(), end]
        legs = [self._between(low, high) for low, high in pairwise(marks)]
        return Stretch(legs, list(self.tour.targets[first:stop]), end >= self.tour.length)

    def _between(self, low: float, high: float) -> list[Segment]:
        lengths = np.diff(np.clip(self._joints, low, high))
        kept = np.flatnonzero(lengths > 0).tolist()
        return [Segment(self.tour.segments[i].type, float(lengths[i])) for i in kept]

    def _locate(self, state: VehicleState, radius: float, visited: Container[str]) -> float | None:
        """Return how far along the vehicle is, looking from the last target visited in order."""
        done = sum(1 for _ in takewhile(visited.__contains__, self.tour.targets))
        since = float(self._distances[done - 1]) - 2 * radius if done else 0.0
        return self._find(state, since, self.tour.length, radius)

    def _find(self, state: VehicleState, low: float, high: float, radius: float) -> float | None:
        """Return the first distance in a range at which the tour has this place and course."""
        low, high = max(low, 0.0), min(high, self.tour.length)
        count = min(math.ceil(2 * (high - low) / radius) + 1, _MOST_BRIDGE_POSES)
        along = np.linspace(low, high, count)
        x, y, yaw = Trajectory(self.tour).poses_at(along).T
        apart = np.hypot(x - state.x, y - state.y)
        fits = (apart <= radius) & (np.cos(yaw - state.yaw) >= math.cos(_ON_COURSE))
        if not fits.any():
            return None
        index = int(np.argmax(fits))
        while index + 1 < count and apart[index + 1] < apart[index]:
            index += 1
        return float(along[index])
