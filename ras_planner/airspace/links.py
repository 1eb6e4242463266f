"""Dubins paths that touch no wall, between poses and through a roadmap's gates.

Gates are poses in pairs: gate g ^ 1 is gate g facing the other way.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.airspace.collision import Floats, line_clear, word_clear
from ras_planner.dubins.words import shortest_word, to_point, word_parts
from ras_planner.jit import entry, inner
from ras_planner.model.cost import leg_seconds

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Triple = tuple[float, float, float]

# Further apart than this many radii, a path stays close to its straight line.
NEARBY = 4.0
# A heading that costs this many radii more than another at the same point is never worth it:
# turning round costs less.
HOPELESS = 8.0
# A detour is not looked for to save less than this many radii.
SMALL_GAIN = 0.05


class FreeSpace(NamedTuple):
    """The airspace as one kind of vehicle meets it. Paths through it cost seconds."""

    walls: Floats
    groups: Floats
    radius: float
    speed: float
    slack: float


class Graph(NamedTuple):
    """Gate g links to `heads[first[g]:first[g + 1]]`."""

    gates: Floats
    first: Ints
    heads: Ints
    seconds: Floats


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
def _in_view(space: FreeSpace, ax: float, ay: float, bx: float, by: float) -> bool:
    nearby = math.hypot(bx - ax, by - ay) < NEARBY * space.radius
    return nearby or line_clear(space.walls, space.groups, ax, ay, bx, by)


@inner
def _pose(rows: Floats, i: int) -> Triple:
    return rows[i, 0], rows[i, 1], rows[i, 2]


@inner
def _unhindered(space: FreeSpace, a: Triple, x: float, y: float) -> float:
    _, arc, _, rest = to_point(
        (x - a[0]) / space.radius, (y - a[1]) / space.radius, a[2], space.slack
    )
    return leg_seconds((arc + rest) * space.radius, space.speed)


@entry
def link_pairs(
    space: FreeSpace, starts: Floats, ends: Floats, in_view: bool
) -> tuple[Floats, Ints]:
    """Link each start to its end. With `in_view`, far pairs with no line of sight are not tried."""
    seconds = np.full(len(starts), np.inf)
    words = np.full(len(starts), -1)
    for i in range(len(starts)):
        a = _pose(starts, i)
        b = _pose(ends, i)
        if not in_view or _in_view(space, a[0], a[1], b[0], b[1]):
            seconds[i], words[i] = shortest_clear(space, a, b, math.inf)
    return seconds, words


@entry
def can_join(space: FreeSpace, poses: Floats, gates: Floats, tries: Ints) -> Flags:
    """Return, by [job, way], whether a path leads from that pose to one of the job's `tries`."""
    joins = np.zeros((poses.shape[0], poses.shape[1]), np.bool_)
    for job in range(len(poses)):
        unjoined = poses.shape[1]
        for g in tries[job]:
            gate = _pose(gates, g)
            if unjoined and _in_view(space, poses[job, 0, 0], poses[job, 0, 1], gate[0], gate[1]):
                for way in range(poses.shape[1]):
                    a = (poses[job, way, 0], poses[job, way, 1], poses[job, way, 2])
                    if not joins[job, way] and shortest_clear(space, a, gate, math.inf)[1] >= 0:
                        joins[job, way] = True
                        unjoined -= 1
    return joins


@inner
def _cheapest_from(
    space: FreeSpace, poses: Floats, costs: Floats, b: Triple, limit: float
) -> tuple[float, int]:
    """Return the least cost under `limit` of reaching `b` from one of `poses`, and which."""
    best = -1
    straight = leg_seconds(math.hypot(b[0] - poses[0, 0], b[1] - poses[0, 1]), space.speed)
    for h in range(len(poses)):
        if costs[h] + straight < limit:
            seconds, _ = shortest_clear(space, _pose(poses, h), b, limit - costs[h])
            if costs[h] + seconds < limit:
                best = h
                limit = costs[h] + seconds
    return limit, best


