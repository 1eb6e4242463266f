"""Where a vehicle is, and when: the one place that flies a tour's segments.

Distances are metres along the tour. Arrays of poses have rows of (x, y, yaw); yaw is not wrapped.
"""

import math
from bisect import bisect_right
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.model.cost import leg_seconds, range_used
from ras_planner.model.geometry import along_arc

if TYPE_CHECKING:
    from ras_planner.model.result import Tour

Floats = NDArray[np.float64]
Corners = tuple[tuple[float, float], ...]  # Pairs of a distance and a height, linear between

LETTER = {1: "L", 0: "S", -1: "R"}
TURN = {letter: turn for turn, letter in LETTER.items()}

# However coarse a polyline, a chord stands for no more of an arc than this.
MAX_ARC_STEP = math.pi / 4
_HALVINGS = 48  # Of a range of distances, which leaves only rounding.
_NEARLY_ALL = 1 - 1e-15  # Of a segment that is split: rounding must leave something of it.


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float


class Segment(NamedTuple):
    """A left arc "L", a straight line "S" or a right arc "R"."""

    type: str
    length: float


class Arrival(NamedTuple):
    """The moment at which a tour is over one of its targets."""

    target: str
    distance: float
    time: float


class Polyline(NamedTuple):
    distances: Floats
    poses: Floats

    @property
    def points(self) -> Floats:
        return self.poses[:, :2]


