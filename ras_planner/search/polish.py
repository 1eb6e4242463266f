"""Continuous headings for a fixed order of points, in exact arithmetic."""

import math
from collections.abc import Sequence

import numpy as np

from ras_planner.allocation.forest import positions
from ras_planner.allocation.roster import Roster
from ras_planner.dubins.paths import (
    Itinerary,
    point_segments,
    slack_for,
    tour_of_legs,
    word_segments,
)
from ras_planner.dubins.words import WORDS, shortest_word, to_point
from ras_planner.jit import inner, lean_entry
from ras_planner.model.cost import effort_series, part_effort
from ras_planner.search.state import Floats, Ints

WINDOW = 5  # Headings tried at a point in one narrowing pass.
NARROWING = 0.5
FIRST_WIDTH = math.pi / 8
AROUND = 32
PASSES = 12
QUICK_PASSES = 3

Air = tuple[float, float, float]  # The wind's direction, and the two terms of `effort_series`


@inner
def _leg(points: Floats, i: int, start: float, end: float, slack: float, air: Air) -> float:
    x, y = points[i + 1, 0] - points[i, 0], points[i + 1, 1] - points[i, 1]
    word, first, middle, last = shortest_word(x, y, start, end, slack)
    return word_effort(word, (first, middle, last), start, end, air)


@inner
def word_effort(
    word: int, parts: tuple[float, float, float], start: float, end: float, air: Air
) -> float:
    """Return the effort of a Dubins word between two headings, in turn radii."""
    first, middle, last = parts
    wind_yaw, mean, ripple = air
    if ripple == 0:
        return (first + middle + last) * mean
    turns = WORDS[word]
    effort = part_effort(start - wind_yaw, turns[0], first, mean, ripple)
    effort += part_effort(start + turns[0] * first - wind_yaw, turns[1], middle, mean, ripple)
    return effort + part_effort(end - wind_yaw, -turns[2], last, mean, ripple)


@inner
def _last_leg(points: Floats, start: float, slack: float, air: Air) -> float:
    x, y = points[-1, 0] - points[-2, 0], points[-1, 1] - points[-2, 1]
    turn, arc, then, rest = to_point(x, y, start, slack)
    wind_yaw, mean, ripple = air
    effort = part_effort(start - wind_yaw, turn, arc, mean, ripple)
    return effort + part_effort(start + turn * arc - wind_yaw, then, rest, mean, ripple)


@inner
def _best_choices(
    points: Floats, options: Floats, counts: Ints, slack: float, air: Air, costs: Floats, came: Ints
) -> tuple[float, int]:
    """Dynamic programming over each point's options. Return the effort, and the last choice."""
    last = len(points) - 2
    costs[0, 0] = 0.0
    for i in range(last):
        straight = math.hypot(points[i + 1, 0] - points[i, 0], points[i + 1, 1] - points[i, 1])
        cheapest = 0
        for h in range(counts[i]):
            cheapest = h if costs[i, h] < costs[i, cheapest] else cheapest
        for k in range(counts[i + 1]):
            best = math.inf
            for turn in range(counts[i]):
                h = (cheapest + turn) % counts[i]
                if costs[i, h] + straight < best:
                    leg = _leg(points, i, options[i, h], options[i + 1, k], slack, air)
                    cost = costs[i, h] + leg
                    if cost < best:
                        best = cost
                        came[i + 1, k] = h
            costs[i + 1, k] = best
    best = math.inf
    choice = 0
    for h in range(counts[last]):
        cost = costs[last, h] + _last_leg(points, options[last, h], slack, air)
        if cost < best:
            best = cost
            choice = h
    return best, choice


@inner
def _chord(points: Floats, i: int) -> float:
    return math.atan2(points[i + 1, 1] - points[i, 1], points[i + 1, 0] - points[i, 0])


@lean_entry
def _improve(
    points: Floats,
    headings: Floats,
    free: np.ndarray,
    slack: float,
    air: Air,
    around: int,
    passes: int,
    scratch: tuple[Floats, Floats, Ints, Ints],
) -> float:
    """Improve `headings` in place, and return the tour's effort. Lengths are in turn radii.

    `points` are the start, the targets and the end; the end has no heading. If `around` is not 0,
    one pass first tries that many headings round the circle, and both chords. The others try a
    window that narrows by half each time. The present heading is always an option.
    """
    count = len(headings)
    options, costs, came, counts = scratch
    effort = math.inf
    for step in range(-1 if around else 0, passes):
        for i in range(count):
            options[i, 0] = headings[i]
            if free[i] and step < 0:
                counts[i] = around + 2
                for k in range(1, around):
                    options[i, k] = headings[i] + k * 2 * math.pi / around
                options[i, around] = _chord(points, i - 1)
                options[i, around + 1] = _chord(points, i)
            elif free[i]:
                counts[i] = WINDOW
                for k in range(1, WINDOW):
                    offset = (k + 1) // 2 * (1 if k % 2 else -1) / (WINDOW // 2)
                    options[i, k] = headings[i] + offset * FIRST_WIDTH * NARROWING**step
        effort, choice = _best_choices(points, options, counts, slack, air, costs, came)
        for i in range(count - 1, -1, -1):
            headings[i] = options[i, choice]
            choice = came[i, choice]
    return effort


def polish(
    points: Floats,
    headings: Floats,
    free: np.ndarray,
    radius: float,
    thorough: bool,
    wind: tuple[float, float] = (0.0, 0.0),
) -> float:
    """Improve the `free` headings in place, and return the tour's effort in metres.

    `wind` is its direction, and its share of the airspeed.
    """
    # Half the slack that the path is built with, so that no rounding can add a loop to it.
    slack = slack_for(float(np.abs(points).max()), radius) / 2
    scaled = np.ascontiguousarray((points - points[0]) / radius)
    around, passes = (AROUND, PASSES) if thorough else (0, QUICK_PASSES)
    air = float(wind[0]), *effort_series(float(wind[1]))
    shape = len(headings), max(around + 2, WINDOW)
    counts = np.ones(len(headings), np.int64)
    scratch = np.empty(shape), np.empty(shape), np.zeros(shape, np.int64), counts
    return radius * _improve(scaled, headings, free, slack, air, around, passes, scratch)


def fly_polished(
    roster: Roster,
    vehicle: int,
    order: Sequence[int],
    hints: Sequence[float],
    again: bool = True,
) -> Itinerary:
    """Fly an order of targets in open air, at headings polished from `hints` or as they are."""
    scenario = roster.scenario
    craft = scenario.vehicles[vehicle]
    visits = [scenario.targets[t] for t in order]
    points = np.vstack([(craft.x, craft.y), positions(visits), craft.end])
    wanted = [h if t.yaw is None else t.yaw for t, h in zip(visits, hints, strict=True)]
    headings = np.array([craft.yaw, *wanted])
    radius = craft.turn_radius
    if again:
        free = np.array([False, *(t.yaw is None for t in visits)])
        polish(points, headings, free, radius, True, (roster.air.yaw, roster.wind_shares[vehicle]))
    slack = slack_for(float(np.abs(points).max()), radius)
    steps = np.diff((points - points[0]) / radius, axis=0).tolist()
    yaws = headings.tolist()
    legs = []
    for (x, y), start, end in zip(steps, yaws, yaws[1:], strict=False):
        word, *parts = shortest_word(x, y, start, end, slack)
        legs.append(word_segments(word, parts, radius))
    x, y = steps[-1]
    legs.append(point_segments(*to_point(x, y, yaws[-1], slack), radius))
    return Itinerary(tour_of_legs(craft, [t.id for t in visits], legs), list(order), yaws[1:])
