"""The annealing loop: the compiled entry point that an Annealer calls."""

import math
from typing import Any

import numpy as np

from ras_planner.jit import entry, inner
from ras_planner.model.cost import range_used
from ras_planner.search.moves.insertion import insert
from ras_planner.search.moves.rebuild import recreate, ruin, ruin_route
from ras_planner.search.moves.reconnect import transplant, two_opt
from ras_planner.search.moves.routes import (
    begin_move,
    finish_cost,
    finish_of,
    link,
    overrun_cost,
    random_below,
    random_share,
    score,
    start_node,
    undo_move,
)
from ras_planner.search.moves.ways import choose_ways_near_changes
from ras_planner.search.state import NOWHERE, Ints, SearchState, state_of

# Shares of the moves. The rest ruin and recreate.
TWO_OPT_SHARE = 0.3
TRANSPLANT_SHARE = 0.1
MOST_RUINED = 20
# The makespan's soft maximum stays soft while the routes are more than a few legs from even, or
# the short ones would count for nothing.
SPREAD_SOFTNESS = 0.5
EVEN_ENOUGH = 4.0


@inner
def _compare(missing: Ints, other: Ints) -> int:
    """Below 0 if `missing` leaves out less than `other`, highest priority first."""
    for level in range(len(missing)):
        if missing[level] != other[level]:
            return missing[level] - other[level]
    return 0


@inner
def _worsening(s: SearchState) -> float:
    """Return how much the present move adds to the cost; infinite either way if decisive."""
    change = 0.0
    for vehicle in range(len(s.seconds)):
        new, old = s.seconds[vehicle], s.saved_seconds[vehicle]
        if new != old:
            overrun = overrun_cost(s, vehicle, old, new)
            if overrun < math.inf:
                change += overrun
            elif s.nodes[start_node(s, vehicle)].next < s.targets:
                return math.inf
            change += 0.0 if s.makespan else range_used(new - old, s.speed[vehicle])
    for aircraft in range(len(s.firsts) - 1 if s.makespan else 0):
        new = finish_of(s, s.seconds, aircraft)
        old = finish_of(s, s.saved_seconds, aircraft)
        if new != old:
            change += finish_cost(s, new) - finish_cost(s, old)
    served = _compare(s.missing, s.saved_missing)
    return math.inf * served if served else change


@inner
def _centre_soft_maximum(s: SearchState, least_softness: float, scale: float) -> None:
    """Centre the makespan's cost so that, on average over aircraft, a metre costs a metre."""
    fleet = len(s.firsts) - 1
    longest = 0.0
    mean = 0.0
    for aircraft in range(fleet):
        time = finish_of(s, s.seconds, aircraft) * s.mean_speed
        longest = max(longest, time)
        mean += time / fleet
    s.softness = max(least_softness, SPREAD_SOFTNESS * (longest - mean - EVEN_ENOUGH * scale))
    weights = 0.0
    for aircraft in range(fleet):
        time = finish_of(s, s.seconds, aircraft) * s.mean_speed
        weights += math.exp((time - longest) / s.softness)
    s.soft_maximum = longest + s.softness * math.log(weights / fleet)


@inner
def _keep_if_best(s: SearchState) -> None:
    for vehicle in range(len(s.seconds) if s.overrun_price < math.inf else 0):
        if s.seconds[vehicle] > s.max_seconds[vehicle]:
            return
    value = score(s, s.seconds)
    served = _compare(s.missing, s.best_missing)
    if served < 0 or (served == 0 and value < s.best_score[0] * (1 - 1e-9)):
        s.best_score[0] = value
        for node in range(len(s.nodes)):
            s.best_nodes[node] = s.nodes[node]
        for level in range(len(s.missing)):
            s.best_missing[level] = s.missing[level]


@inner
def _propose(s: SearchState, seed: int, budget: float) -> bool:
    draw = random_share()
    vehicle = s.nodes[seed].route
    if vehicle == NOWHERE:
        if s.overrun_price < math.inf:
            return False  # While ranges give, any target would fit, and none could leave again.
        if draw < 2.0 / s.targets:
            recreate(s, ruin_route(s, random_below(len(s.radius)), seed), seed, vehicle)
            return True
    elif draw < TWO_OPT_SHARE:
        return two_opt(s, seed, budget)
    elif draw < TWO_OPT_SHARE + TRANSPLANT_SHARE:
        return transplant(s, seed, budget)
    recreate(s, ruin(s, seed, 1 + random_below(MOST_RUINED)), seed, vehicle)
    return True


@inner
def _adopt(s: SearchState) -> None:
    """Price routes that the Annealer has written into `nodes`, and take them as the best."""
    begin_move(s)
    for node in range(len(s.nodes)):
        if s.nodes[node].route != NOWHERE and s.nodes[node].next != NOWHERE:
            link(s, node, s.nodes[node].next)
    if not s.straight_lines:
        choose_ways_near_changes(s)


@entry
def advance(
    fields: tuple[Any, ...],
    adopt: bool,
    pending: Ints,
    thorough: bool,
    moves: int,
    temperature: float,
    softness: float,
    overrun_price: float,
    problem_scale: float,
    seed: int,
) -> None:
    """Adopt new routes if asked, insert the `pending` targets, then try `moves` moves.

    One entry point does all three, as each would compile its own copy of the code under it.
    """
    s = state_of(fields)
    s.overrun_price = overrun_price
    np.random.seed(seed)  # noqa: NPY002 (numba's own generator, one a thread)
    if adopt:
        _adopt(s)
    for target in pending:
        begin_move(s)
        if s.makespan:
            _centre_soft_maximum(s, softness, problem_scale)
        insert(s, target, thorough)
    _keep_if_best(s)
    # Copying out the best takes a pass over the nodes, so large problems look less often.
    look_every = 1 + s.targets // 1000
    sweep = random_below(s.targets)
    for move in range(moves):
        if s.makespan and move % 8 == 0:
            _centre_soft_maximum(s, softness, problem_scale)
        begin_move(s)
        budget = -temperature * math.log(1.0 - random_share())
        # Targets are numbered along a space-filling curve, so a sweep keeps the cache warm.
        if _propose(s, (sweep + move // 8 + random_below(256)) % s.targets, budget):
            if not s.straight_lines:
                choose_ways_near_changes(s)
            if _worsening(s) < budget:
                if move % look_every == 0:
                    _keep_if_best(s)
                continue
        undo_move(s)
    _keep_if_best(s)