@inner
def _least_unhindered(
    space: FreeSpace, poses: Floats, costs: Floats, b: Triple
) -> tuple[float, int]:
    x, y = (b[0] - poses[0, 0]) / space.radius, (b[1] - poses[0, 1]) / space.radius
    best = 0
    least = math.inf
    straight = leg_seconds(math.hypot(x, y) * space.radius, space.speed)
    for h in range(len(poses)):
        if costs[h] + straight < least:
            _, t, p, q = shortest_word(x, y, poses[h, 2], b[2], space.slack)
            cost = costs[h] + leg_seconds((t + p + q) * space.radius, space.speed)
            if cost < least:
                best = h
                least = cost
    return least, best


@entry
def cheapest_paths(
    space: FreeSpace, graph: Graph, starts: Floats, costs: Floats, goals: Floats
) -> tuple[Floats, Ints, Ints, Ints]:
    """Fly from poses at one point, each with a cost so far, to poses at another.

    Return each goal's least cost, the start that gives it and its last gate; and each gate's
    previous one. -1 stands for no gate.
    """
    count = len(goals)
    gates = graph.gates
    best = np.empty(count)
    source = np.empty(count, np.int64)
    last = np.full(count, -1)
    seconds_per_radius = leg_seconds(space.radius, space.speed)
    hindered = False
    for k in range(count):
        goal = _pose(goals, k)
        least, h = _least_unhindered(space, starts, costs, goal)
        best[k] = costs[h] + shortest_clear(space, _pose(starts, h), goal, math.inf)[0]
        source[k] = h
        if best[k] > least + SMALL_GAIN * seconds_per_radius:
            hindered = True
            best[k], other = _cheapest_from(space, starts, costs, goal, best[k])
            source[k] = other if other >= 0 else h
    previous = np.full(len(gates) if hindered else 0, -1)
    if not hindered:
        return best, source, last, previous

    # A*. A gate is first queued on the hope of a direct link from the start, marked by ~g, and
    # that link is tested only if its turn comes.
    ax = starts[0, 0]
    ay = starts[0, 1]
    bx = goals[0, 0]
    by = goals[0, 1]
    so_far = np.full(len(gates), np.inf)
    origin = np.zeros(len(gates), np.int64)
    to_go = np.empty(len(gates))
    base = costs.min()
    queue = [(math.inf, 0)]
    for g in range(len(gates)):
        to_go[g] = _unhindered(space, _pose(gates, g), bx, by)
        queue.append((base + _unhindered(space, _pose(gates, g ^ 1), ax, ay) + to_go[g], ~g))
    heapq.heapify(queue)
    while queue[0][0] < min(best.max(), best.min() + HOPELESS * seconds_per_radius):
        estimate, g = heapq.heappop(queue)
        if g < 0:
            g = ~g
            if _in_view(space, ax, ay, gates[g, 0], gates[g, 1]):
                cost, h = _cheapest_from(space, starts, costs, _pose(gates, g), so_far[g])
                if h >= 0:
                    so_far[g] = cost
                    origin[g] = h
                    previous[g] = -1
                    heapq.heappush(queue, (cost + to_go[g], g))
        elif estimate <= so_far[g] + to_go[g]:
            for k in range(count if _in_view(space, bx, by, gates[g, 0], gates[g, 1]) else 0):
                if estimate < best[k]:
                    seconds, _ = shortest_clear(
                        space, _pose(gates, g), _pose(goals, k), best[k] - so_far[g]
                    )
                    if so_far[g] + seconds < best[k]:
                        best[k] = so_far[g] + seconds
                        source[k] = origin[g]
                        last[k] = g
            for edge in range(graph.first[g], graph.first[g + 1]):
                head = graph.heads[edge]
                cost = so_far[g] + graph.seconds[edge]
                if cost < so_far[head]:
                    so_far[head] = cost
                    origin[head] = origin[g]
                    previous[head] = g
                    heapq.heappush(queue, (cost + to_go[head], head))
    return best, source, last, previous


@entry
def sight_lines(walls: Floats, groups: Floats, points: Floats, corners: Floats) -> NDArray:
    """Return the distance from each point to each corner, or inf where a wall is in the way."""
    lengths = np.full((len(points), len(corners)), np.inf, np.float32)
    for i in range(len(points)):
        for c in range(len(corners)):
            x = points[i, 0]
            y = points[i, 1]
            cx = corners[c, 0]
            cy = corners[c, 1]
            if line_clear(walls, groups, x, y, cx, cy):
                lengths[i, c] = math.hypot(cx - x, cy - y)
    return lengths
