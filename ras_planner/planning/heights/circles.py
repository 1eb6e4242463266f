"""Circles in which to climb or sink, where to start earlier will not do."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Pose, Segment, Tour, Trajectory
from ras_planner.model.trajectory import LETTER, Floats, joined
from ras_planner.planning.heights.corridor import (
    ROUNDING,
    Corridor,
    Rates,
    lowest_way,
    needed_ahead,
)

MAX_CIRCLES = 2_000  # On one path
_PLACES_TRIED = (6, 60)  # The second only if none of the first does well
_DOES_WELL = 0.7  # Of what one circle could gain
_LEAST_GAIN = 1.0  # metres
_NO_STATION = -1

Indices = NDArray[np.intp]


class Lap(NamedTuple):
    """One whole circle, begun so far along a path."""

    distance: float
    side: int  # 1 to the left, -1 to the right


class Blocked(NamedTuple):
    """The station at which no height will do, and by how many metres."""

    station: int
    excess: float


class LapFinder(NamedTuple):
    """`survey` gives the corridors of the circles at some stations, on some sides, as rows.

    `is_clear` says whether the zones leave room for one.
    """

    rates: Rates
    survey: Callable[[Indices, Indices], Corridor]
    is_clear: Callable[[int, int], bool]

    def laps(
        self, corridor: Corridor, stations: Indices, may_circle: NDArray[np.bool_]
    ) -> list[tuple[int, int]] | Blocked:
        """Return the station and side of each circle that it takes to get through a corridor.

        `stations` gives the path's station at each of the corridor's.
        """
        narrow = corridor.lowest - corridor.highest
        if narrow.max() > ROUNDING:
            return Blocked(int(stations[np.argmax(narrow)]), float(narrow.max()))
        free = np.where(may_circle, stations, _NO_STATION)
        laps: list[tuple[int, int]] = []
        while True:
            for sinking in (False, True):
                order = slice(None, None, -1 if sinking else 1)
                ahead = corridor.backwards() if sinking else corridor
                needed = needed_ahead(ahead.seconds, ahead.lowest, self.rates[sinking])
                too_high = np.flatnonzero(needed > ahead.highest + ROUNDING)
                if len(too_high):
                    break
            else:
                return laps
            stuck = int(too_high[-1])
            found = self._best(ahead, needed, free[order], stuck, sinking)
            if found is None or len(laps) >= MAX_CIRCLES:
                excess = float(needed[stuck] - ahead.highest[stuck])
                return Blocked(int(stations[order][stuck]), excess)
            index, side, circle = found
            index = len(free) - 1 - index if sinking else index
            laps.append((int(stations[index]), side))
            corridor = _spliced(corridor, index, circle)
            added = len(circle.seconds) - 1
            stations = np.insert(stations, index, np.full(added, stations[index]))
            free = np.insert(free, index, [free[index], *[_NO_STATION] * (added - 1)])

    def _best(
        self, corridor: Corridor, needed: Floats, free: Indices, stuck: int, sinking: bool
    ) -> tuple[int, int, Corridor] | None:
        """Return the circle, between `stuck` and the rise after it, that lowers the need most."""
        rate = self.rates[sinking]
        summit = stuck + int(np.argmax(needed[stuck:] <= corridor.lowest[stuck:] + ROUNDING))
        between = stuck + 1 + np.flatnonzero(free[stuck + 1 : summit + 1] != _NO_STATION)
        excess = needed[stuck] - corridor.highest[stuck] + _LEAST_GAIN
        for count in _PLACES_TRIED if len(between) else ():
            picks = np.unique(np.linspace(0, len(between) - 1, count).round().astype(int))
            indices = np.repeat(between[picks], 2)
            sides = np.tile([1, -1], len(picks))
            circles = self.survey(free[indices], sides)
            gains = self._gains(circles, needed[indices], sinking)
            enough = min(excess, _DOES_WELL * rate * circles.seconds[:, -1].min())
            least = _LEAST_GAIN if count == _PLACES_TRIED[-1] else enough
            # Of those that do about as well, the first is taken: height gained early is safer.
            for row in np.argsort(-np.minimum(gains, excess).round(), kind="stable").tolist():
                if gains[row] >= least and self.is_clear(free[indices[row]], sides[row]):
                    circle = Corridor(*(each[row] for each in circles))
                    return int(indices[row]), int(sides[row]), circle
        return None

    def _gains(self, circles: Corridor, on_leaving: Floats, sinking: bool) -> Floats:
        """Return how much lower each circle may be entered than left, or 0 if it does not fit."""
        seconds, lowest, highest = circles.backwards() if sinking else circles
        lowest = lowest.copy()
        lowest[:, -1] = np.maximum(lowest[:, -1], on_leaving)
        rates = Rates(self.rates.sink, self.rates.climb) if sinking else self.rates
        way = lowest_way(seconds, lowest, rates)
        return np.where((way <= highest + ROUNDING).all(axis=1), on_leaving - way[:, 0], 0.0)


def circle_poses(poses: Floats, sides: Indices, radius: float, turns: Floats) -> Floats:
    """Return, for each pose, a row of the poses after turning by each of some angles."""
    x, y, yaw = poses.T[:, :, None]
    side = sides[:, None]
    yaws = yaw + side * turns
    east = x + side * radius * (np.sin(yaws) - np.sin(yaw))
    north = y - side * radius * (np.cos(yaws) - np.cos(yaw))
    return np.stack([east, north, yaws], axis=-1)


def one_lap(path: Tour, pose: Pose, side: int) -> Tour:
    circle = Segment(LETTER[side], math.tau * path.turn_radius)
    return replace(path, start=pose, segments=(circle,), targets=(), arrivals=(), spans=())


def with_laps(path: Tour, laps: Sequence[Lap]) -> Tour:
    """Return the path with circles in it. Those at one place are flown in the order given."""
    path = replace(path, heights=(), profile=())
    for distance, side in sorted(laps, key=lambda lap: lap.distance)[::-1]:
        before, after = Trajectory(path).split(_at_a_joint(path, distance))
        path = joined(joined(before, one_lap(path, after.start, side)), after)
    return path


def _at_a_joint(path: Tour, distance: float) -> float:
    """Move a distance onto a segment's end that it misses only by rounding."""
    joints = Trajectory(path).joint_distances
    nearest = float(joints[np.argmin(np.abs(joints - distance))])
    return nearest if abs(nearest - distance) < 1e-6 else distance


def _spliced(corridor: Corridor, index: int, circle: Corridor) -> Corridor:
    seconds, lowest, highest = corridor
    lap = circle.seconds[-1]
    times = [seconds[: index + 1], seconds[index] + circle.seconds[1:-1], seconds[index:] + lap]
    return Corridor(
        np.concatenate(times),
        np.concatenate([lowest[: index + 1], circle.lowest[1:-1], lowest[index:]]),
        np.concatenate([highest[: index + 1], circle.highest[1:-1], highest[index:]]),
    )
