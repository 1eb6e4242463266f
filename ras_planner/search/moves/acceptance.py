"""Judging a move, and keeping the best routes so far."""

import math

from ras_planner.jit import inner
from ras_planner.model.cost import range_used
from ras_planner.search.moves.routes import finish_cost, finish_of, overrun_cost, score, start_node
from ras_planner.search.state import Ints, SearchState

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
def cost_change(s: SearchState) -> float:
    """Return how much the present move adds to the cost of flying; infinite if out of range."""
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
    return change


@inner
def worsening(s: SearchState) -> float:
    """As `cost_change`, but infinite either way if the move visits fewer targets, or more."""
    change = cost_change(s)
    served = _compare(s.missing, s.saved_missing)
    return math.inf * served if served and change < math.inf else change


@inner
def centre_soft_maximum(s: SearchState, least_softness: float, scale: float) -> None:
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
def keep_if_best(s: SearchState) -> None:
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
