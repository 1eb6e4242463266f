"""Choosing the ways of visiting along a stretch of a route by dynamic programming."""

from ras_planner.jit import inner
from ras_planner.search.compiler.lanes import (
    Lanes,
    best_way,
    extend,
    flip,
    load,
    plus,
    rebase,
    store,
)
from ras_planner.search.legs import block, opposite
from ras_planner.search.moves.routes import next_stamp, price_leg, touch
from ras_planner.search.state import NOWHERE, SearchState
from ras_planner.ways import REVERSE

# A new leg changes the best ways this many nodes away, and hardly any further.
RIPPLE = 2
# Blocks of a stretch are held by row, so it must be far shorter than the smallest cache.
MAX_STRETCH = 256


@inner
def costs_into(s: SearchState, row: int, way: int) -> Lanes:
    """Return, for each way at a leg's start, its excess when it ends at `way`."""
    return flip(load(s.table, opposite(row) + (way ^ REVERSE)))


@inner
def choose_ways(s: SearchState, before: int, count: int) -> None:
    """Give the `count` nodes after `before` their best ways, holding all others."""
    vehicle = s.nodes[before].route
    a = before
    done = 0
    b = s.nodes[a].next
    row = block(s, vehicle, a, b)
    costs = load(s.table, row + s.nodes[a].way)
    while True:
        costs = store(s.forward, done, rebase(plus(costs, load(s.mask, b))))
        s.trail[done] = row
        done = done + 1
        a = b
        b = s.nodes[b].next
        if b == NOWHERE:
            break
        row = block(s, vehicle, a, b)
        if done == count:
            break
        costs = extend(costs, s.table, row)
    for i in range(done - 1, -1, -1):
        touch(s, a)
        if b == NOWHERE:
            s.nodes[a].way = best_way(load(s.forward, i))
        else:
            onward = costs_into(s, row, s.nodes[b].way)
            s.nodes[a].way = best_way(plus(load(s.forward, i), onward))
            price_leg(s, a, row)
        a, b, row = s.nodes[a].prev, a, s.trail[i]
    touch(s, a)
    price_leg(s, a, row)


@inner
def step_back(s: SearchState, node: int, count: int) -> int:
    for _ in range(count):
        if s.nodes[node].prev == NOWHERE:
            break
        node = s.nodes[node].prev
    return node


@inner
def choose_ways_near_changes(s: SearchState) -> None:
    """Choose ways along each stretch that the move has changed, and `RIPPLE` nodes either side."""
    changed = s.saved
    now = next_stamp(s)
    for i in range(changed):
        s.seen_at[s.saved_ids[i]] = now
    for i in range(changed):
        node = s.saved_ids[i]
        if s.seen_at[node] != now or s.nodes[node].route == NOWHERE:
            continue
        while s.nodes[node].prev != NOWHERE and s.seen_at[s.nodes[node].prev] == now:
            node = s.nodes[node].prev
        before = step_back(s, node, RIPPLE + 1)
        node = s.nodes[before].next
        count = 0
        unchanged = -RIPPLE
        while node != NOWHERE and unchanged < RIPPLE:
            unchanged = 0 if s.seen_at[node] == now else unchanged + 1
            s.seen_at[node] = 0
            count += 1
            if count == MAX_STRETCH and s.nodes[node].next != NOWHERE:
                choose_ways(s, before, count)
                before = s.nodes[node].prev
                count = 1
            node = s.nodes[node].next
        choose_ways(s, before, count)
