"""The final check's own flight of a tour: each arc is a rotation about its centre."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Pose, Tour, Wind

Places = NDArray[np.complex128]  # x + iy

SPAN_TOLERANCE = 1e-5  # Metres

_SIDE = {"L": 1.0, "S": 0.0, "R": -1.0}
_ARC_STEP = 0.2  # Radians. An arc is timed in steps of at most this, by Gauss's rule.
_SAMPLES_PER_STEP = 8


class FlownTour:
    """`places` and `yaws` hold the start, then the end of each segment."""

    def __init__(self, tour: Tour) -> None:
        self._tour = tour
        self.radius = tour.turn_radius
        self.speed = tour.speed
        self.sides = np.array([_SIDE.get(each.type, np.nan) for each in tour.segments], dtype=float)
        self.lengths = np.array([each.length for each in tour.segments], dtype=float)
        turned = np.cumsum(self.sides * self.lengths / self.radius)
        self.yaws = tour.start.yaw + np.concatenate([[0.0], turned])
        moved = np.cumsum(self._moves(np.arange(len(self.lengths)), self.lengths))
        self.places = complex(tour.start.x, tour.start.y) + np.concatenate([[0.0], moved])

    def places_at(self, segments: NDArray[np.intp], into: NDArray[np.float64]) -> Places:
        """Return the places that lie so many metres `into` those segments."""
        return self.places[segments] + self._moves(segments, into)

    def span(self, arrival: int, length: float) -> range:
        """Return the segments that make up the last `length` metres before an arrival."""
        first = arrival
        while first > 0 and length > SPAN_TOLERANCE:
            first -= 1
            length -= self.lengths[first]
        return range(first, arrival)

    def chords(self, segments: NDArray[np.intp], error: float) -> tuple[Places, Places]:
        """Return the starts and ends of straight lines within `error` of those segments."""
        longest = math.sqrt(8 * error * self.radius)
        arc_lengths = np.abs(self.sides[segments]) * self.lengths[segments]
        counts = 1 + (arc_lengths // longest).astype(np.intp)
        owners = np.repeat(segments, counts)
        steps = self.lengths[owners] / np.repeat(counts, counts)
        nth = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
        return self.places_at(owners, nth * steps), self.places_at(owners, (nth + 1) * steps)

    def part(self, begin: float, end: float) -> "FlownTour":
        """Return what is flown from one distance to another."""
        ends = np.cumsum(self.lengths)
        if begin <= 0 and end >= ends[-1]:
            return self
        first, last = np.minimum(np.searchsorted(ends, [begin, end], side="right"), len(ends) - 1)
        begins = ends - self.lengths
        lengths = np.maximum(np.minimum(ends, end) - np.maximum(begins, begin), 0.0)
        into = min(begin, ends[first]) - begins[first]
        (place,) = self.places_at(np.array([first]), np.array([into]))
        yaw = self.yaws[first] + self.sides[first] * into / self.radius
        segments = [
            self._tour.segments[index]._replace(length=lengths[index])
            for index in range(first, last + 1)
        ]
        start = Pose(place.real, place.imag, yaw)
        return FlownTour(replace(self._tour, start=start, segments=tuple(segments)))

    def range_used(self, wind: Wind | None) -> float:
        """Return the metres flown through the air, from the wind triangle along the track."""
        if wind is None:
            return math.fsum(self.lengths.tolist())
        turns = self.sides * self.lengths / self.radius
        counts = 1 + np.nan_to_num(np.abs(turns) / _ARC_STEP).astype(np.intp)
        segments = np.repeat(np.arange(len(counts)), counts)
        steps = np.arange(len(segments)) - (np.cumsum(counts) - counts)[segments]
        seconds = 0.0
        for place, weight in zip(*np.polynomial.legendre.leggauss(_SAMPLES_PER_STEP), strict=True):
            courses = self.yaws[segments] + (turns / counts)[segments] * (steps + (place + 1) / 2)
            over_ground = ground_speeds(self.speed, wind, courses)
            seconds += weight / 2 * ((self.lengths / counts)[segments] / over_ground).sum()
        return float(seconds * self.speed)

    def _moves(self, segments: NDArray[np.intp], into: NDArray[np.float64]) -> Places:
        ahead = np.exp(1j * self.yaws[segments])
        sides = self.sides[segments]
        to_centre = 1j * sides * self.radius * ahead
        round_centre = -to_centre * np.expm1(1j * sides * into / self.radius)
        return np.where(sides == 0, into * ahead, round_centre)


def ground_speeds(airspeed: float, wind: Wind, courses: NDArray[np.float64]) -> NDArray[np.float64]:
    angles = courses - math.radians(90 - wind.from_deg)
    return np.sqrt(airspeed**2 - (wind.speed * np.sin(angles)) ** 2) - wind.speed * np.cos(angles)
