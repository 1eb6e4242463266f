"""Ruin and recreate: take out strings of targets around one place, and put each back.

The ruin follows the string removals of Christiaens and Vanden Berghe.
"""

import math

from ras_planner.jit import inner
from ras_planner.search.legs import distance
from ras_planner.search.moves.insertion import insert
from ras_planner.search.moves.routes import cut, next_stamp, random_below, random_share, start_node
from ras_planner.search.moves.ways import choose_ways, step_back
from ras_planner.search.state import NOWHERE, SearchState

LONGEST_STRING = 15
# The chances that loose targets go back...
BY_DISTANCE = 0.4  # in order of distance, and not at random;
NEAREST_FIRST = 0.3  # then with the nearest first, and not the furthest;
LOOK_EVERYWHERE = 0.25  # to any place in any route, where none nearby has room;
AVOID_OWNER = 0.05  # with the first few kept from their old vehicle.


@inner
def _cut_string(s: SearchState, target: int, count: int, loose: int) -> int:
    """Cut up to `count` targets in a row, `target` among them."""
    first = target
    for _ in range(random_below(count)):
        if s.nodes[first].prev < s.targets:
            first = s.nodes[first].prev
    before = s.nodes[first].prev
    loose = cut(s, first, count, s.loose, loose)
    if not s.straight_lines:
        choose_ways(s, step_back(s, before, 1), 2)
    return loose


@inner
def ruin(s: SearchState, seed: int, wanted: int) -> int:
    """Fill `loose` with about `wanted` targets near `seed`, any in no route among them."""
    loose = 0
    longest = 1 + random_below(LONGEST_STRING)
    now = next_stamp(s)
    for k in range(-1, s.near.shape[1]):
        target = seed if k < 0 else s.near[seed, k]
        if target >= s.targets:
            continue
        if s.nodes[target].route != NOWHERE:
            loose = _cut_string(s, target, min(1 + random_below(longest), wanted - loose), loose)
        elif s.overrun_price < math.inf:
            continue
        elif s.saved_at[target] != s.move_began and s.seen_at[target] != now:
            s.loose[loose] = target
            s.seen_at[target] = now
            loose += 1
        if loose >= wanted:
            break
    return loose


@inner
def ruin_route(s: SearchState, vehicle: int, seed: int) -> int:
    """Loosen a whole route to make room for `seed`, which is in none and comes first."""
    s.loose[0] = seed
    return cut(s, s.nodes[start_node(s, vehicle)].next, s.targets, s.loose, 1)


@inner
def count_left_out(s: SearchState) -> int:
    """Return how many targets were in no route when the move began."""
    count = 0
    for level in range(len(s.saved_missing)):
        count += s.saved_missing[level]
    return count


@inner
def _sort_loose(s: SearchState, count: int, seed: int, seed_first: bool) -> None:
    """Order at random or by distance from the seed or a base; by priority if any is left out."""
    draw = random_share()
    centre = seed
    sign = 1.0 if random_share() < NEAREST_FIRST else -1.0
    if draw < BY_DISTANCE / 2:
        centre = s.targets + random_below(len(s.radius))
    contested = count_left_out(s) > 0
    for i in range(count):
        target = s.loose[i]
        j = i
        key = sign * distance(s, centre, target) if draw < BY_DISTANCE else random_share()
        while j > seed_first:
            rise = s.level[s.loose[j - 1]] - s.level[target] if contested else 0
            if rise < 0 or (rise == 0 and s.keys[j - 1] <= key):
                break
            s.loose[j] = s.loose[j - 1]
            s.keys[j] = s.keys[j - 1]
            j -= 1
        s.loose[j] = target
        s.keys[j] = key


@inner
def recreate(s: SearchState, count: int, seed: int, owner: int, seed_first: bool) -> None:
    """Put the loose targets back. Now and then the first few avoid `owner`, the seed's vehicle."""
    _sort_loose(s, count, seed, seed_first)
    thorough = random_share() < LOOK_EVERYWHERE
    avoiding = 1 + random_below(count) if random_share() < AVOID_OWNER and len(s.radius) > 1 else 0
    for i in range(count):
        s.avoided = owner if i < avoiding else NOWHERE
        while not insert(s, s.loose[i], thorough) and s.avoided != NOWHERE:
            s.avoided = NOWHERE
    s.avoided = NOWHERE
