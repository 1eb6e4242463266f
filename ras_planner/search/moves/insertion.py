"""Putting a target into the routes where it costs least."""

import math

from ras_planner.jit import inner
from ras_planner.search.compiler.lanes import extend, flip, load, lowest, plus
from ras_planner.search.legs import UNITS_PER_RADIUS, block, block_distance, distance, opposite
from ras_planner.search.moves.routes import (
    admit,
    below,
    chance,
    end_node,
    link,
    may_visit,
    route_cost,
    start_node,
    tick,
)
from ras_planner.search.moves.ways import costs_into, rehead, step_back
from ras_planner.search.state import NOWHERE, SearchState

NEIGHBOURS_TRIED = 10
BLINK = 0.02  # The chance of overlooking a place, so that rebuilding is not always the same.

Offer = tuple[float, int]  # What an insertion costs, and the node that it comes after.


@inner
def _added_length(s: SearchState, a: int, target: int) -> float:
    """Price `target` after `a`, with the best headings for it and both its neighbours."""
    vehicle = s.nodes[a].route
    before = s.nodes[a].prev
    b = s.nodes[a].next
    after = s.nodes[b].next
    old = s.nodes[a].leg
    at_a = load(s.mask, a)
    at_b = load(s.mask, b)
    if before != NOWHERE:
        at_a = plus(at_a, load(s.table, block(s, vehicle, before, a) + s.nodes[before].heading))
        old += s.nodes[before].excess
    if after != NOWHERE:
        at_b = plus(at_b, costs_into(s, block(s, vehicle, b, after), s.nodes[after].heading))
        old += s.nodes[b].excess
    there = block(s, vehicle, a, target)
    onward = block(s, vehicle, target, b)
    arriving = plus(extend(at_a, s.table, there), load(s.mask, target))
    leaving = flip(extend(flip(at_b), s.table, opposite(onward)))
    excess = lowest(plus(arriving, leaving)) * s.radius[vehicle] / UNITS_PER_RADIUS
    return block_distance(s, there) + block_distance(s, onward) + excess - old


@inner
def _cost(s: SearchState, vehicle: int, added: float) -> float:
    length = s.length[vehicle]
    if length + added > s.max_range[vehicle]:
        return math.inf
    if not s.makespan:
        return added
    return route_cost(s, vehicle, length + added) - route_cost(s, vehicle, length)


@inner
def _offer_after(s: SearchState, a: int, target: int, best: Offer, now: int) -> Offer:
    node = s.nodes[a]
    added = distance(s, a, target) + distance(s, target, node.next) - node.leg
    if not s.flat:
        # At the very best, the new headings would save all the turning of the legs either side.
        added -= s.nodes[node.next].excess
        added -= s.nodes[node.prev].excess if node.prev != NOWHERE else 0.0
    s.seen_at[a] = now
    cost = _cost(s, node.route, added)
    if cost >= best[0] or (best[1] != NOWHERE and chance() < BLINK):
        return best
    if not s.flat:
        cost = _cost(s, node.route, _added_length(s, a, target))
    return (cost, a) if cost < best[0] else best


@inner
def _offer_beside(s: SearchState, neighbour: int, target: int, best: Offer, now: int) -> Offer:
    node = s.nodes[neighbour]
    if node.route in (NOWHERE, s.shunned) or not may_visit(s, node.route, target):
        return best
    if node.next != NOWHERE and s.seen_at[neighbour] != now:
        best = _offer_after(s, neighbour, target, best, now)
    if node.prev != NOWHERE and s.seen_at[node.prev] != now:
        best = _offer_after(s, node.prev, target, best, now)
    return best


@inner
def _offer_anywhere(s: SearchState, target: int, now: int) -> Offer:
    best = (math.inf, NOWHERE)
    for vehicle in range(len(s.radius)):
        a = start_node(s, vehicle)
        end = end_node(s, vehicle)
        in_range = distance(s, a, target) + distance(s, target, end) <= s.max_range[vehicle]
        while a != end and in_range and may_visit(s, vehicle, target):
            best = _offer_after(s, a, target, best, now)
            a = s.nodes[a].next
    return best


@inner
def insert(s: SearchState, target: int, thorough: bool) -> bool:
    """Insert beside a neighbour or a base; failing that, if `thorough`, anywhere that it fits."""
    best = (math.inf, NOWHERE)
    now = tick(s)
    tried = 0
    for k in range(s.near.shape[1]):
        neighbour = int(s.near[target, k])
        if s.nodes[neighbour].route != NOWHERE:
            best = _offer_beside(s, neighbour, target, best, now)
            tried += 1
            if tried >= NEIGHBOURS_TRIED:
                break
    for k in range(s.far.shape[1]):
        if s.far[target, k] == NOWHERE:
            break
        best = _offer_beside(s, int(s.far[target, k]), target, best, now)
    best = _offer_beside(s, s.targets + below(2 * len(s.radius)), target, best, now)
    if best[1] == NOWHERE and thorough and s.shunned == NOWHERE:
        best = _offer_anywhere(s, target, now)
    a = best[1]
    if a == NOWHERE:
        return False
    b = s.nodes[a].next
    admit(s, s.nodes[a].route, target)
    link(s, a, target)
    link(s, target, b)
    if not s.flat:
        rehead(s, step_back(s, a, 1), 3)
    return True
