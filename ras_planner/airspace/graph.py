"""Searching a roadmap's gates: which can be reached, and the cheapest way through them.

Gates are poses in pairs: gate g ^ 1 is gate g facing the other way. Among many zones, most links
between them are never needed, so each is tested when it first is.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from ras_planner.airspace.collision import Floats
from ras_planner.airspace.links import (
    Flags,
    FreeSpace,
    Ints,
    Triple,
    in_view,
    pose_of,
    shortest_clear,
)
from ras_planner.dubins.words import shortest_word, to_point
from ras_planner.jit import entry, inner
from ras_planner.model.cost import leg_seconds

# A detour is not looked for to save less than this many radii.
SMALL_GAIN = 0.05
FIRST_DETOUR = 2.0  # Radii. Gates further out of the way wait until those nearer have failed.


class Graph(NamedTuple):
    """Gate g may link to `heads[first[g]:first[g + 1]]`."""

    gates: Floats
    first: Ints
    heads: Ints
    seconds: Floats  # [link]: NaN until it is tested, and inf if it is blocked
    hopeless: float  # No detour is sought to a heading that costs so many radii more than another.


@inner
def _direct(space: FreeSpace, a: Triple, b: Triple) -> float:
    if not in_view(space, a[0], a[1], b[0], b[1]):
        return math.inf
    return shortest_clear(space, a, b, math.inf)[0]


@inner
def _link_seconds(space: FreeSpace, graph: Graph, gate: int, link: int) -> float:
    if math.isnan(graph.seconds[link]):
        head = graph.heads[link]
        # A link flown backwards joins the opposite gates. Rounding must not let just one pass.
        a, b = (gate, head) if gate <= head ^ 1 else (head ^ 1, gate ^ 1)
        seconds = _direct(space, pose_of(graph.gates, a), pose_of(graph.gates, b))
        graph.seconds[link] = seconds if seconds > 0 else math.inf
    return graph.seconds[link]


@entry
def flood(space: FreeSpace, graph: Graph, reached: Flags, gate: int, stack: Ints) -> None:
    """Mark a gate, and all that it leads to other than through those already marked."""
    reached[gate] = True
    stack[0] = gate
    waiting = 1
    while waiting:
        waiting -= 1
        tail = stack[waiting]
        for link in range(graph.first[tail], graph.first[tail + 1]):
            head = graph.heads[link]
            if not reached[head] and _link_seconds(space, graph, tail, link) < math.inf:
                reached[head] = True
                stack[waiting] = head
                waiting += 1


@entry
def next_in_reach(
    space: FreeSpace, gates: Floats, poses: Floats, reached: Flags, first: int
) -> int:
    """Return the next gate that is not `reached`, but can be from one of the poses; or -1."""
    for gate in range(first, len(gates)):
        for i in range(0 if reached[gate] else len(poses)):
            if _direct(space, pose_of(poses, i), pose_of(gates, gate)) < math.inf:
                return gate
    return -1


@inner
def _straight(space: FreeSpace, a: Triple, b: Triple) -> float:
    return leg_seconds(math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2), space.speed)


@inner
def _unhindered(space: FreeSpace, a: Triple, b: Triple) -> float:
    """Return the seconds from a pose to the place of another, were there no walls."""
    x, y = (b[0] - a[0]) / space.radius, (b[1] - a[1]) / space.radius
    _, arc, _, rest = to_point(x, y, a[2], space.slack)
    return leg_seconds((arc + rest) * space.radius, space.speed)


@inner
def _cheapest_from(
    space: FreeSpace, poses: Floats, costs: Floats, b: Triple, limit: float
) -> tuple[float, int]:
    """Return the least cost under `limit` of reaching `b` from one of `poses`, and which."""
    best = -1
    straight = leg_seconds(math.hypot(b[0] - poses[0, 0], b[1] - poses[0, 1]), space.speed)
    for h in range(len(poses)):
        if costs[h] + straight < limit:
            seconds, _ = shortest_clear(space, pose_of(poses, h), b, limit - costs[h])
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


@inner
def _worth_looking(best: Floats, hindered: Flags, hopeless: float) -> float:
    """Return the cost above which a path is of use to no goal."""
    least = math.inf
    most = -math.inf
    for k in range(len(best)):
        least = min(least, best[k])
        most = max(most, best[k]) if hindered[k] else most
    return min(most, least + hopeless)


@entry
def cheapest_paths(
    space: FreeSpace, graph: Graph, starts: Floats, costs: Floats, goals: Floats
) -> tuple[Floats, Ints, Ints, Ints]:
    """Fly from poses at one point, each with a cost so far, to poses at another.

    Return each goal's least cost, the start that gives it and its last gate; and for the gates on
    those paths, the one before. -1 stands for no gate.
    """
    count = len(goals)
    gates = graph.gates
    best = np.empty(count)
    source = np.empty(count, np.int64)
    last = np.full(count, -1)
    seconds_per_radius = leg_seconds(space.radius, space.speed)
    hindered = np.zeros(count, np.bool_)
    for k in range(count):
        goal = pose_of(goals, k)
        least, h = _least_unhindered(space, starts, costs, goal)
        best[k] = costs[h] + shortest_clear(space, pose_of(starts, h), goal, math.inf)[0]
        source[k] = h
        if best[k] > least + SMALL_GAIN * seconds_per_radius:
            hindered[k] = True
            best[k], other = _cheapest_from(space, starts, costs, goal, best[k])
            source[k] = other if other >= 0 else h
    previous = np.empty(len(gates) if hindered.any() else 0, np.int64)
    if not len(previous):
        return best, source, last, previous

    # A*. A gate is first queued on the hope of a direct link from the start, marked by ~g, and
    # that link is tested only if its turn comes.
    start = pose_of(starts, 0)
    goal = pose_of(goals, 0)
    so_far = np.full(len(gates), np.inf)
    origin = np.empty(len(gates), np.int64)
    base = costs.min()
    queue = [(math.inf, 0)]
    detour = FIRST_DETOUR * seconds_per_radius
    queued_up_to = -math.inf  # Every gate is queued by which a path could cost less.
    next_up = base  # The least that a path could cost by any other
    while True:
        limit = _worth_looking(best, hindered, graph.hopeless * seconds_per_radius)
        if min(queue[0][0], next_up) >= limit:
            return best, source, last, previous
        if next_up <= queue[0][0]:
            wanted = max(next_up, base + _straight(space, start, goal)) + detour
            next_up = math.inf
            for g in range(0, len(gates), 2):
                gate = pose_of(gates, g)
                least = base + _straight(space, start, gate) + _straight(space, gate, goal)
                if least >= wanted:
                    next_up = min(next_up, least)
                elif least >= queued_up_to:
                    for way in (g, g + 1):
                        hope = base + _unhindered(space, pose_of(gates, way ^ 1), start)
                        hope += _unhindered(space, pose_of(gates, way), goal)
                        heapq.heappush(queue, (hope, ~way))
            queued_up_to = wanted
            detour *= 2
            continue
        estimate, g = heapq.heappop(queue)
        hoped = g < 0
        g = ~g if hoped else g
        gate = pose_of(gates, g)
        to_go = _unhindered(space, gate, goal)
        if hoped:
            if in_view(space, start[0], start[1], gate[0], gate[1]):
                cost, h = _cheapest_from(space, starts, costs, gate, so_far[g])
                if h >= 0:
                    so_far[g] = cost
                    origin[g] = h
                    previous[g] = -1
                    heapq.heappush(queue, (cost + to_go, g))
        elif estimate <= so_far[g] + to_go:
            for k in range(count if in_view(space, goal[0], goal[1], gate[0], gate[1]) else 0):
                if hindered[k] and estimate < best[k]:
                    seconds, _ = shortest_clear(space, gate, pose_of(goals, k), best[k] - so_far[g])
                    if so_far[g] + seconds < best[k]:
                        best[k] = so_far[g] + seconds
                        source[k] = origin[g]
                        last[k] = g
            for link in range(graph.first[g], graph.first[g + 1]):
                head = graph.heads[link]
                onward = pose_of(gates, head)
                least = so_far[g] + _straight(space, gate, onward)
                if least >= so_far[head] or least + _straight(space, onward, goal) >= limit:
                    continue
                cost = so_far[g] + _link_seconds(space, graph, g, link)
                if cost < so_far[head]:
                    so_far[head] = cost
                    origin[head] = origin[g]
                    previous[head] = g
                    heapq.heappush(queue, (cost + _unhindered(space, onward, goal), head))
