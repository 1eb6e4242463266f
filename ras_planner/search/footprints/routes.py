"""Edits of the routes. Each is journalled, and sets loose the riders of the legs it changes."""

import math

from ras_planner.jit import inner
from ras_planner.model.cost import NO_FLIGHT
from ras_planner.search.footprints.legs import gap_to, lay_leg
from ras_planner.search.footprints.state import FootprintState
from ras_planner.search.moves.routes import begin_move, touch
from ras_planner.search.state import NOWHERE

_ROUNDING = 1e-9  # Of seconds


@inner
def begin(s: FootprintState) -> None:
    begin_move(s)
    s.loose_count = 0
    s.fresh_count = 0


@inner
def is_knot(s: FootprintState, node: int) -> bool:
    return s.nodes[node].route != NOWHERE and s.nodes[node].host == NOWHERE


@inner
def knot_of(s: FootprintState, node: int) -> int:
    """Return a rider's host, or a knot itself; NOWHERE for a node in no route."""
    if s.nodes[node].route == NOWHERE:
        return NOWHERE
    return node if s.nodes[node].host == NOWHERE else s.nodes[node].host


@inner
def may_ride(s: FootprintState, vehicle: int, target: int) -> bool:
    unused = s.pause[vehicle] > 0 and s.seconds[vehicle] <= NO_FLIGHT
    return not (s.heading_fixed[target] or unused)


@inner
def add_loose(s: FootprintState, target: int) -> None:
    touch(s, target)
    s.loose[s.loose_count] = target
    s.loose_count += 1
    s.gaps[target] = math.inf


@inner
def _set_loose(s: FootprintState, node: int) -> None:
    """A bare knot is gone for good."""
    if not s.bare[node]:
        add_loose(s, node)
        s.missing[s.level[node]] += 1
    s.nodes[node].route = NOWHERE
    s.nodes[node].host = NOWHERE
    s.nodes[node].rider = NOWHERE


@inner
def clear_leg(s: FootprintState, a: int) -> None:
    touch(s, a)
    knot = s.nodes[a]
    s.seconds[knot.route] -= knot.leg
    knot.leg = 0.0
    while knot.rider != NOWHERE:
        rider = knot.rider
        knot.rider = s.nodes[rider].rider
        _set_loose(s, rider)


@inner
def link(s: FootprintState, a: int, b: int) -> None:
    clear_leg(s, a)
    touch(s, b)
    knot = s.nodes[a]
    knot.next = b
    s.nodes[b].prev = a
    s.nodes[b].yaw = lay_leg(s, knot, a, b)
    s.seconds[knot.route] += knot.leg
    s.untried[a] = True
    if s.fresh_at[a] != s.move_began:
        s.fresh_at[a] = s.move_began
        s.fresh[s.fresh_count] = a
        s.fresh_count += 1


@inner
def ride(s: FootprintState, host: int, target: int) -> None:
    touch(s, host)
    node = s.nodes[target]
    node.route = s.nodes[host].route
    node.host = host
    node.rider = s.nodes[host].rider
    s.nodes[host].rider = target
    s.missing[s.level[target]] -= 1


@inner
def cut(s: FootprintState, first: int, last: int) -> None:
    """Set loose the knots from `first` to `last`, and close the gap."""
    before = s.nodes[first].prev
    after = s.nodes[last].next
    knot = first
    while knot != after:
        clear_leg(s, knot)
        _set_loose(s, knot)
        knot = s.nodes[knot].next
    link(s, before, after)


@inner
def cut_if_needless(s: FootprintState, knot: int) -> bool:
    """Cut a knot if the path between its neighbours is no longer, and does its job too."""
    node = s.nodes[knot]
    if s.pinned[knot] or s.heading_fixed[knot] or not (s.bare[knot] or s.reach[knot]):
        return False
    direct = s.trial[0]
    lay_leg(s, direct, node.prev, node.next)
    if direct.blocked or direct.leg > s.nodes[node.prev].leg + node.leg + _ROUNDING:
        return False
    if not s.bare[knot] and gap_to(s, direct, node.route, knot) > 0:
        return False
    cut(s, knot, knot)
    return True


@inner
def any_blocked(s: FootprintState) -> bool:
    """Say whether a leg that this move has laid breaks a zone."""
    blocked = False
    for i in range(s.fresh_count):
        blocked |= is_knot(s, s.fresh[i]) and s.nodes[s.fresh[i]].blocked != 0
    return blocked