class Trajectory:
    """A tour in space and time. It works out what it is asked for, once."""

    def __init__(self, tour: "Tour") -> None:
        self.tour = tour
        self.length = tour.length

    @property
    def duration(self) -> float:
        if self.tour.wind is None:
            return leg_seconds(self.length, self.tour.speed)
        return float(self.joint_times[-1])

    @property
    def range_used(self) -> float:
        """The duration times the speed, which in still air is exactly the length."""
        if self.tour.wind is None:
            return self.length
        return range_used(self.duration, self.tour.speed)

    def times_at(self, distances: ArrayLike) -> Floats:
        """Return the seconds from the start to each distance."""
        along = np.asarray(distances, dtype=float)
        if self.tour.wind is None or not self.tour.segments:
            return leg_seconds(along, self.tour.speed)
        begins = self.joint_distances[:-1]
        index = np.clip(np.searchsorted(begins, along, side="right") - 1, 0, None)
        return self.joint_times[index] + self._seconds_within(index, along - begins[index])

    def distances_at(self, times: ArrayLike) -> Floats:
        """Return how far along it is after so many seconds: the inverse of `times_at`."""
        seconds = np.asarray(times, dtype=float)
        wind = self.tour.wind
        if wind is None or not self.tour.segments:
            return seconds * self.tour.speed
        index = np.clip(np.searchsorted(self.joint_times[:-1], seconds, side="right") - 1, 0, None)
        left = seconds - self.joint_times[index]
        low = left * (self.tour.speed - wind.speed)
        high = left * (self.tour.speed + wind.speed)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = np.abs(self._seconds_within(index, middle)) < np.abs(left)
            low = np.where(short, middle, low)
            high = np.where(short, high, middle)
        return self.joint_distances[index] + (low + high) / 2

    @cached_property
    def joint_times(self) -> Floats:
        """0, then the seconds at the end of each segment."""
        return _running_sum(self._seconds_within(np.arange(len(self._lengths)), self._lengths))

    def heights_at(self, distances: ArrayLike) -> Floats:
        corners = np.array(self.tour.heights or [(0.0, self.tour.altitude)], dtype=float)
        return np.interp(np.asarray(distances, dtype=float), corners[:, 0], corners[:, 1])

    @cached_property
    def joint_distances(self) -> Floats:
        """0, then the distance at the end of each segment."""
        return _running_sum(self._lengths)

    @cached_property
    def joints(self) -> Floats:
        """The start, then the pose at the end of each segment."""
        yaws = self.tour.start.yaw + _running_sum(self._curvatures * self._lengths)[:-1]
        steps = _displacements(yaws, self._curvatures, self._lengths)
        return np.array(self.tour.start) + _running_sum(steps)

    @cached_property
    def end(self) -> Pose:
        return Pose(*self.joints[-1].tolist())

    @cached_property
    def target_distances(self) -> Floats:
        return self.joint_distances[list(self.tour.arrivals)]

    @property
    def target_poses(self) -> Floats:
        return self.joints[list(self.tour.arrivals)]

    @property
    def passes(self) -> list[tuple[float, float]]:
        """The distances at which each pass along a line begins and ends."""
        ends = zip(self.target_distances.tolist(), self.tour.spans, strict=False)
        return [(end - span, end) for end, span in ends if span]

    def arrivals(self) -> list[Arrival]:
        distances = self.target_distances
        times = self.times_at(distances)
        return list(map(Arrival, self.tour.targets, distances.tolist(), times.tolist()))

    def pose_at(self, distance: float) -> Pose:
        """Return the pose after one distance; a distance past either end gives that end."""
        begins, poses = self._joint_lists
        index = max(bisect_right(begins, distance) - 1, 0)
        if index == len(self.tour.segments):
            return self.end
        into = max(distance - begins[index], 0.0)
        turn = TURN[self.tour.segments[index].type] * into / self.tour.turn_radius
        x, y, yaw = poses[index]
        return Pose(*along_arc(x, y, yaw, into, turn))

    def poses_at(self, distances: ArrayLike) -> Floats:
        """As `pose_at`, for many distances at once."""
        along = np.atleast_1d(np.asarray(distances, dtype=float))
        if not self.tour.segments:
            return np.tile(self.joints[0], (len(along), 1))
        begins = self.joint_distances[:-1]
        index = np.clip(np.searchsorted(begins, along, side="right") - 1, 0, None)
        return self._poses_within(index, np.clip(along - begins[index], 0, self._lengths[index]))

    def polyline(
        self, max_error: float = 0.1, max_step: float = math.inf, max_poses: int | None = None
    ) -> Polyline:
        """Return poses that include every segment's ends, and so every target.

        No chord strays more than `max_error` from its arc, or spans more than `max_step`. To fit
        `max_poses` both are relaxed, but never past an eighth of a circle per chord: a tour that
        needs more poses than that gets them.
        """
        counts = self._chords_per_segment(max_error, max_step, max_poses)
        index = np.repeat(np.arange(len(counts)), counts)
        nth = np.arange(1, len(index) + 1) - np.repeat(np.cumsum(counts) - counts, counts)
        into = self._lengths[index] * (nth / counts[index])
        return Polyline(
            np.concatenate([[0.0], self.joint_distances[index] + into]),
            np.vstack([self.tour.start, self._poses_within(index, into)]),
        )

    def split(self, distance: float) -> tuple["Tour", "Tour"]:
        """Return the tour up to a distance, with the targets reached by then, and the rest."""
        tour = self.tour
        if distance <= 0:
            empty = replace(tour, targets=(), segments=(), arrivals=(), spans=())
            return replace(empty, heights=tour.heights[:1], profile=tour.profile[:1]), tour
        begins, _ = self._joint_lists
        whole = bisect_right(begins, distance) - 1  # So many segments lie wholly before it.
        before = list(tour.segments[:whole])
        after = list(tour.segments[whole:])
        if after and (into := min(distance - begins[whole], after[0].length * _NEARLY_ALL)):
            before.append(after[0]._replace(length=into))
            after[0] = after[0]._replace(length=after[0].length - into)
        reached = bisect_right(tour.arrivals, whole)
        heights = _cut(tour.heights, min(distance, self.length))
        profile = _cut(tour.profile, min(distance, self.length))
        first = replace(
            tour,
            heights=heights[0],
            profile=profile[0],
            targets=tour.targets[:reached],
            segments=tuple(before),
            arrivals=tour.arrivals[:reached],
            spans=tour.spans[:reached],
        )
        rest = replace(
            tour,
            start=self.pose_at(distance),
            heights=heights[1],
            profile=profile[1],
            targets=tour.targets[reached:],
            segments=tuple(after),
            arrivals=tuple(arrival - whole for arrival in tour.arrivals[reached:]),
            spans=tour.spans[reached:],
        )
        return first, rest

    @cached_property
    def _lengths(self) -> Floats:
        return np.array([segment.length for segment in self.tour.segments], dtype=float)

    @cached_property
    def _curvatures(self) -> Floats:
        turns = np.array([TURN[segment.type] for segment in self.tour.segments], dtype=float)
        return turns / self.tour.turn_radius

    @cached_property
    def _joint_lists(self) -> tuple[list[float], list[list[float]]]:
        """Lists are several times quicker than arrays to read one item from."""
        return self.joint_distances.tolist(), self.joints.tolist()

    def _seconds_within(self, index: NDArray[np.intp], into: Floats) -> Floats:
        wind = self.tour.wind
        if wind is None:
            return leg_seconds(into, self.tour.speed)
        turns = self._curvatures[index] * into
        return wind.seconds(self.tour.speed, self.joints[index, 2], turns, into)

    def _poses_within(self, index: NDArray[np.intp], into: Floats) -> Floats:
        base = self.joints[index]
        return base + _displacements(base[:, 2], self._curvatures[index], into)

    def _chords_per_segment(
        self, max_error: float, max_step: float, max_poses: int | None
    ) -> NDArray[np.intp]:
        angle = np.abs(self._curvatures) * self._lengths
        arc_step = 4 * math.asin(math.sqrt(min(max_error / (2 * self.tour.turn_radius), 1.0)))
        fewest = np.maximum(np.ceil(angle / MAX_ARC_STEP), 1)
        wanted = np.ceil(np.maximum(angle / arc_step, self._lengths / max_step))
        extra = np.maximum(wanted - fewest, 0)
        if max_poses is not None and extra.any():
            extra = np.floor(extra * np.clip((max_poses - 1 - fewest.sum()) / extra.sum(), 0, 1))
        return (fewest + extra).astype(np.intp)


