"""Planning lines and areas: the likeliest cuts get a short search each, and the best a long one.

The estimate that ranks cuts knows little of how a fleet shares the passes, or of other targets.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from ras_planner.errors import InfeasibleError
from ras_planner.model import Plan, Scenario
from ras_planner.planning.cut import Cut
from ras_planner.planning.options import Options
from ras_planner.planning.pieces import Cutter
from ras_planner.planning.refine import Refiner

MOST_PATTERNS = 12
TRIALS_SHARE = 0.5  # Of the time limit, or of the moves
MOVES_PER_TARGET = 60  # In a first trial
LEAST_MOVES = 1_000
# In a first trial, on a present-day core; with zones it is half as many.
MOVES_PER_SECOND = 20_000
# The best few get a second trial, so many times as long.
FINALISTS = 3
FINAL_LENGTH = 4
LEAST_TRIALS = 3  # There are none if fewer would fit.


def plan_survey(scenario: Scenario, options: Options) -> tuple[Plan, Cut]:
    began = time.perf_counter()
    cuts = Cutter(scenario, options.objective).cuts(MOST_PATTERNS)
    cut = next(cuts)
    targets = len(cut.scenario.targets)
    limit = options.seconds_for(targets)
    moves = max(MOVES_PER_TARGET * targets, LEAST_MOVES)
    affordable = options.iterations
    if affordable is None:
        affordable = int(limit * MOVES_PER_SECOND / (1 + scenario.has_zones))
    trials = int(TRIALS_SHARE * affordable / moves)
    if trials >= LEAST_TRIALS:
        finals = FINALISTS * FINAL_LENGTH
        first_trials = max(trials - finals, min(trials, finals))
        tried = [cut, *(other for _, other in zip(range(first_trials - 1), cuts, strict=False))]
        deadline = began + TRIALS_SHARE * limit
        tried = _best_first(tried, replace(options, iterations=moves), deadline)
        if trials - len(tried) >= finals:
            longer = replace(options, iterations=FINAL_LENGTH * moves)
            tried = _best_first(tried[:FINALISTS], longer, deadline)
        cut = tried[0]
    if options.time_limit is not None:
        left = limit - (time.perf_counter() - began)
        options = replace(options, time_limit=max(left, limit / 4))
    return Refiner(cut.scenario, options, cut).plan(), cut


def _best_first(cuts: Sequence[Cut], options: Options, deadline: float) -> list[Cut]:
    """Order the cuts by what a search makes of each. Those that there is no time for come last."""
    ranks = [(math.inf, math.inf)] * len(cuts)
    for index, cut in enumerate(cuts if len(cuts) > 1 else ()):
        left = deadline - time.perf_counter()
        if left <= 0 or (options.cancel and options.cancel.is_set()):
            break
        trial = replace(options, time_limit=left if math.isfinite(left) else None, progress=None)
        try:
            ranks[index] = Refiner(cut.scenario, trial).trial()
        except InfeasibleError:  # The plan itself will say why.
            break
    return [cuts[index] for index in sorted(range(len(cuts)), key=ranks.__getitem__)]
