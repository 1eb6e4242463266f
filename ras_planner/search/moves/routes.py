"""Edits of the routes. Each is journalled, so that a whole move can be undone."""

import math

import numpy as np

from ras_planner.jit import inner
from ras_planner.model.cost import NO_FLIGHT, finish_time, leg_seconds, range_used, sorties_value
from ras_planner.search.legs import block, block_effort, effort
from ras_planner.search.state import NOWHERE, Floats, SearchState
from ras_planner.ways import REVERSE

STEEPEST = 2.0  # Past this exponent the soft maximum goes on as a straight line, not a wall.
TOTAL_WEIGHT = 0.03  # Keeps short routes tidy, so that they have room to take on more.
TIE_BREAK = 1e-4  # Of two plans that end together, the one that flies less is better.


@inner
def random_below(count: int) -> int:
    """Return a random whole number from 0 up to, but not including, `count`."""
    return int(np.random.random() * count)  # noqa: NPY002 (numba's own generator, one a thread)


@inner
def random_share() -> float:
    return np.random.random()  # noqa: NPY002


@inner
def next_stamp(s: SearchState) -> int:
    """Return a number that no node is marked with yet."""
    s.counters[1] += 1
    return s.counters[1]


@inner
def start_node(s: SearchState, vehicle: int) -> int:
    return s.targets + vehicle


@inner
def end_node(s: SearchState, vehicle: int) -> int:
    return s.targets + len(s.radius) + vehicle


@inner
def may_visit(s: SearchState, vehicle: int, target: int) -> bool:
    return s.allowed[s.allowed_row[target], vehicle]


@inner
def begin_move(s: SearchState) -> None:
    s.saved = 0
    s.move_began = next_stamp(s)
    for vehicle in range(len(s.seconds)):
        s.saved_seconds[vehicle] = s.seconds[vehicle]
    for level in range(len(s.missing)):
        s.saved_missing[level] = s.missing[level]


@inner
def touch(s: SearchState, node: int) -> None:
    if s.saved_at[node] != s.move_began:
        s.saved_at[node] = s.move_began
        s.saved_ids[s.saved] = node
        s.saved_nodes[s.saved] = s.nodes[node]
        s.saved += 1


@inner
def undo_move(s: SearchState) -> None:
    for i in range(s.saved):
        s.nodes[s.saved_ids[i]] = s.saved_nodes[i]
    for vehicle in range(len(s.seconds)):
        s.seconds[vehicle] = s.saved_seconds[vehicle]
    for level in range(len(s.missing)):
        s.missing[level] = s.saved_missing[level]


@inner
def price_leg(s: SearchState, a: int, row: int) -> None:
    """Set the cost of the leg that leaves `a` from its block, at the present ways."""
    node = s.nodes[a]
    units = s.table[row + node.way, s.nodes[node.next].way]
    speed = s.speed[node.route]
    node.excess = leg_seconds(units * s.unit[node.route], speed)
    leg = leg_seconds(block_effort(s, row), speed) + node.excess
    s.seconds[node.route] += leg - node.leg
    node.leg = leg


@inner
def link(s: SearchState, a: int, b: int) -> None:
    touch(s, a)
    touch(s, b)
    node = s.nodes[a]
    node.next = b
    s.nodes[b].prev = a
    if s.straight_lines:
        leg = leg_seconds(effort(s, node.route, a, b), s.speed[node.route])
        s.seconds[node.route] += leg - node.leg
        node.leg = leg
    else:
        price_leg(s, a, block(s, node.route, a, b))


@inner
def cut(s: SearchState, first: int, count: int, out: np.ndarray, filled: int) -> int:
    """Move up to `count` targets from `first` onward to `out[filled:]`. Return the new fill."""
    before = s.nodes[first].prev
    target = first
    stop = filled + count
    while filled < stop and target < s.targets:
        touch(s, target)
        node = s.nodes[target]
        s.seconds[node.route] -= node.leg
        s.missing[s.level[target]] += 1
        node.route = NOWHERE
        node.leg = 0.0
        out[filled] = target
        filled += 1
        target = node.next
    link(s, before, target)
    return filled


@inner
def admit(s: SearchState, vehicle: int, target: int) -> None:
    touch(s, target)
    s.nodes[target].route = vehicle
    s.missing[s.level[target]] -= 1


@inner
def paste(
    s: SearchState, after: int, targets: np.ndarray, count: int, first: int, step: int
) -> bool:
    """Put `targets[:count]`, taken as a ring from index `first`, into the route after `after`.

    A step of -1 reverses them and each one's way. Return whether all are allowed there.
    """
    vehicle = s.nodes[after].route
    resume = s.nodes[after].next
    legal = True
    for i in range(count):
        target = targets[(first + i * step) % count]
        admit(s, vehicle, target)
        if step < 0 and not s.mask[target, s.nodes[target].way ^ REVERSE]:
            s.nodes[target].way ^= REVERSE
        legal &= may_visit(s, vehicle, target)
        link(s, after, target)
        after = target
    link(s, after, resume)
    return legal


@inner
def finish_of(s: SearchState, seconds: Floats, aircraft: int) -> float:
    return finish_time(seconds, s.pause, s.firsts[aircraft], s.firsts[aircraft + 1])


@inner
def finish_cost(s: SearchState, finish: float) -> float:
    """What the annealer minimises for the makespan, in metres, summed over aircraft.

    The makespan itself is blind to all but the last to finish, so its stand-in is a soft maximum:
    a second costs e times as much for each `softness` by which its aircraft is later. Times count
    as the metres that they are at the fleet's mean speed.
    """
    time = finish * s.mean_speed
    late = (time - s.soft_maximum) / s.softness
    steep = math.exp(min(late, STEEPEST)) * (1 + max(late - STEEPEST, 0.0))
    return TOTAL_WEIGHT * time + s.softness * steep


@inner
def overrun_cost(s: SearchState, vehicle: int, old: float, new: float) -> float:
    """Return the charge for a route's seconds changing so, on account of its range."""
    limit = s.max_seconds[vehicle]
    if s.overrun_price == math.inf:
        return math.inf if new > limit else 0.0
    overrun = max(new - limit, 0.0) - max(old - limit, 0.0)
    return s.overrun_price * range_used(overrun, s.speed[vehicle])


@inner
def added_cost(s: SearchState, vehicle: int, seconds: float) -> float:
    """Return what the annealer is charged, in metres, for so many seconds more in one route."""
    overrun = overrun_cost(s, vehicle, s.seconds[vehicle], s.seconds[vehicle] + seconds)
    if not s.makespan or overrun == math.inf:
        return overrun + range_used(seconds, s.speed[vehicle])
    finish = finish_of(s, s.seconds, s.aircraft[vehicle])
    pause = s.pause[vehicle] if s.seconds[vehicle] <= NO_FLIGHT else 0.0
    return overrun + finish_cost(s, finish + pause + seconds) - finish_cost(s, finish)


@inner
def score(s: SearchState, seconds: Floats) -> float:
    """Return the objective's value, by which the best routes are told from the others."""
    value = sorties_value(s.makespan, seconds, s.speed, s.pause, s.firsts)
    if s.makespan:
        for vehicle in range(len(seconds)):
            value += TIE_BREAK * seconds[vehicle] / len(seconds)
    return value
