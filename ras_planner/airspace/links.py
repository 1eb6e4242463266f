"""Dubins paths between poses, and lines between places, that touch no wall."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.airspace.collision import Floats, line_clear, word_clear
from ras_planner.dubins.words import shortest_word, word_parts
from ras_planner.jit import entry, inner
from ras_planner.model.cost import leg_seconds

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Triple = tuple[float, float, float]

# Further apart than this many radii, a path stays close to its straight line.
NEARBY = 4.0


class FreeSpace(NamedTuple):
    """The airspace as one kind of vehicle meets it. Paths through it cost seconds."""

    walls: Floats
    groups: Floats
    radius: float
    speed: float
    slack: float


@inner
def shortest_clear(space: FreeSpace, a: Triple, b: Triple, limit: float) -> tuple[float, int]:
    """Return the seconds and word of the shortest clear path, or inf if none is under `limit`."""
    x, y = (b[0] - a[0]) / space.radius, (b[1] - a[1]) / space.radius
    shortest, t, p, q = shortest_word(x, y, a[2], b[2], space.slack)
    seconds = leg_seconds((t + p + q) * space.radius, space.speed)
    if seconds >= limit:
        return math.inf, -1
    if word_clear(space.walls, space.groups, a, shortest, (t, p, q), space.radius):
        return seconds, shortest
    best = -1
    for word in range(6):
        t, p, q = word_parts(word, x, y, a[2], b[2], space.slack)
        seconds = leg_seconds((t + p + q) * space.radius, space.speed)
        if word == shortest or seconds >= limit:
            continue
        if word_clear(space.walls, space.groups, a, word, (t, p, q), space.radius):
            best = word
            limit = seconds
    return limit if best >= 0 else math.inf, best


@inner
def in_view(space: FreeSpace, ax: float, ay: float, bx: float, by: float) -> bool:
    nearby = math.hypot(bx - ax, by - ay) < NEARBY * space.radius
    return nearby or line_clear(space.walls, space.groups, ax, ay, bx, by)


@inner
def pose_of(rows: Floats, i: int) -> Triple:
    return rows[i, 0], rows[i, 1], rows[i, 2]


@entry
def clear_words(space: FreeSpace, chain: Floats) -> Ints:
    """Return the word of the shortest clear path from each pose to the next, or -1."""
    words = np.empty(len(chain) - 1, np.int64)
    for i in range(len(words)):
        words[i] = shortest_clear(space, pose_of(chain, i), pose_of(chain, i + 1), math.inf)[1]
    return words


@entry
def can_join(space: FreeSpace, poses: Floats, gates: Floats, tries: Ints) -> Flags:
    """Return, by [job, way], whether a path leads from that pose to one of the job's `tries`."""
    joins = np.zeros((poses.shape[0], poses.shape[1]), np.bool_)
    for job in range(len(poses)):
        unjoined = poses.shape[1]
        for g in tries[job]:
            gate = pose_of(gates, g)
            if unjoined and in_view(space, poses[job, 0, 0], poses[job, 0, 1], gate[0], gate[1]):
                for way in range(poses.shape[1]):
                    a = (poses[job, way, 0], poses[job, way, 1], poses[job, way, 2])
                    if not joins[job, way] and shortest_clear(space, a, gate, math.inf)[1] >= 0:
                        joins[job, way] = True
                        unjoined -= 1
    return joins


@entry
def sight_lines(
    walls: Floats, groups: Floats, points: Floats, corners: Floats, wanted: Flags
) -> NDArray:
    """Return the distance from each point to each corner, or inf if blocked or not `wanted`."""
    lengths = np.full((len(points), len(corners)), np.inf, np.float32)
    for i in range(len(points)):
        for c in range(len(corners)):
            x = points[i, 0]
            y = points[i, 1]
            cx = corners[c, 0]
            cy = corners[c, 1]
            if wanted[i, c] and line_clear(walls, groups, x, y, cx, cy):
                lengths[i, c] = math.hypot(cx - x, cy - y)
    return lengths
