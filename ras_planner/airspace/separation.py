"""How close vehicles come to each other, if each keeps to its departure and its speed."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ras_planner.model import Tour
from ras_planner.model.trajectory import Floats, Trajectory

CHORD_ERROR = 0.1  # metres
MAX_SAMPLES = 20_000  # A tour that needs more has its chords lengthened.


class Separation(NamedTuple):
    first: str
    second: str
    distance: float
    time: float


class TimedTrack:
    """A tour as straight lines in space and time, worked out when they are first needed."""

    def __init__(self, tour: Tour) -> None:
        self.tour = tour
        self.begins = tour.departure
        self.ends = tour.departure + tour.duration
        # Homes may lie at different heights, so over terrain all count from sea level.
        self._corners = tour.profile or tour.heights or ((0.0, tour.altitude),)
        heights = [height for _, height in self._corners]
        self.lowest = min(heights)
        self.highest = max(heights)

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """Times, and rows of x, of y and of height."""
        trajectory = Trajectory(self.tour)
        line = trajectory.polyline(CHORD_ERROR, max_poses=MAX_SAMPLES)
        corners = [distance for distance, _ in self._corners if distance < self.tour.length]
        distances = np.union1d(line.distances, corners)
        x, y = (np.interp(distances, line.distances, axis) for axis in line.points.T)
        places = np.array([x, y, np.interp(distances, *np.transpose(self._corners))])
        return self.begins + trajectory.times_at(distances), places

    @cached_property
    def box(self) -> list[float]:
        _, places = self.samples
        return [*places[:2].min(axis=1).tolist(), *places[:2].max(axis=1).tolist()]

    def at(self, times: Floats) -> Floats:
        known, places = self.samples
        return np.array([np.interp(times, known, axis) for axis in places])


def _boxes_apart(a: TimedTrack, b: TimedTrack) -> float:
    return math.hypot(*(max(a.box[i] - b.box[i + 2], b.box[i] - a.box[i + 2], 0) for i in (0, 1)))


def closest(a: TimedTrack, b: TimedTrack, below: float) -> Separation | None:
    """Return the least distance of two vehicles while both fly, if that is under `below`."""
    begins = max(a.begins, b.begins)
    ends = min(a.ends, b.ends)
    if begins >= ends or max(a.lowest - b.highest, b.lowest - a.highest) >= below:
        return None
    if _boxes_apart(a, b) >= below:
        return None
    # Between samples both fly straight, so each interval's closest moment is found exactly.
    times = np.union1d(a.samples[0], b.samples[0])
    times = np.concatenate([[begins], times[(times > begins) & (times < ends)], [ends]])
    offset = a.at(times) - b.at(times)
    drift = np.diff(offset)
    closing = -(offset[:, :-1] * drift).sum(axis=0)
    share = np.clip(closing / np.maximum((drift**2).sum(axis=0), 1e-30), 0, 1)
    apart = np.linalg.norm(offset[:, :-1] + share * drift, axis=0)
    i = int(np.argmin(apart))
    time = float(times[i] + share[i] * (times[i + 1] - times[i]))
    pair = Separation(a.tour.vehicle, b.tour.vehicle, float(apart[i]), time)
    return pair if pair.distance < below else None


def least_separations(tours: Sequence[Tour], below: float = math.inf) -> list[Separation]:
    """Return each pair's least distance in three dimensions while both fly, closest first.

    Only pairs that come closer than `below` are returned. The work grows with the pairs.
    """
    tracks = [TimedTrack(tour) for tour in tours if tour.segments]
    found = (closest(a, b, below) for a, b in combinations(tracks, 2))
    return sorted(filter(None, found), key=lambda pair: pair.distance)
