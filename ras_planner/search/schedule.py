"""The schedule of a search: stages of annealing on two threads, within a budget."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import chain
from threading import Event
from typing import TypeVar

import numpy as np

from ras_planner.search.annealer import NO_TARGETS, Annealer, Solution, polished
from ras_planner.search.problem import Layout
from ras_planner.search.sketches import (
    MOVES_PER_SKETCH,
    Sketch,
    Sketcher,
    distinct,
    sketching_share,
    worth_sketching,
)
from ras_planner.search.stages import HOT, Stage, stages_for
from ras_planner.search.state import Floats, Ints
from ras_planner.ways import Ways

Report = Callable[[Floats], None] | None
Result = TypeVar("Result")

# An annealer for each, on any number of cores, so that a seed gives one plan. For the makespan,
# the soft one finds the good layouts of large problems; the hard one gives up more length for time.
SOFTNESSES = (8.0, 1.5)
# Rough speeds of a present-day core. They shape the schedule; the clock ends it.
MOVES_PER_SECOND = 80_000
THOROUGH_POLISH_SECONDS = 1.2e-4  # Per target
QUICK_POLISH_SECONDS = 1.5e-5
POLISH_SHARE = 0.03  # Of the budget, for each polish.
# For each second allowed, this many moves times the square of the size count as converged.
CONVERGED_MOVES = 60
STEPS_PER_STAGE = 100
MAX_MOVES_PER_STEP = 400
INSERTIONS_PER_STEP = 500
REPORT_SECONDS = 0.2
QUICK_STAGE = 0.05  # A stage with less of the budget gets only a quick polish.

# With fewer moves per target than this, a stage cannot recover from full heat, and starts cooler.
MOVES_FOR_FULL_HEAT = 400
# Full sorties leave no room to shift work from one to the next, so their ranges give at a price
# per metre. It rises while one is passed and falls while none is, by e in this share of a stage.
OVERRUN_PRICE = 0.3
MOST_OVERRUN_PRICE = 300.0
PRICE_RESPONSE = 0.1


@dataclass(frozen=True)
class Budget:
    """With `moves`, the schedule counts moves and is repeatable; the deadline only cuts it off."""

    deadline: float
    moves: int | None
    cancel: Event

    def spent(self) -> bool:
        return self.cancel.is_set() or time.perf_counter() >= self.deadline

    def part(self, share: float) -> "Budget":
        """Return a share of the moves, and of the time that is left."""
        now = time.perf_counter()
        moves = self.moves and math.ceil(self.moves * share)
        return Budget(min(now + (self.deadline - now) * share, self.deadline), moves, self.cancel)


class OverrunPrice:
    """What a metre over a range costs in one stage: infinite, unless the ranges `give`."""

    def __init__(self, give: bool) -> None:
        self._price = OVERRUN_PRICE if give else math.inf
        self._fraction = 0.0

    def at(self, fraction: float, seconds: Floats, max_seconds: Floats) -> float:
        """Return the price at a fraction of the stage, when the routes take so many seconds."""
        if self._price < math.inf:
            rise = math.exp((fraction - self._fraction) / PRICE_RESPONSE)
            price = self._price * rise if (seconds > max_seconds).any() else self._price / rise
            self._price = min(max(price, OVERRUN_PRICE), MOST_OVERRUN_PRICE)
            self._fraction = fraction
        return self._price


class Search:
    def __init__(self, layout: Layout, budget: Budget, scale: float, seed: int) -> None:
        self.layout = layout
        self.problem = layout.problem
        self.budget = budget
        self.scale = scale
        self.annealers = [
            Annealer(layout, np.random.default_rng([seed, i]), scale, softness)
            for i, softness in enumerate(SOFTNESSES)
        ]
        self.began = time.perf_counter()
        self.abandoned = False
        self.in_sorties = len(self.problem.firsts) - 1 < len(self.problem.radius)
        count = self.problem.targets
        seconds = max(budget.deadline - self.began, 0.0)
        if budget.moves is None:
            self.moves = CONVERGED_MOVES * (count + 5) ** 2 * max(seconds, 1.0)
            self.expected = min(self.moves, seconds * MOVES_PER_SECOND)
        else:
            self.moves = self.expected = budget.moves
            seconds = budget.moves / MOVES_PER_SECOND
        self.thorough = count * THOROUGH_POLISH_SECONDS < POLISH_SHARE * max(seconds, 1.0)
        self.polish_time = count * (
            THOROUGH_POLISH_SECONDS if self.thorough else QUICK_POLISH_SECONDS
        )

    def run(self, routes: list[Ints], report: Report) -> Solution:
        """Improve on `routes`, first inserting the targets that they lack.

        `report` hears of each vehicle's seconds in the best routes so far.
        """
        best = self._complete(self.annealers[0], routes)
        begins_at = 0.0
        if not self.in_sorties and worth_sketching(self.problem, best, self.scale):
            begins_at = sketching_share(self.expected, self.problem.targets)
        sharing = self.problem.makespan or self.in_sorties
        with ThreadPoolExecutor(
            len(self.annealers), thread_name_prefix="ras_planner-search"
        ) as pool:
            try:
                entrants = self._entrants(pool, best, begins_at, report) if begins_at else []
                for stage in stages_for(self.expected, self.problem.targets, sharing, begins_at):
                    jobs = []
                    for annealer in self.annealers:
                        start = entrants.pop(0) if stage.contest and entrants else best
                        jobs.append(pool.submit(self._anneal, annealer, start, begins_at, stage))
                    best = self._best([best, *self._results(jobs, best, report)])
                    begins_at = stage.ends_at
                    if report:
                        report(best.seconds)
                    if self.budget.spent():
                        break
            finally:
                self.abandoned = True  # So that an exception does not wait for the stage's end.
        return best

    def _results(self, jobs: list[Future[Result]], best: Solution, report: Report) -> list[Result]:
        while wait(jobs, REPORT_SECONDS).not_done:
            if report:
                report(self._best([best, *(each.snapshot for each in self.annealers)]).seconds)
        return [job.result() for job in jobs]

    def _entrants(
        self, pool: ThreadPoolExecutor, first: Solution, share: float, report: Report
    ) -> list[Solution | Sketch]:
        """Return what a contest should try, likeliest first.

        The `first` routes are among them, as sketches are blind to zones and turns.
        """
        jobs = [pool.submit(self._sketch, annealer, share) for annealer in self.annealers]
        sketches = distinct(chain(*self._results(jobs, first, report)))
        return [*sketches[:1], first, *sketches[1:]]

    def _sketch(self, annealer: Annealer, share: float) -> list[Sketch]:
        sketcher = Sketcher(self.layout, annealer.rng, self.scale, annealer.softness)
        ends = math.inf
        if self.budget.moves is None:
            ends = self.began + share * (self.budget.deadline - self.began)
        sketches: list[Sketch] = []
        for _ in range(int(share * self.moves / MOVES_PER_SKETCH)):
            if self.abandoned or self.budget.spent() or time.perf_counter() > ends:
                break
            sketches.append(sketcher.sketch())
        return sketches

    def _best(self, solutions: list[Solution | None]) -> Solution:
        return min(filter(None, solutions), key=lambda solution: solution.rank(self.problem))

    def _complete(self, annealer: Annealer, routes: list[Ints]) -> Solution:
        """Insert by priority, nearest the bases first. When time is up it hurries, but goes on."""
        problem = self.problem
        annealer.adopt(routes)
        if (annealer.work.seconds > problem.max_seconds).any():
            # Something must go. Where priorities differ, all start afresh so that the high get in.
            fits = (annealer.work.seconds <= problem.max_seconds) & (not problem.level.any())
            annealer.adopt([r if fit else NO_TARGETS for r, fit in zip(routes, fits, strict=True)])
        pending = annealer.left_out()
        base = problem.far[pending, 0]
        away = np.hypot(problem.x[pending] - problem.x[base], problem.y[pending] - problem.y[base])
        pending = pending[np.lexsort((away, problem.level[pending]))]
        for first in range(0, len(pending), INSERTIONS_PER_STEP):
            thorough = not first or not self.budget.spent()
            annealer.insert(pending[first : first + INSERTIONS_PER_STEP], thorough)
        return self._finish(annealer.best(), thorough=False)

    def _finish(self, solution: Solution, thorough: bool) -> Solution:
        return polished(self.layout, solution, thorough) if self.layout.can_polish else solution

    def _ways_for(self, annealer: Annealer, best: Solution, stage: Stage) -> Ways:
        given = self.layout.ways
        # Among zones, only the given ways are known to be flyable.
        if stage.ways == "given" or self.layout.zoned or self.problem.straight_lines:
            return given
        if stage.ways == "polished":
            return given.turned_to(best.headings)
        count = len(given.entries)
        turned = annealer.rng.random(count) < 0.5
        random_headings = annealer.rng.uniform(0, math.tau, count)
        return given.turned_to(np.where(turned, random_headings, given.first_headings))

    def _anneal(
        self, annealer: Annealer, start: Solution | Sketch, begins_at: float, stage: Stage
    ) -> Solution:
        if isinstance(start, Sketch):
            start = self._complete(annealer, start.routes)
        annealer.use_ways(self._ways_for(annealer, start, stage))
        annealer.adopt(start.routes)
        share = stage.ends_at - begins_at
        heat = min(1.0, share * self.expected / self.problem.targets / MOVES_FOR_FULL_HEAT)
        hot = max(stage.hot * math.sqrt(heat), stage.cold)
        moves = math.ceil(share * self.moves)
        done = 0
        began = time.perf_counter()
        seconds = math.inf
        if self.budget.moves is None:
            ends = self.began + stage.ends_at * (self.budget.deadline - self.began)
            seconds = max(ends - self.polish_time - began, (ends - began) / 2, 1e-9)
        step = int(min(1 + share * self.expected / STEPS_PER_STAGE, MAX_MOVES_PER_STEP))
        looked = began
        prices = OverrunPrice(self.in_sorties and stage.hot == HOT)
        while done < moves and not (self.abandoned or self.budget.spent()):
            now = time.perf_counter()
            fraction = max(done / moves, (now - began) / seconds)
            if fraction >= 1:
                break
            price = prices.at(fraction, annealer.work.seconds, self.problem.max_seconds)
            annealer.anneal(step, hot * (stage.cold / hot) ** fraction, price)
            done += step
            if now - looked > REPORT_SECONDS + self.polish_time:
                annealer.snapshot = annealer.best()
                looked = now
        return self._finish(annealer.best(), self.thorough and share > QUICK_STAGE)
