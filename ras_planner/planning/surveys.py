"""Planning lines and areas: the likeliest cuts get a short search each, and the best a long one.

The estimate that ranks cuts knows little of how a fleet shares the passes, or of other targets.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from ras_planner.model import Objective, Plan, Progress, Scenario
from ras_planner.planning.cut import Cut
from ras_planner.planning.most_ground import with_most_ground
from ras_planner.planning.options import Options
from ras_planner.planning.pieces import Cutter
from ras_planner.planning.refine import Refiner

MOST_PATTERNS = 12
TRIALS_SHARE = 0.5  # Of the time limit, or of the moves
MOVES_PER_TARGET = 60  # In a first trial
LEAST_MOVES = 1_000
# In a first trial, on a present-day core; with zones it is half as many.
TRIAL_MOVES_PER_SECOND = 20_000
# The best few get a second trial, so many times as long.
FINALISTS = 3
FINAL_LENGTH = 4
LEAST_TRIALS = 3  # There are none if fewer would fit.


class _Entrant(NamedTuple):
    cut: Cut
    refiner: Refiner
    rank: tuple[float, float] = (math.inf, math.inf)


def plan_survey(scenario: Scenario, options: Options) -> tuple[Plan, Cut]:
    began = time.perf_counter()
    options = replace(options, progress=_best_so_far(options, began))
    cuts = Cutter(scenario, options.objective).cuts(MOST_PATTERNS)
    entrants = (_Entrant(cut, Refiner(cut.scenario, options, cut)) for cut in cuts)
    best = next(entrants)
    targets = len(best.cut.scenario.targets)
    limit = options.seconds_for(targets)
    moves = max(MOVES_PER_TARGET * targets, LEAST_MOVES)
    affordable = options.iterations
    if affordable is None:
        affordable = int(limit * TRIAL_MOVES_PER_SECOND / (1 + scenario.has_zones))
    trials = int(TRIALS_SHARE * affordable / moves)
    if trials >= LEAST_TRIALS and (second := next(entrants, None)):
        finals = FINALISTS * FINAL_LENGTH
        field = islice(chain([best, second], entrants), max(trials - finals, min(trials, finals)))
        deadline = began + TRIALS_SHARE * limit
        ranked = _best_first(field, replace(options, iterations=moves), deadline)
        if trials - len(ranked) >= finals:
            longer = replace(options, iterations=FINAL_LENGTH * moves)
            ranked = _best_first(iter(ranked[:FINALISTS]), longer, deadline) or ranked
        best = ranked[0] if ranked else best
    if options.time_limit is not None:
        left = limit - (time.perf_counter() - began)
        options = replace(options, time_limit=max(left, limit / 4))
    plan = best.refiner.plan(options)
    brief = options.iterations is None or options.time_limit is not None
    again = replace(options, time_limit=limit / 4 if brief else None, progress=None)
    return with_most_ground(plan, best.cut, again), best.cut


def _best_first(
    entrants: Iterator[_Entrant], options: Options, deadline: float
) -> Sequence[_Entrant]:
    """Give each a trial for as long as there is time, and return those that had one."""
    tried = []
    for entrant in entrants:
        left = deadline - time.perf_counter()
        if left <= 0 or (options.cancel and options.cancel.is_set()):
            break
        trial = replace(options, time_limit=left if math.isfinite(left) else None)
        tried.append(entrant._replace(rank=entrant.refiner.trial(trial)))
    return sorted(tried, key=lambda entrant: entrant.rank)


def _best_so_far(options: Options, began: float) -> Callable[[Progress], None] | None:
    """Return a `progress` that makes one story of all the searches."""
    tell = options.progress
    if tell is None:
        return None
    by_time = options.objective is Objective.MAKESPAN
    best = Progress(0.0, math.inf, math.inf)

    def report(latest: Progress) -> None:
        nonlocal best
        best = min(best, latest, key=lambda each: each.makespan if by_time else each.total_length)
        tell(best._replace(elapsed=time.perf_counter() - began))

    return report
