"""Exact poses along a tour. Arrays of poses have rows of (x, y, yaw); yaw is not wrapped."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.dubins.paths import TURN
from ras_planner.model import Pose, Segment, Tour

Floats = NDArray[np.float64]

# However coarse the sampling, a chord stands for no more of an arc than this.
MAX_ARC_STEP = math.pi / 4


def along_arc(pose: Pose, length: float, turn: float) -> Pose:
    """Return the pose after `length` metres over which the heading changes evenly by `turn`."""
    half = turn / 2
    chord = length * math.sin(half) / half if half else length
    direction = pose.yaw + half
    return Pose(
        pose.x + chord * math.cos(direction), pose.y + chord * math.sin(direction), pose.yaw + turn
    )


def advance(pose: Pose, segment: Segment, radius: float) -> Pose:
    """Return the pose after flying one segment."""
    return along_arc(pose, segment.length, TURN[segment.type] * segment.length / radius)


def _columns(tour: Tour) -> tuple[Floats, Floats]:
    """Return each segment's curvature and length."""
    turns = np.array([TURN[segment.type] for segment in tour.segments], dtype=float)
    return turns / tour.turn_radius, np.array([segment.length for segment in tour.segments])


def _steps(yaw: Floats, curvature: Floats, length: Floats) -> Floats:
    turn = curvature * length
    chord = length * np.sinc(turn / math.tau)
    course = yaw + turn / 2
    return np.column_stack([chord * np.cos(course), chord * np.sin(course), turn])


def _running(values: Floats) -> Floats:
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


def _joints(start: Pose, curvature: Floats, length: Floats) -> Floats:
    yaw = start.yaw + _running(curvature * length)[:-1]
    return np.array(start) + _running(_steps(yaw, curvature, length))


def joints(tour: Tour) -> Floats:
    """Return the start, then the pose at the end of each segment."""
    return _joints(tour.start, *_columns(tour))


def target_distances(tour: Tour) -> Floats:
    """Return the distance flown on reaching each target."""
    return _running(_columns(tour)[1])[list(tour.arrivals)]


def poses_at(tour: Tour, distances: ArrayLike) -> Floats:
    """Return the pose after each distance; distances past either end give that end."""
    along = np.atleast_1d(np.asarray(distances, dtype=float))
    if not tour.segments:
        return np.tile(np.array(tour.start, dtype=float), (len(along), 1))
    curvature, length = _columns(tour)
    begins = _running(length)[:-1]
    index = np.clip(np.searchsorted(begins, along, side="right") - 1, 0, None)
    base = _joints(tour.start, curvature, length)[index]
    rest = np.clip(along - begins[index], 0, length[index])
    return base + _steps(base[:, 2], curvature[index], rest)


def sample_distances(
    tour: Tour, max_error: float = 0.1, max_step: float = math.inf, max_poses: int | None = None
) -> Floats:
    """Return the distances along the tour of the poses that `sample` gives."""
    curvature, length = _columns(tour)
    index, rest = _subdivide(tour, curvature, length, max_error, max_step, max_poses)
    return np.concatenate([[0.0], _running(length)[index] + rest])


def sample(
    tour: Tour, max_error: float = 0.1, max_step: float = math.inf, max_poses: int | None = None
) -> Floats:
    """Return poses that include every segment's ends, and so every target.

    No chord strays more than `max_error` from its arc, or spans more than `max_step`. To fit
    `max_poses` both are relaxed, but never past an eighth of a circle a chord: a tour that
    needs more poses than that gets them.
    """
    curvature, length = _columns(tour)
    index, rest = _subdivide(tour, curvature, length, max_error, max_step, max_poses)
    base = _joints(tour.start, curvature, length)[index]
    return np.vstack([tour.start, base + _steps(base[:, 2], curvature[index], rest)])


def _subdivide(
    tour: Tour,
    curvature: Floats,
    length: Floats,
    max_error: float,
    max_step: float,
    max_poses: int | None,
) -> tuple[NDArray[np.intp], Floats]:
    """Return each sample's segment, and its distance into that segment."""
    angle = np.abs(curvature) * length
    arc_step = 4 * math.asin(math.sqrt(min(max_error / (2 * tour.turn_radius), 1.0)))
    fewest = np.maximum(np.ceil(angle / MAX_ARC_STEP), 1)
    extra = np.maximum(np.ceil(np.maximum(angle / arc_step, length / max_step)) - fewest, 0)
    if max_poses is not None and extra.any():
        extra = np.floor(extra * np.clip((max_poses - 1 - fewest.sum()) / extra.sum(), 0, 1))
    counts = (fewest + extra).astype(np.intp)
    index = np.repeat(np.arange(len(counts)), counts)
    nth = np.arange(1, len(index) + 1) - np.repeat(np.cumsum(counts) - counts, counts)
    return index, length[index] * (nth / counts[index])