def joined(first: "Tour", rest: "Tour") -> "Tour":
    """Return one tour that flies both. `rest` starts where `first` ends."""
    return replace(
        rest,
        start=first.start,
        targets=first.targets + rest.targets,
        segments=first.segments + rest.segments,
        arrivals=first.arrivals + tuple(len(first.segments) + count for count in rest.arrivals),
        spans=(*_spans(first), *_spans(rest)) if first.spans or rest.spans else (),
        heights=_run_on(first.heights, rest.heights, first.length),
        profile=_run_on(first.profile, rest.profile, first.length),
    )


def _cut(corners: Corners, distance: float) -> tuple[Corners, Corners]:
    if not corners:
        return (), ()
    height = float(np.interp(distance, *np.transpose(corners)))
    before = (corner for corner in corners if corner[0] < distance)
    after = ((along - distance, at) for along, at in corners if along > distance)
    return (*before, (distance, height)), ((0.0, height), *after)


def _run_on(first: Corners, rest: Corners, length: float) -> Corners:
    """Heights are known of the whole only if they are of both its parts."""
    if not (rest and (first or not length)):
        return ()
    return (*(c for c in first if c[0] < length), *((length + along, at) for along, at in rest))


def _spans(tour: "Tour") -> tuple[float, ...]:
    return tour.spans or (0.0,) * len(tour.targets)


def _displacements(yaws: Floats, curvatures: Floats, lengths: Floats) -> Floats:
    """`along_arc` for arrays, less the poses that the arcs begin at."""
    turns = curvatures * lengths
    chords = lengths * np.sinc(turns / math.tau)
    courses = yaws + turns / 2
    return np.column_stack([chords * np.cos(courses), chords * np.sin(courses), turns])


def _running_sum(values: Floats) -> Floats:
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])
