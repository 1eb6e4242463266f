"""Putting a target into the routes where it costs least."""

import math

from ras_planner.jit import inner
from ras_planner.model.cost import leg_seconds
from ras_planner.search.compiler.lanes import extend, flip, load, lowest, plus
from ras_planner.search.legs import block, block_effort, effort, opposite
from ras_planner.search.moves.routes import (
    added_cost,
    admit,
    end_node,
    link,
    may_visit,
    next_stamp,
    random_below,
    random_share,
    start_node,
)
from ras_planner.search.moves.ways import choose_ways, costs_into, step_back
from ras_planner.search.state import NOWHERE, SearchState

NEIGHBOURS_TRIED = 10
OVERLOOK = 0.02  # The chance of overlooking a place, so that rebuilding is not always the same.

Offer = tuple[float, int]  # What an insertion costs, and the node that it comes after.


@inner
def _added_seconds(s: SearchState, a: int, target: int) -> float:
    """Price `target` after `a`, with the best ways for it and both its neighbours."""
    vehicle = s.nodes[a].route
    before = s.nodes[a].prev
    b = s.nodes[a].next
    after = s.nodes[b].next
    old = s.nodes[a].leg
    at_a = load(s.mask, a)
    at_b = load(s.mask, b)
    if before != NOWHERE:
        at_a = plus(at_a, load(s.table, block(s, vehicle, before, a) + s.nodes[before].way))
        old += s.nodes[before].excess
    if after != NOWHERE:
        at_b = plus(at_b, costs_into(s, block(s, vehicle, b, after), s.nodes[after].way))
        old += s.nodes[b].excess
    there = block(s, vehicle, a, target)
    onward = block(s, vehicle, target, b)
    arriving = plus(extend(at_a, s.table, there), load(s.mask, target))
    leaving = flip(extend(flip(at_b), s.table, opposite(onward)))
    excess = lowest(plus(arriving, leaving)) * s.unit[vehicle]
    length = block_effort(s, there) + block_effort(s, onward) + excess
    return leg_seconds(length, s.speed[vehicle]) - old


@inner
def _offer_after(s: SearchState, a: int, target: int, best: Offer, now: int) -> Offer:
    node = s.nodes[a]
    straight = effort(s, node.route, a, target) + effort(s, node.route, target, node.next)
    added = leg_seconds(straight, s.speed[node.route]) - node.leg
    if not s.straight_lines:
        # At the very best, the new ways would save all the turning of the legs either side.
        added -= s.nodes[node.next].excess
        added -= s.nodes[node.prev].excess if node.prev != NOWHERE else 0.0
    s.seen_at[a] = now
    cost = added_cost(s, node.route, added)
    if cost >= best[0] or (best[1] != NOWHERE and random_share() < OVERLOOK):
        return best
    if not s.straight_lines:
        cost = added_cost(s, node.route, _added_seconds(s, a, target))
    return (cost, a) if cost < best[0] else best


@inner
def _offer_beside(s: SearchState, neighbour: int, target: int, best: Offer, now: int) -> Offer:
    node = s.nodes[neighbour]
    if node.route in (NOWHERE, s.avoided) or not may_visit(s, node.route, target):
        return best
    if node.next != NOWHERE and s.seen_at[neighbour] != now:
        best = _offer_after(s, neighbour, target, best, now)
    if node.prev != NOWHERE and s.seen_at[node.prev] != now:
        best = _offer_after(s, node.prev, target, best, now)
    return best


@inner
def _offer_in_any_route(s: SearchState, target: int, thorough: bool, now: int) -> Offer:
    """Try every place in the routes of those who may visit; unless `thorough`, only the last."""
    best = (math.inf, NOWHERE)
    for vehicle in range(len(s.radius)):
        start = start_node(s, vehicle)
        end = end_node(s, vehicle)
        straight = effort(s, vehicle, start, target) + effort(s, vehicle, target, end)
        least = leg_seconds(straight, s.speed[vehicle]) + s.drift_seconds[vehicle]
        in_range = least <= s.max_seconds[vehicle]
        a = start if thorough else s.nodes[end].prev
        while a != end and in_range and may_visit(s, vehicle, target):
            best = _offer_after(s, a, target, best, now)
            a = s.nodes[a].next
    return best


@inner
def insert(s: SearchState, target: int, thorough: bool) -> bool:
    """Insert beside a neighbour or a base; failing that, in any route that has room."""
    best = (math.inf, NOWHERE)
    now = next_stamp(s)
    tried = 0
    for k in range(s.near.shape[1]):
        neighbour = s.near[target, k]
        if s.nodes[neighbour].route != NOWHERE:
            best = _offer_beside(s, neighbour, target, best, now)
            tried += 1
            if tried >= NEIGHBOURS_TRIED:
                break
    for k in range(s.far.shape[1]):
        if s.far[target, k] == NOWHERE:
            break
        best = _offer_beside(s, s.far[target, k], target, best, now)
    best = _offer_beside(s, s.targets + random_below(2 * len(s.radius)), target, best, now)
    if best[1] == NOWHERE and s.avoided == NOWHERE:
        best = _offer_in_any_route(s, target, thorough, now)
    a = best[1]
    if a == NOWHERE:
        return False
    b = s.nodes[a].next
    admit(s, s.nodes[a].route, target)
    link(s, a, target)
    link(s, target, b)
    if not s.straight_lines:
        choose_ways(s, step_back(s, a, 1), 3)
    return True
