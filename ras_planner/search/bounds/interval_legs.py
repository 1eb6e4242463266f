"""The shortest Dubins path between two points whose headings may lie anywhere in two intervals.

This is Manyam and Rathinam's Dubins interval problem. Where a best path's heading is inside its
interval, that end is as good as free, and the maximum principle leaves few shapes:

    neither end free    a shortest word between the intervals' limits
    one end free        from the fixed end, an arc and a line, or two arcs
    both ends free      a line, one arc, or two arcs of equal length

Every path of those shapes is tried, so the result is exact. Lengths are in turn radii. Interval k
of n holds the headings from k to k + 1 times 2π / n.
"""

import math

import numpy as np

from ras_planner.dubins.words import TAU, shortest_word, sweep
from ras_planner.jit import inner, lean_entry
from ras_planner.search.state import Floats

# Both can only shorten a leg, so that rounding cannot add a loop to a bound.
SLACK = 1e-8  # Radii
OVERLAP = 1e-4  # Radians by which a heading also counts for the interval beside it

FREE_END_PATHS = 6
FREE_PATHS = 9


@inner
def _turn(angle: float) -> float:
    """As `sweep`, but more ready to take a hair short of a circle as no turn."""
    return max(sweep(angle + OVERLAP) - OVERLAP, 0.0)


@inner
def _free_end_path(index: int, x: float, y: float, start: float) -> tuple[float, float]:
    """Return the length and last heading of one of the paths from a heading to (x, y), or inf."""
    side = 1.0 if index & 1 else -1.0
    # From the centre of the first arc, mirrored so that it turns left
    x, y, start = x + math.sin(side * start), side * y - math.cos(start), side * start
    apart = math.sqrt(x * x + y * y)
    if apart < 1 - SLACK or (index > 1 and apart > 3 + SLACK):
        return math.inf, 0.0
    bearing = math.atan2(y, x)
    if index < 2:
        straight = math.sqrt(max(apart * apart - 1, 0.0))
        end = bearing + math.atan2(1.0, straight)
        return _turn(end - start) + straight, side * end
    # The triangle of the two arcs' centres and the point has the sides 2, 1 and `apart`.
    spread = math.acos(min((3 + apart * apart) / (4 * apart), 1.0))
    second = math.acos(max(-1.0, min((5 - apart * apart) / 4, 1.0)))
    if index > 3:
        spread, second = -spread, TAU - second
    between = bearing + math.pi / 2 - spread
    return _turn(between - start) + second, side * (between - second)


@inner
def _free_path(index: int, x: float, y: float) -> tuple[float, float, float]:
    """Return the length and both headings of one of the paths to (x, y) with free ends, or inf."""
    apart = math.sqrt(x * x + y * y)
    bearing = math.atan2(y, x)
    if index == FREE_PATHS - 1:
        return apart, bearing, bearing
    arcs = 1 + (index >> 2)
    if apart > 2 * arcs + SLACK:
        return math.inf, 0.0, 0.0
    half = math.asin(min(apart / (2 * arcs), 1.0))
    half = math.pi - half if index & 2 else half
    aside = half if index & 1 else -half
    return 2 * half * arcs, bearing - aside, bearing + (aside if arcs == 1 else -aside)


@inner
def _offer(legs: Floats, length: float, start: float, end: float) -> None:
    """Let a path count for each pair of intervals that holds its headings."""
    count = len(legs)
    for corner in range(4 if length < math.inf else 0):
        h = math.floor((start + (OVERLAP if corner & 1 else -OVERLAP)) * count / TAU) % count
        k = math.floor((end + (OVERLAP if corner & 2 else -OVERLAP)) * count / TAU) % count
        legs[h, k] = min(legs[h, k], length)


@lean_entry
def _offer_all(
    legs: Floats, x: float, y: float, starts: Floats, to_limits: bool, free_start: bool
) -> None:
    """Offer the paths that leave at the headings `starts`, or with `free_start` at any.

    Without `to_limits`, those that must end at a limit of an interval are left out.
    """
    for h in range(len(starts)):
        for k in range(len(legs) if to_limits else 0):
            end = k * TAU / len(legs)
            _, first, middle, last = shortest_word(x, y, starts[h], end, SLACK)
            _offer(legs, first + middle + last, starts[h], end)
        for index in range(FREE_END_PATHS):
            length, end = _free_end_path(index, x, y, starts[h])
            _offer(legs, length, starts[h], end)
            if to_limits and free_start:  # Then `starts` are the limits.
                length, back = _free_end_path(index, -x, -y, starts[h] + math.pi)
                _offer(legs, length, back + math.pi, starts[h])
    for index in range(FREE_PATHS if free_start else 0):
        length, start, end = _free_path(index, x, y)
        _offer(legs, length, start, end)


def _legs(step: complex, intervals: int, start: float | None, to_limits: bool) -> Floats:
    legs = np.full((intervals, intervals), np.inf)
    starts = np.arange(intervals) * TAU / intervals if start is None else np.array([start], float)
    _offer_all(legs, float(step.real), float(step.imag), starts, to_limits, start is None)
    return legs


def legs_between(step: complex, intervals: int) -> Floats:
    """By [interval at the start, interval at the end]: the shortest path that goes by `step`."""
    return _legs(step, intervals, None, to_limits=True)


def legs_from_pose(step: complex, start: float, intervals: int) -> Floats:
    """By interval at the end: the shortest path that leaves at exactly the heading `start`."""
    return _legs(step, intervals, start, to_limits=True).min(axis=0)


def legs_to_point(step: complex, intervals: int) -> Floats:
    """By interval at the start: the shortest path that may end at any heading."""
    return _legs(step, intervals, None, to_limits=False).min(axis=1)
