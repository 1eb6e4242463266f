"""Sketches of a plan: which vehicles fly, and in what order they take the clusters.

Where targets lie in clusters, changing either first costs far more than the annealer's heat, which
suits the legs within a cluster. So a sketch begins with a few targets, far apart, and heat to suit
those. It then takes in more at each level. Legs are straight lines, and zones are ignored.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ras_planner.search.annealer import NO_TARGETS, Annealer, Solution
from ras_planner.search.problem import Layout
from ras_planner.search.state import Floats, Ints, Problem

# n targets spread evenly over a square stretch over about 2.1 √n typical legs. Those that stretch
# further are uneven, and only they gain by sketches.
UNEVEN = 2.8
MOST_SHARE = 0.25  # Of a search's budget
MOST_SKETCHES = 60  # On each thread
MOVES_PER_SKETCH = 1300  # It takes about as long as so many of the search's own.
SAME_VALUE = 0.003  # Sketches that fly the same vehicles are taken for one if they differ by less.
COARSEST = (12, 40)  # Targets: each sketch draws a number between these.
FINEST = 250
# By level, from the coarsest: the moves for each target, and the heat in the targets' spacing
MOVES_PER_TARGET = (10, 8, 4)
HEATS = (1.0, 0.5, 0.3)
COLD = 0.15
STEPS = 4
RANGE_SHARES = (0.95, 1.0)  # Each sketch draws one between these, and leaves the rest for turns.
MOST_RESERVED = 20  # Targets that not all may visit, which a sketch has from its first level


class Sketch(NamedTuple):
    routes: list[Ints]  # Over up to `FINEST` of the problem's targets
    left_out: list[int]  # Less is better, as for `value`.
    value: float

    def repeats(self, better: "Sketch") -> bool:
        pairs = zip(self.routes, better.routes, strict=True)
        same_vehicles = all(bool(len(own)) == bool(len(other)) for own, other in pairs)
        return same_vehicles and self.value < better.value * (1 + SAME_VALUE)


def worth_sketching(problem: Problem, first: Solution, scale: float) -> bool:
    """They do not suit lines, or a choice of which targets to leave out."""
    if len(problem.sites) > len(problem.x) or sum(map(len, first.routes)) < problem.targets:
        return False
    extent = math.hypot(*np.ptp(problem.sites[: problem.targets], axis=0))
    return problem.targets > COARSEST[0] and extent > UNEVEN * scale * math.sqrt(problem.targets)


def sketching_share(moves: float, targets: int) -> float:
    """Return the share of so many moves to sketch with. A sketch tells less of a large problem."""
    share = MOST_SHARE * min(1.0, 2 * FINEST / targets)
    sketches = min(int(share * moves / MOVES_PER_SKETCH), MOST_SKETCHES)
    return (sketches + 0.5) * MOVES_PER_SKETCH / moves if sketches else 0.0


def distinct(sketches: Iterable[Sketch]) -> list[Sketch]:
    """Return the best first, less those that repeat a better one."""
    kept: list[Sketch] = []
    for sketch in sorted(sketches, key=lambda each: (each.left_out, each.value)):
        if not any(map(sketch.repeats, kept)):
            kept.append(sketch)
    return kept


def _spread_order(places: np.ndarray, count: int, first: int) -> tuple[Ints, Floats]:
    """Choose places, each the furthest from those before. Return them, and those distances."""
    away = np.abs(places - places[first])
    order = [first]
    spacings = [float(away.max())]
    while len(order) < count:
        away[order[-1]] = -1.0
        order.append(int(away.argmax()))
        spacings.append(away[order[-1]])
        away = np.minimum(away, np.abs(places - places[order[-1]]))
    return np.array(order, dtype=np.int64), np.array(spacings)


class Sketcher:
    def __init__(
        self, layout: Layout, rng: np.random.Generator, scale: float, softness: float
    ) -> None:
        problem = layout.problem
        self._rng = rng
        self._scale = scale
        self._softness = softness
        places = problem.sites[: problem.targets] @ [1, 1j]
        self._nodes = _spread_order(places, min(FINEST, len(places)), 0)[0]
        self._places = places[self._nodes]
        self._whole = layout.in_straight_lines(self._nodes)
        reserved = ~problem.allowed[problem.allowed_row[self._nodes]].all(axis=1)
        self._reserved = np.flatnonzero(reserved)
        self._fleet = len(problem.radius)
        self._turns = cycle(range(4))

    def sketch(self) -> Sketch:
        rng = self._rng
        count = len(self._nodes)
        coarsest = min(round(math.exp(rng.uniform(*np.log(COARSEST)))), count)
        middle = round(math.sqrt(coarsest * count))
        order, spacings = _spread_order(self._places, middle, int(rng.integers(count)))
        reserved = rng.permutation(self._reserved)[:MOST_RESERVED]
        order = np.append(reserved, order[~np.isin(order, reserved)])
        problem = self._whole.problem
        ranged = problem._replace(max_seconds=problem.max_seconds * rng.uniform(*RANGE_SHARES))
        finest = replace(self._whole, problem=ranged)
        few, held = self._few_vehicles()
        routes = [NO_TARGETS] * self._fleet
        for level, size in enumerate((coarsest, middle)):
            layout = finest.in_straight_lines(order[: len(reserved) + size])
            spacing = max(spacings[size - 1], self._scale)
            allowed = layout.problem.allowed & few
            fewer = replace(layout, problem=layout.problem._replace(allowed=allowed))
            if level == 0 and not (held or few.all()):
                routes = self._annealed(fewer, routes, spacing, 1).routes
            routes = self._annealed(fewer if held else layout, routes, spacing, level).routes
        spacing = max(spacings[-1] * middle / count, self._scale)
        best = self._annealed(finest, [order[route] for route in routes], spacing, 2)
        routes = [self._nodes[route] for route in best.routes]
        return Sketch(routes, *best.rank(problem))

    def _few_vehicles(self) -> tuple[np.ndarray, bool]:
        """Return the vehicles to begin with, and whether the others wait for the finest level.

        A tour splits far more easily than several merge, and a few of a cluster's targets make it
        seem shorter than it is. So sketches begin in turn with one vehicle, some and all.
        """
        some = self._rng.integers(self._fleet) + 1
        count, held = ((1, True), (self._fleet, False), (some, False), (1, False))[
            next(self._turns)
        ]
        return self._rng.permutation(self._fleet) < count, held

    def _annealed(self, layout: Layout, routes: list[Ints], spacing: float, level: int) -> Solution:
        annealer = Annealer(layout, self._rng, spacing, self._softness)
        annealer.adopt(routes)
        annealer.insert(annealer.left_out(), thorough=False)
        step = MOVES_PER_TARGET[level] * layout.problem.targets // STEPS + 1
        for temperature in np.geomspace(HEATS[level], COLD, STEPS):
            annealer.anneal(step, temperature)
        return annealer.best()
