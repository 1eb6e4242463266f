"""Finding a vehicle on its tour, and following it along."""

import math
from dataclasses import replace

import numpy as np

from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Tour, Trajectory, Wind
from ras_planner.model.cost import range_used

# In turn radii. A vehicle is found on its tour within the first distance, and lost past the second:
# a real aircraft strays, and steers back by itself.
FOUND_WITHIN = 0.25
LOST_BEYOND = 0.5
ON_COURSE = math.radians(30)

_SEARCH_EVERY = 0.2  # turn radii flown off the tour
_MOST_POSES_SEARCHED = 100_000


class TourTracker:
    """`distance` is how far along its tour the vehicle is, or was when it left it."""

    def __init__(self, tour: Tour, distance: float = 0.0) -> None:
        self.tour = tour
        self.trajectory = Trajectory(tour)
        self.distance = distance
        self.on_tour = False
        self._since_search = math.inf
        self._timed = self.trajectory

    @property
    def left(self) -> float:
        return self.trajectory.length - self.distance

    def seconds_left(self, wind: Wind | None) -> float:
        return self.seconds_between(self.distance, self.trajectory.length, wind)

    def seconds_between(self, begin: float, end: float, wind: Wind | None) -> float:
        """Time a stretch in the wind that blows now. One that is too strong is taken for none."""
        if wind is not None and wind.speed >= self.tour.speed:
            wind = None
        if self._timed.tour.wind != wind:
            self._timed = Trajectory(replace(self.tour, wind=wind))
        first, last = self._timed.times_at([begin, end]).tolist()
        return last - first

    def range_between(self, begin: float, end: float, wind: Wind | None) -> float:
        if wind is None:
            return end - begin
        return range_used(self.seconds_between(begin, end, wind), self.tour.speed)

    def follow(self, state: VehicleState, step: float) -> None:
        """Take the state that follows on from the last after a short `step`."""
        if self.on_tour:
            distance, apart = self.nearest(state, self.distance + step)
            self.on_tour = apart <= LOST_BEYOND * self.tour.turn_radius
            if self.on_tour:
                self.distance = distance
                return
        self._since_search += step
        if self._since_search >= _SEARCH_EVERY * self.tour.turn_radius:
            self.search(state)

    def search(self, state: VehicleState) -> None:
        """Look for the vehicle on all of its tour, first from where it was last."""
        radius = self.tour.turn_radius
        within = FOUND_WITHIN * radius
        found = self.find(state, self.distance - within, math.inf, within)
        if found is None and self.distance > 0:
            found = self.find(state, 0.0, self.distance, within)
        self.on_tour = found is not None
        self.distance = self.distance if found is None else found
        self._since_search = 0.0

    def find(self, state: VehicleState, low: float, high: float, within: float) -> float | None:
        """Return the first distance in a range at which the tour has this place and course."""
        low, high = max(low, 0.0), min(high, self.trajectory.length)
        count = min(math.ceil(2 * max(high - low, 0.0) / within) + 1, _MOST_POSES_SEARCHED)
        along = np.linspace(low, high, count)
        x, y, yaw = self.trajectory.poses_at(along).T
        reach = within + (high - low) / count / 2
        near = np.hypot(x - state.x, y - state.y) <= reach
        for guess in along[near & (np.cos(yaw - state.yaw) >= math.cos(ON_COURSE))].tolist():
            distance, apart = self.nearest(state, guess)
            if apart <= within:
                return distance
        return None

    def nearest(self, state: VehicleState, guess: float) -> tuple[float, float]:
        """Return the distance along the tour, near `guess`, that is abreast, and how far off."""
        distance = min(guess, self.trajectory.length)
        for _ in range(2):
            x, y, yaw = self.trajectory.pose_at(distance)
            dx, dy = state.x - x, state.y - y
            ahead = dx * math.cos(yaw) + dy * math.sin(yaw)
            moved = min(max(ahead, -distance), self.trajectory.length - distance)
            distance += moved
        return distance, math.hypot(ahead - moved, dy * math.cos(yaw) - dx * math.sin(yaw))
