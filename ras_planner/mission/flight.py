"""One vehicle's progress along its tour, judged from its positions."""

import math
from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ras_planner.dubins.sampling import joints, poses_at, target_distances
from ras_planner.mission.locator import State
from ras_planner.model import Point, Tour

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


class Bridge(NamedTuple):
    """The stretch of its tour that a vehicle must have flown between two reports."""

    length: float
    targets: tuple[str, ...]


def distance_to_step(point: Point, start: State, end: State) -> float:
    dx, dy, px, py = end.x - start.x, end.y - start.y, point[0] - start.x, point[1] - start.y
    share = min(max((px * dx + py * dy) / (dx * dx + dy * dy or 1.0), 0.0), 1.0)
    return math.hypot(px - share * dx, py - share * dy)


@dataclass
class Flight:
    """What outlives each plan, and how far the present tour has got."""

    home: Point | None = None
    flown: float = 0.0
    last: State | None = None
    counted_to: Point | None = None
    flown_before_tour: float = 0.0
    finished: bool = False

    def count(self, state: State, turn_radius: float) -> None:
        """Advance the odometer."""
        here = (state.x, state.y)
        step = math.dist(self.counted_to or here, here)
        if self.counted_to is None or step >= _ODOMETER_STEP * turn_radius:
            self.flown, self.counted_to = self.flown + step, here

    def has_flown_most_of(self, tour: Tour) -> bool:
        return self.flown - self.flown_before_tour >= _MOSTLY_FLOWN * tour.length


class Route:
    """A tour with what is needed to find a vehicle on it."""

    def __init__(self, tour: Tour) -> None:
        self.tour = tour
        x, y, _ = joints(tour)[-1].tolist()
        self.end = (x, y)
        self._distances = target_distances(tour)

    def bridge(
        self, last: State, state: State, radius: float, visited: Container[str]
    ) -> Bridge | None:
        """Return the stretch between two reports on the tour, if the time between allows it."""
        elapsed = state.time - last.time
        if not self.tour.segments or not 0 < elapsed <= _LONGEST_BRIDGE:
            return None
        ahead = next((i for i, t in enumerate(self.tour.targets) if t not in visited), None)
        marks = [0.0, *self._distances.tolist(), self.tour.length]
        leg = len(self.tour.targets) if ahead is None else ahead
        begin = self._find(last, marks[leg] - 2 * radius, self.tour.length, radius)
        if begin is None:
            return None
        reach = _SPEED_SLACK * max(self.tour.speed, last.speed, state.speed) * elapsed
        end = self._find(state, begin, begin + reach, radius)
        if end is None:
            return None
        first, stop = np.searchsorted(self._distances, [begin, end + 1e-6]).tolist()
        return Bridge(end - begin, self.tour.targets[first:stop])

    def _find(self, state: State, low: float, high: float, radius: float) -> float | None:
        """Return the first distance in a range at which the tour has this place and course."""
        low, high = max(low, 0.0), min(high, self.tour.length)
        count = min(math.ceil(2 * (high - low) / radius) + 1, _MOST_BRIDGE_POSES)
        along = np.linspace(low, high, count)
        x, y, yaw = poses_at(self.tour, along).T
        apart = np.hypot(x - state.x, y - state.y)
        fits = (apart <= radius) & (np.cos(yaw - state.yaw) >= math.cos(_ON_COURSE))
        if not fits.any():
            return None
        index = int(np.argmax(fits))
        while index + 1 < count and apart[index + 1] < apart[index]:
            index += 1
        return float(along[index])
