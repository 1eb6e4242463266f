"""Moves that keep long stretches of targets together and change how they join.

Each prices its new legs as straight lines first, and gives up if that is already over `budget`.
Each returns whether it made a legal change.
"""

import math

from ras_planner.jit import inner
from ras_planner.model.cost import leg_seconds, range_used
from ras_planner.search.legs import effort
from ras_planner.search.moves.routes import (
    added_cost,
    cut,
    end_node,
    paste,
    random_below,
    random_share,
    start_node,
)
from ras_planner.search.state import NOWHERE, SearchState


@inner
def _neighbour(s: SearchState, node: int) -> int:
    if random_share() < 0.3:
        other = s.far[node, random_below(s.far.shape[1])]
        if other != NOWHERE:
            return other
    return s.near[node, int(random_share() ** 2 * min(s.near.shape[1], 16))]


@inner
def _walk_limit() -> int:
    """How far a move may walk: n nodes with a chance of 1/n, so long moves cost little in all."""
    return int(50 / (random_share() + 1e-6))


@inner
def _steps_between(s: SearchState, a: int, b: int, limit: int) -> int:
    """Return how far `b` is after `a` in their route, negative if before; 0 if over `limit`."""
    ahead = a
    behind = a
    for steps in range(1, limit):
        ahead = s.nodes[ahead].next if ahead != NOWHERE else NOWHERE
        behind = s.nodes[behind].prev if behind != NOWHERE else NOWHERE
        if ahead == b or behind == b:
            return steps if ahead == b else -steps
    return 0


@inner
def _reverse(s: SearchState, a: int, b: int, budget: float) -> bool:
    """2-opt: reverse the stretch between the legs that leave `a` and `b`."""
    after_a = s.nodes[a].next
    after_b = s.nodes[b].next
    vehicle = s.nodes[a].route
    speed = s.speed[vehicle]
    straight = leg_seconds(effort(s, vehicle, a, b) + effort(s, vehicle, after_a, after_b), speed)
    change = range_used(straight - s.nodes[a].leg - s.nodes[b].leg, speed)
    if change > budget:
        return False
    steps = _steps_between(s, a, b, _walk_limit() * (10 if change < 0 else 1))
    if abs(steps) < 2:
        return False
    before = a if steps > 0 else b
    count = cut(s, s.nodes[before].next, abs(steps), s.loose, 0)
    return paste(s, before, s.loose, count, count - 1, -1)


@inner
def _reverse_route(s: SearchState, vehicle: int) -> bool:
    start = start_node(s, vehicle)
    count = cut(s, s.nodes[start].next, s.targets, s.loose, 0)
    return paste(s, start, s.loose, count, count - 1, -1)


@inner
def _swap_tails(s: SearchState, a: int, b: int) -> bool:
    """2-opt*: exchange what follows `a` and `b` in two routes. Each keeps its own end."""
    from_a = cut(s, s.nodes[a].next, s.targets, s.loose, 0)
    from_b = cut(s, s.nodes[b].next, s.targets, s.spare, 0)
    return paste(s, a, s.spare, from_b, 0, 1) and paste(s, b, s.loose, from_a, 0, 1)


@inner
def _short_enough(s: SearchState, vehicle: int, limit: int) -> bool:
    return _steps_between(s, start_node(s, vehicle), end_node(s, vehicle), limit) != 0


@inner
def two_opt(s: SearchState, seed: int, budget: float) -> bool:
    """Make `seed` adjacent to one of its neighbours, in its own route or another."""
    a = seed
    b = _neighbour(s, seed)
    first, second = s.nodes[a].route, s.nodes[b].route
    if second == NOWHERE or a == b:
        return False
    if first == second:
        if random_share() < 0.5:
            a, b = s.nodes[a].prev, s.nodes[b].prev
        if b == NOWHERE or s.nodes[b].next == NOWHERE:
            return False
        return _reverse(s, a, b, budget)
    limit = _walk_limit()
    if b >= s.targets or not (_short_enough(s, first, limit) and _short_enough(s, second, limit)):
        return False
    if random_share() < 0.5:
        _reverse_route(s, second)
    if random_share() < 0.5:
        return _swap_tails(s, a, s.nodes[b].prev)
    return _swap_tails(s, s.nodes[a].prev, b)


@inner
def _pick_stretch(s: SearchState, seed: int) -> tuple[int, int]:
    """Return a first target and a count: a whole route, a loop between neighbours, or a few."""
    vehicle = s.nodes[seed].route
    draw = random_share()
    limit = _walk_limit()
    if draw < 0.1:
        start = start_node(s, vehicle)
        return s.nodes[start].next, _steps_between(s, start, end_node(s, vehicle), limit) - 1
    if draw < 0.4:
        return seed, 2 + random_below(12)
    other = _neighbour(s, seed)
    if s.nodes[other].route != vehicle or other == seed:
        return seed, 0
    steps = _steps_between(s, seed, other, limit)
    before = seed if steps > 0 else other
    if before < s.targets and draw < 0.55:
        return before, abs(steps) + 1
    return s.nodes[before].next, abs(steps) - 1


@inner
def _best_splice(s: SearchState, count: int, ring: float) -> tuple[float, int, int, int]:
    """Find where to open the ring of loose targets, and the leg to splice it into.

    Return the straight-line cost, the node to follow, the index to begin at and the direction.
    """
    best = (math.inf, NOWHERE, 0, 1)
    stride = 1 + count // 100
    for i in range(random_below(stride), count, stride):
        target = s.loose[i]
        for k in range(min(s.near.shape[1], 6) + s.far.shape[1]):
            other = s.far[target, k] if k < s.far.shape[1] else s.near[target, k - s.far.shape[1]]
            if other == NOWHERE or s.nodes[other].route == NOWHERE or random_share() < 0.1:
                continue
            node = s.nodes[other]
            vehicle = node.route
            gap = effort(s, vehicle, target, other)
            speed = s.speed[vehicle]
            for step in (-1, 1):
                last = s.loose[(i - step) % count]
                opened = ring + gap - effort(s, vehicle, target, last)
                if node.next != NOWHERE:
                    added = leg_seconds(opened + effort(s, vehicle, last, node.next), speed)
                    cost = added_cost(s, vehicle, added - node.leg)
                    if cost < best[0]:
                        best = (cost, other, i, step)
                if node.prev != NOWHERE:
                    added = leg_seconds(opened + effort(s, vehicle, last, node.prev), speed)
                    cost = added_cost(s, vehicle, added - s.nodes[node.prev].leg)
                    if cost < best[0]:
                        best = (cost, node.prev, (i - step) % count, -step)
    return best


@inner
def transplant(s: SearchState, seed: int, budget: float) -> bool:
    """Cut a stretch, close it into a ring, and splice that in elsewhere.

    This is Or-opt and the double bridge within a route. Between routes it also merges two tours,
    splits one, or hands a tour to another vehicle.
    """
    first, count = _pick_stretch(s, seed)
    if count < 1:
        return False
    vehicle = s.nodes[seed].route
    count = cut(s, first, count, s.loose, 0)
    ring = effort(s, vehicle, s.loose[count - 1], first)
    for i in range(count - 1):
        ring += effort(s, vehicle, s.loose[i], s.loose[i + 1])
    cost, after, begin, step = _best_splice(s, count, ring)
    saving = added_cost(s, vehicle, s.saved_seconds[vehicle] - s.seconds[vehicle])
    return cost - saving < budget and paste(s, after, s.loose, count, begin, step)
