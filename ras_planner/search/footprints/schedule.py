"""The schedule of a search over footprints: rounds of annealing on two threads, within a budget."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.search.annealer import LEAST_TEMPERATURE, NO_TARGETS
from ras_planner.search.footprints.knots import Knots
from ras_planner.search.footprints.loop import advance_footprints
from ras_planner.search.footprints.state import footprint_fields, new_footprint_work
from ras_planner.search.schedule import REPORT_SECONDS, SOFTNESSES, Budget, OverrunPrice
from ras_planner.search.state import NOWHERE, Floats, Ints

# A rough speed of a present-day core. It shapes the schedule; the clock ends it.
MOVES_PER_SECOND = 15_000
# For each second allowed, this many moves times the square of the size count as converged.
CONVERGED_MOVES = 30
MOVES_PER_STEP = 100
RIDERS_PER_STEP = 2_000  # A move takes longer the more riders a leg has, so a step has fewer.
PLACED_PER_STEP = 2_000
# Temperatures are in typical legs.
HOT = 1.0
COOL = 0.04
COLD = 0.002
LAST_SHARE = 0.12  # Of the budget: for cooling the best of all rounds
MOVES_FOR_FULL_HEAT = 300  # Per knot. With fewer, a round starts cooler.
MOVES_FOR_A_ROUND = 20  # Times the square of the knots
MOST_ROUNDS = 8


class Routes(NamedTuple):
    """Of two, the one of lesser `rank` is the better."""

    rank: tuple[list[int], float]
    nodes: NDArray[Any]

    @property
    def knots(self) -> int:
        """How many nodes are not riders."""
        return int(np.count_nonzero(self.nodes["host"] == NOWHERE))


class _Heat(NamedTuple):
    hot: float
    cold: float
    ranges_give: bool


class _FootprintAnnealer:
    def __init__(self, knots: Knots, rng: np.random.Generator, softness: float) -> None:
        self.problem = knots.problem
        self.work = new_footprint_work(knots.problem, knots.nodes)
        self.rng = rng
        self.softness = softness

    def adopt(self, nodes: NDArray[Any]) -> None:
        """Start again from these routes, forgetting the best so far."""
        work = self.work
        work.nodes[:] = nodes
        levels = self.problem.level[self.left_out()]
        work.missing[:] = np.bincount(levels, minlength=len(work.missing))
        work.best_missing[:] = len(nodes)
        self.advance(adopt=True)

    def left_out(self) -> Ints:
        return np.flatnonzero((self.work.nodes["route"] == NOWHERE) & ~self.problem.bare)

    def best(self) -> Routes:
        work = self.work
        rank = work.best_missing.tolist(), float(work.best_score[0])
        return Routes(rank, work.best_nodes.copy())

    def advance(
        self,
        adopt: bool = False,
        pending: Ints = NO_TARGETS,
        moves: int = 0,
        temperature: float = 0.0,
        overrun_price: float = math.inf,
    ) -> None:
        scale = self.problem.scale
        advance_footprints(
            footprint_fields(self.problem, self.work),
            adopt,
            pending,
            int(moves),
            float(temperature * scale),
            float(self.softness * (temperature + LEAST_TEMPERATURE) * scale),
            float(overrun_price),
            int(self.rng.integers(2**31)),
        )


class FootprintSearch:
    def __init__(self, knots: Knots, budget: Budget, seed: int) -> None:
        self._knots = knots
        self._budget = budget
        self._annealers = [
            _FootprintAnnealer(knots, np.random.default_rng([seed, i]), softness)
            for i, softness in enumerate(SOFTNESSES)
        ]
        self._abandoned = False

    def run(self, report: Callable[[Floats], None] | None) -> NDArray[Any]:
        """Return the best nodes found. `report` hears of each vehicle's seconds now and then."""
        best = self._placed_once()
        began = time.perf_counter()
        seconds = max(self._budget.deadline - began, 0.0)
        knots = best.knots
        if self._budget.moves is None:
            moves = int(CONVERGED_MOVES * (knots + 5) ** 2 * max(seconds, 1.0))
            expected = int(min(moves, seconds * MOVES_PER_SECOND))
        else:
            moves = expected = self._budget.moves
            seconds = math.inf
        rounds = int(np.clip(expected / (MOVES_FOR_A_ROUND * knots**2), 1, MOST_ROUNDS))
        hot = HOT * min(expected / knots / MOVES_FOR_FULL_HEAT, 1.0)
        cool = min(COOL, hot / 4)
        shares = pairwise([*np.linspace(0, 1 - LAST_SHARE, rounds + 1).tolist(), 1.0])
        problem = self._knots.problem
        in_sorties = len(problem.firsts) - 1 < len(problem.radius)
        heats = [_Heat(hot, cool, in_sorties)] * rounds + [_Heat(cool, min(COLD, cool), False)]
        with ThreadPoolExecutor(
            len(self._annealers), thread_name_prefix="ras_planner-search"
        ) as pool:
            try:
                for (begins, ends), heat in zip(shares, heats, strict=True):
                    if self._budget.spent() or not expected:
                        break
                    limits = math.ceil((ends - begins) * moves), began + ends * seconds
                    jobs = [
                        pool.submit(self._anneal, each, best, heat, *limits)
                        for each in self._annealers
                    ]
                    while wait(jobs, REPORT_SECONDS).not_done:
                        if report:
                            report(self._seconds(best))
                    best = min(best, *(job.result() for job in jobs), key=lambda each: each.rank)
            finally:
                self._abandoned = True  # So that an exception does not wait for the round's end.
        if report:
            report(self._seconds(best))
        return best.nodes

    def _placed_once(self) -> Routes:
        """Take each footprint out and put it back, then add what is left out, by priority."""
        annealer = self._annealers[0]
        problem = annealer.problem
        annealer.adopt(self._knots.nodes)
        left_out = annealer.left_out()
        flown = np.flatnonzero((self._knots.nodes["route"] != NOWHERE) & (problem.reach > 0))
        pending = np.concatenate(
            [annealer.rng.permutation(flown), left_out[np.argsort(problem.level[left_out])]]
        )
        for first in range(0, len(pending), PLACED_PER_STEP):
            if not (first and self._budget.spent()):
                annealer.advance(pending=pending[first : first + PLACED_PER_STEP])
        return annealer.best()

    def _anneal(
        self,
        annealer: _FootprintAnnealer,
        start: Routes,
        heat: _Heat,
        moves: int,
        ends: float,
    ) -> Routes:
        annealer.adopt(start.nodes)
        hot, cold, ranges_give = heat
        prices = OverrunPrice(ranges_give)
        began = time.perf_counter()
        step = min(math.ceil(RIDERS_PER_STEP * start.knots / len(start.nodes)), MOVES_PER_STEP)
        for done in range(0, moves, step):
            now = time.perf_counter()
            if now >= ends or self._abandoned or self._budget.spent():
                break
            fraction = max(done / moves, (now - began) / (ends - began))
            price = prices.at(fraction, annealer.work.seconds, annealer.problem.max_seconds)
            temperature = hot * (cold / hot) ** fraction
            annealer.advance(
                moves=min(step, moves - done), temperature=temperature, overrun_price=price
            )
        return annealer.best()

    def _seconds(self, routes: Routes) -> Floats:
        drifts = self._knots.problem.drift_seconds
        flown = routes.nodes[routes.nodes["route"] != NOWHERE]
        return drifts + np.bincount(flown["route"], flown["leg"], minlength=len(drifts))
