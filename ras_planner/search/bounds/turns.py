"""The `Relaxation` with turns: a tour leaves each target in the heading interval in which it came.

So of a target's two legs, one leads away from it in some interval and the other in the opposite
one. Give each interval a toll, and its opposite the negative: in any real plan the tolls cancel.
A leg then weighs the least, over the intervals at its two ends, of the shortest path between them
and their tolls and penalties. Any tolls give a proof, and an ascent makes it a good one.

Legs between targets take the fleet's least turn radius. In wind, a path uses at least the range of
the line between its ends, and a metre for each metre by which it is longer.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.allocation.forest import positions
from ras_planner.allocation.roster import Roster
from ras_planner.model import Target
from ras_planner.search.bounds.effort import Effort
from ras_planner.search.bounds.interval_legs import OVERLAP, legs_from_pose, legs_to_point
from ras_planner.search.bounds.interval_tree import IntervalTree
from ras_planner.search.bounds.relaxation import Bounds, Choice, Relaxation
from ras_planner.search.state import Floats, Ints


class Fineness(NamedTuple):
    intervals: int
    first_step: float  # In turn radii
    least_steps: int  # With time for fewer, it is left out.


# Each starts from the tolls of the one before.
FINENESSES = (Fineness(16, 0.2, 40), Fineness(32, 0.1, 100), Fineness(64, 0.05, 150))
MAX_STEPS = 500
STEPS_PER_TARGET = 15
MOST_TARGETS = 1000
LAST_STEP = 0.07  # Of the first
PENALTY_STEP = 0.5  # Of the tolls'
MEMORY = 0.1  # Of the steps at one fineness: about so many are averaged, up to `LONGEST_MEMORY`.
LONGEST_MEMORY = 12
SPREAD = 2.0  # Intervals: a toll moves those this near along with it, as they cost much the same.
MOST_TABLE_BYTES = 100 << 20
# Rough costs on a present-day core
TABLES_PER_TARGET = 4
MOST_TABLES_PER_TARGET = 16
SECONDS_PER_WORD = 2.5e-7
SECONDS_PER_END = 2e-5
SECONDS_PER_STEP = 1.5e-4
SECONDS_PER_CELL = 3e-9
WRONG_HEADING = 16.0  # Radii of penalty that keep a leg from an interval which `yaw` rules out


class _Legs:
    """The legs of a relaxation at one number of intervals."""

    def __init__(self, relaxation: Relaxation, targets: Sequence[Target], intervals: int) -> None:
        self._relaxation = relaxation
        points = positions(targets)
        places = points @ [1, 1j]
        stretched = relaxation.points @ [1, 1j]
        straight = np.abs(stretched[:, None] - stretched)
        radii = np.array([vehicle.turn_radius for vehicle in relaxation.vehicles])
        self.radius = float(radii.min())
        most_tables = min(
            MOST_TABLES_PER_TARGET * len(points), MOST_TABLE_BYTES // (8 * intervals**2)
        )
        self._tree = IntervalTree(points, straight, self.radius, intervals, most_tables)
        self._barred = WRONG_HEADING * radii.max() * _ruled_out(targets, intervals)

        self._first = np.empty((len(radii), len(places), intervals))
        self._last = np.empty_like(self._first)
        for row, vehicle in enumerate(relaxation.vehicles):
            radius = vehicle.turn_radius
            for target, place in enumerate(places.tolist()):
                out = (place - relaxation.starts[row]) / radius
                home = (relaxation.homes[row] - place) / radius
                if row < relaxation.fleet:
                    arriving = legs_from_pose(out, vehicle.yaw, intervals)
                    first = np.roll(arriving, intervals // 2)
                else:  # A later sortie may leave at any heading: it is a leg home, backwards.
                    first = legs_to_point(-out, intervals)
                self._first[row, target] = (first - abs(out)) * radius
                self._last[row, target] = (legs_to_point(home, intervals) - abs(home)) * radius
        self._first += relaxation.straight_first[..., None]
        self._last += relaxation.last[..., None]

    def choose(self, penalty: Floats, tolls: Floats) -> tuple[Choice, Ints]:
        """Return the least legs, and how many of their ends lie in each [target, interval]."""
        prices = penalty[:, None] + np.hstack([tolls, -tolls]) + self._barred
        a, b, weights = self._tree.least(prices)
        first = self._first + prices
        last = self._last + prices
        choice = self._relaxation.cheapest(
            weights, first.min(axis=2), last.min(axis=2), 2 * penalty.sum()
        )
        a = a[choice.edges]
        b = b[choice.edges]
        targets = np.concatenate([a, b, choice.out, choice.back])
        intervals = np.concatenate(
            [
                self._tree.interval[a, b],
                self._tree.interval[b, a],
                first[choice.rows, choice.out].argmin(axis=1),
                last[choice.rows, choice.back].argmin(axis=1),
            ]
        )
        ends = np.bincount(targets * prices.shape[1] + intervals, minlength=prices.size)
        return choice, ends.reshape(prices.shape)


def _ruled_out(targets: Sequence[Target], intervals: int) -> np.ndarray:
    """By [target, interval]: it holds neither the required heading nor its opposite."""
    yaws = np.array([math.nan if target.yaw is None else target.yaw for target in targets])
    middles = (np.arange(intervals) + 0.5) * math.tau / intervals
    return np.abs(np.sin(yaws[:, None] - middles)) > math.sin(math.pi / intervals + OVERLAP)


def steps_within(seconds: float, targets: int, vehicles: int) -> list[int]:
    """Return the steps of each of the first `FINENESSES`, for as many as so many seconds allow."""
    steps: list[int] = []
    setting_up = least_ascent = 0.0
    most = min(MAX_STEPS, STEPS_PER_TARGET * targets)
    for count, (intervals, _, least_steps) in enumerate(
        FINENESSES if targets <= MOST_TARGETS else ()
    ):
        ends = 2 * vehicles * intervals
        setting_up += targets * (TABLES_PER_TARGET * intervals**2 + 2 * ends) * SECONDS_PER_WORD
        setting_up += targets * vehicles * SECONDS_PER_END
        cells = targets * (targets + intervals**2 / 2 + ends)
        least_ascent += least_steps * (SECONDS_PER_STEP + cells * SECONDS_PER_CELL)
        times = (seconds - setting_up) / least_ascent
        if times < 1:
            break
        steps = [int(min(times * each.least_steps, most)) for each in FINENESSES[: count + 1]]
    return steps


def turning_bounds(
    roster: Roster, targets: Sequence[Target], makespan: bool, penalty: Floats, effort: Effort
) -> Bounds:
    """Return bounds for visiting these points, from the `penalty` that suits straight legs."""
    relaxation = Relaxation(roster, positions(targets), np.zeros(len(targets)), makespan)
    tolls = np.zeros((len(targets), FINENESSES[0].intervals // 2))
    proven = Bounds()
    allowed = steps_within(effort.seconds, len(targets), len(roster.given.vehicles))
    for (intervals, first_step, _), steps in zip(FINENESSES, allowed, strict=False):
        if effort.ends_within():
            break
        legs = _Legs(relaxation, targets, intervals)
        sizes = first_step * legs.radius * np.geomspace(1, LAST_STEP, steps)
        bounds, penalty, tolls = _ascend(legs, makespan, penalty, tolls, sizes, effort)
        proven = proven.raised_to(bounds)
        tolls = _for_twice_the_intervals(tolls)
    return proven


def _ascend(
    legs: _Legs, makespan: bool, penalty: Floats, tolls: Floats, sizes: Floats, effort: Effort
) -> tuple[Bounds, Floats, Floats]:
    """Take subgradient steps. Return the bounds, and the penalties and tolls that did best."""
    half = tolls.shape[1]
    apart = np.abs(np.arange(2 * half)[:, None] - np.arange(2 * half))
    spread = np.exp(-np.minimum(apart, 2 * half - apart) / SPREAD)
    against_opposite = spread[:, :half] - spread[:, half:]
    renewal = 1 / np.clip(MEMORY * len(sizes), 2, LONGEST_MEMORY)
    usual_ends = np.full((len(tolls), 2 * half), 1 / half)
    proven = Bounds()
    best = penalty, tolls
    for size in sizes:
        choice, ends = legs.choose(penalty, tolls)
        if choice.bounds[makespan] > proven[makespan]:
            best = penalty, tolls
        proven = proven.raised_to(choice.bounds)
        if effort.ends_within():
            break
        usual_ends += renewal * (ends - usual_ends)
        penalty = penalty + size * PENALTY_STEP * (usual_ends.sum(axis=1) - 2)
        tolls = tolls + size * np.einsum("th,hk->tk", usual_ends, against_opposite)
    return proven, *best


def _for_twice_the_intervals(tolls: Floats) -> Floats:
    finer = np.repeat(np.hstack([tolls, -tolls]), 2, axis=1)
    smooth = (np.roll(finer, 1, axis=1) + 2 * finer + np.roll(finer, -1, axis=1)) / 4
    return smooth[:, : 2 * tolls.shape[1]]
