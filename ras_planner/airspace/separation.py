"""How close vehicles come to each other, if all set off at once at their own speeds."""

import math
from collections.abc import Sequence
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


class _TimedTrack(NamedTuple):
    times: Floats
    places: np.ndarray  # x + iy
    box: tuple[float, float, float, float]


def _track(tour: Tour) -> _TimedTrack:
    trajectory = Trajectory(tour)
    line = trajectory.polyline(CHORD_ERROR, max_poses=MAX_SAMPLES)
    x, y = line.points.T
    box = (x.min(), y.min(), x.max(), y.max())
    return _TimedTrack(trajectory.times_at(line.distances), x + 1j * y, box)


def _boxes_apart(a: _TimedTrack, b: _TimedTrack) -> float:
    return math.hypot(*(max(a.box[i] - b.box[i + 2], b.box[i] - a.box[i + 2], 0) for i in (0, 1)))


def _closest(a: _TimedTrack, b: _TimedTrack) -> tuple[float, float]:
    """Between samples both fly straight, so each interval's closest moment is found exactly."""
    times = np.union1d(a.times, b.times)
    times = times[times <= min(a.times[-1], b.times[-1])]
    offset = np.interp(times, a.times, a.places) - np.interp(times, b.times, b.places)
    drift = np.diff(offset)
    closing = -(offset[:-1] * drift.conj()).real
    share = np.clip(closing / np.maximum(np.abs(drift) ** 2, 1e-30), 0, 1)
    apart = np.abs(offset[:-1] + share * drift)
    i = int(np.argmin(apart))
    return float(apart[i]), float(times[i] + share[i] * (times[i + 1] - times[i]))


def least_separations(tours: Sequence[Tour], below: float = math.inf) -> list[Separation]:
    """Return each pair's least distance in three dimensions while both fly, closest first.

    Only pairs that come closer than `below` are returned. The work grows with the pairs.
    """
    tracks: dict[str, _TimedTrack] = {}
    found = []
    for a, b in combinations([tour for tour in tours if tour.segments], 2):
        height = abs(a.altitude - b.altitude)
        if height >= below:
            continue
        for tour in (a, b):
            if tour.vehicle not in tracks:
                tracks[tour.vehicle] = _track(tour)
        if _boxes_apart(tracks[a.vehicle], tracks[b.vehicle]) < below:
            level, time = _closest(tracks[a.vehicle], tracks[b.vehicle])
            found.append(Separation(a.vehicle, b.vehicle, math.hypot(level, height), time))
    return sorted((pair for pair in found if pair.distance < below), key=lambda p: p.distance)
