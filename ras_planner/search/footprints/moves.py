"""The moves of the search. Each changes some knots, and leaves loose the targets that it upsets."""

import math

from ras_planner.jit import inner
from ras_planner.search.footprints.routes import (
    add_loose,
    clear_leg,
    cut,
    cut_if_needless,
    is_knot,
    knot_of,
    link,
)
from ras_planner.search.footprints.state import FootprintState
from ras_planner.search.footprints.window import relax
from ras_planner.search.moves.routes import may_visit, random_below, random_share
from ras_planner.search.state import NOWHERE

LONGEST_STRING = 6
LONGEST_TRANSPLANT = 12
LONGEST_REVERSAL = 100
CUT_BARE = 0.3  # The chance that a ruin cuts bare knots too. Most are needed where they are.
LOOSE_WIDTH = 1.0  # Radians by which knots may swing once they have new neighbours
FINE_WIDTH = 0.15
FINEST_WIDTH = 0.002


@inner
def _may_cut(s: FootprintState, knot: int, bare_too: bool) -> bool:
    return not s.pinned[knot] and (bare_too or not s.bare[knot])


@inner
def _cut_string(s: FootprintState, knot: int, most: int, bare_too: bool) -> int:
    """Cut up to `most` knots in a row, this one among them, and return how many."""
    first = last = knot
    count = 1
    for _ in range(most - 1):
        if random_share() < 0.5:
            if _may_cut(s, s.nodes[first].prev, bare_too):
                first = s.nodes[first].prev
                count += 1
        elif _may_cut(s, s.nodes[last].next, bare_too):
            last = s.nodes[last].next
            count += 1
    before = s.nodes[first].prev
    cut(s, first, last)
    relax(s, before, 1, LOOSE_WIDTH, 1)
    return count


@inner
def ruin(s: FootprintState, seed: int, wanted: int) -> None:
    """Set loose about `wanted` knots near `seed`, and targets there that are in no route."""
    bare_too = s.bare[seed] or random_share() < CUT_BARE
    longest = 1 + random_below(LONGEST_STRING)
    for k in range(-1, s.near.shape[1]):
        node = seed if k < 0 else s.near[seed, k]
        knot = knot_of(s, node)
        if knot != node and knot != NOWHERE and random_share() < 0.5:
            knot = s.nodes[knot].next  # A rider lies between two knots.
        if knot == NOWHERE:
            # While ranges give, any target would fit, and none could leave again.
            firm = s.overrun_price == math.inf
            if firm and not s.bare[node] and s.saved_at[node] != s.move_began:
                add_loose(s, node)
                wanted -= 1
        elif _may_cut(s, knot, bare_too):
            wanted -= _cut_string(s, knot, min(1 + random_below(longest), wanted), bare_too)
        if wanted <= 0:
            return


@inner
def _apart(s: FootprintState, a: int, b: int) -> float:
    return math.sqrt((s.nodes[a].x - s.nodes[b].x) ** 2 + (s.nodes[a].y - s.nodes[b].y) ** 2)


@inner
def _move_string(s: FootprintState, first: int, last: int, after: int, backwards: bool) -> None:
    """Put the knots from `first` to `last` behind the knot `after`, which is not among them."""
    before = s.nodes[first].prev
    beyond = s.nodes[last].next
    count = 0
    knot = first
    while knot != beyond:
        s.spare[count] = knot
        count += 1
        clear_leg(s, knot)
        knot = s.nodes[knot].next
    link(s, before, beyond)
    resume = s.nodes[after].next
    tail = after
    for i in range(count):
        knot = s.spare[count - 1 - i if backwards else i]
        s.nodes[knot].route = s.nodes[after].route
        if backwards and not s.heading_fixed[knot]:
            s.nodes[knot].yaw = (s.nodes[knot].yaw + math.pi) % math.tau
        link(s, tail, knot)
        tail = knot
    link(s, tail, resume)
    for a in (after, tail, before):
        relax(s, a, 1, LOOSE_WIDTH, 2)


@inner
def two_opt(s: FootprintState, a: int, most: float) -> bool:
    """Turn round a stretch after `a`, if straight lines say that it costs under `most`."""
    first = s.nodes[a].next
    if s.pinned[first]:
        return False
    best = NOWHERE
    last = s.nodes[first].next
    for _ in range(LONGEST_REVERSAL):
        if s.pinned[last]:
            break
        beyond = s.nodes[last].next
        change = _apart(s, a, last) + _apart(s, first, beyond)
        change -= _apart(s, a, first) + _apart(s, last, beyond)
        if change < most and random_share() < 0.5:
            best = last
            most = change
        last = beyond
    if best != NOWHERE:
        _move_string(s, first, best, a, True)
    return best != NOWHERE


@inner
def transplant(s: FootprintState, first: int, most: float) -> bool:
    """As `two_opt`, for moving a string that begins at `first` into a leg nearby."""
    if s.pinned[first]:
        return False
    last = first
    for _ in range(1 + random_below(LONGEST_TRANSPLANT)):
        if not s.pinned[s.nodes[last].next]:
            last = s.nodes[last].next
    before = s.nodes[first].prev
    beyond = s.nodes[last].next
    saved = _apart(s, before, first) + _apart(s, last, beyond) - _apart(s, before, beyond)
    best = NOWHERE
    backwards = False
    for k in range(s.near.shape[1]):
        a = knot_of(s, s.near[last if k % 2 else first, k])
        if a in (NOWHERE, before) or s.locked[a] or s.nodes[a].next == NOWHERE:
            continue
        b = s.nodes[a].next
        along = _apart(s, a, first) + _apart(s, last, b)
        against = _apart(s, a, last) + _apart(s, first, b)
        change = min(along, against) - _apart(s, a, b) - saved
        if change < most and _may_go_behind(s, first, beyond, a):
            best = a
            backwards = against < along
            most = change
    if best != NOWHERE:
        _move_string(s, first, last, best, backwards)
    return best != NOWHERE


@inner
def _may_go_behind(s: FootprintState, first: int, beyond: int, a: int) -> bool:
    knot = first
    while knot != beyond:
        if knot == a or not (s.bare[knot] or may_visit(s, s.nodes[a].route, knot)):
            return False
        knot = s.nodes[knot].next
    return True


@inner
def pull_tight(s: FootprintState, a: int) -> None:
    """Move the knots round the leg from `a`, coarsely or finely."""
    width = FINEST_WIDTH * (LOOSE_WIDTH / FINEST_WIDTH) ** random_share()
    relax(s, a, 1 + random_below(4), width, 3)
    cut_if_needless(s, a)


@inner
def finish_move(s: FootprintState) -> None:
    """Pull tight what a move has changed, so that it is judged at its best."""
    for i in range(s.fresh_count):
        s.spare[i] = s.fresh[i]
    for i in range(s.fresh_count):
        a = s.spare[i]
        if is_knot(s, a) and not cut_if_needless(s, a) and i % 3 == 0:
            relax(s, a, 2, FINE_WIDTH, 3)
