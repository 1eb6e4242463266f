"""Putting loose targets back: as riders where a leg crosses them, and else as knots."""

import math

from ras_planner.jit import inner
from ras_planner.model.cost import NO_FLIGHT, leg_seconds, range_used
from ras_planner.search.footprints.legs import closest, gap_to, is_end, line_effort
from ras_planner.search.footprints.routes import (
    add_loose,
    cut_if_needless,
    is_knot,
    knot_of,
    may_ride,
    ride,
)
from ras_planner.search.footprints.state import PLACES_PRICED, POSE_FIELDS, FootprintState
from ras_planner.search.footprints.window import NARROWING, improve, narrow, open_window, relax
from ras_planner.search.moves.acceptance import cost_change
from ras_planner.search.moves.routes import (
    added_cost,
    may_visit,
    next_stamp,
    random_below,
    random_share,
    start_node,
)
from ras_planner.search.state import NOWHERE

FEW_TARGETS = 150  # With no more than these, every leg is looked at.
LOOK_EVERYWHERE = 0.25  # With more, the chance of that where no leg nearby has room.
BASES_TRIED = 4
OVERLOOK = 0.03  # The chance of overlooking a leg, so that rebuilding is not always the same.
FURTHEST_FIRST = 0.6  # The chance that a move puts back the worst missed first, and not at random
OPTIMISM = 0.6  # Once its neighbours have moved too, a knot may cost only this share of its guess.
FIRST_WIDTH = 0.7
PASSES = 2
# Cutting a needless knot can call for another. After so many insertions none is cut, so it ends.
MOST_TIDIED = 30


@inner
def _room(s: FootprintState, vehicle: int) -> float:
    """Return the seconds that may be added to a route."""
    return s.max_seconds[vehicle] - s.seconds[vehicle] if s.overrun_price == math.inf else math.inf


@inner
def _guess(s: FootprintState, a: int, target: int, gap: float, x: float, y: float) -> float:
    """Guess the cost of bending the leg from `a` to (x, y), which is `gap` away from it."""
    here = s.nodes[a]
    there = s.nodes[here.next]
    vehicle = here.route
    by_way_of = line_effort(s, vehicle, x - here.x, y - here.y)
    by_way_of += line_effort(s, vehicle, there.x - x, there.y - y)
    least = leg_seconds(by_way_of, s.speed[vehicle]) - here.leg
    if OPTIMISM * least > _room(s, vehicle):
        return math.inf
    added = min(by_way_of - line_effort(s, vehicle, there.x - here.x, there.y - here.y), 2 * gap)
    seconds = leg_seconds(added, s.speed[vehicle])
    # The guess may be too high, so what it puts over the range must not rule the leg out.
    over = max(seconds - _room(s, vehicle) + NO_FLIGHT, 0.0)
    return added_cost(s, vehicle, seconds - over) + range_used(over, s.speed[vehicle])


@inner
def _consider(s: FootprintState, a: int, target: int, now: int) -> bool:
    """Let a target ride the leg from `a`, and say so; or else list that leg if it is promising."""
    if s.seen_at[a] == now or is_end(s, a) or s.locked[a]:
        return False
    s.seen_at[a] = now
    vehicle = s.nodes[a].route
    if vehicle == s.avoided or not may_visit(s, vehicle, target):
        return False
    x, y = s.centre_x[target], s.centre_y[target]
    square, to_x, to_y = closest(s.nodes[a], s.radius[vehicle], x, y)
    away = math.sqrt(square)
    gap = away - s.reach[target]
    if gap <= 0 and may_ride(s, vehicle, target):
        ride(s, a, target)
        return True
    share = s.reach[target] / away if gap > 0 else 1.0
    cost = _guess(s, a, target, max(gap, 0.0), x + to_x * share, y + to_y * share)
    rank = PLACES_PRICED - 1
    if cost < s.place_costs[rank] and (s.places[0] == NOWHERE or random_share() > OVERLOOK):
        while rank and cost < s.place_costs[rank - 1]:
            s.places[rank] = s.places[rank - 1]
            s.place_costs[rank] = s.place_costs[rank - 1]
            rank -= 1
        s.places[rank] = a
        s.place_costs[rank] = cost
    return False


@inner
def _consider_beside(s: FootprintState, node: int, target: int, now: int) -> bool:
    knot = knot_of(s, node)
    if knot == NOWHERE:
        return False
    before = s.nodes[knot].prev
    return _consider(s, knot, target, now) or (
        before != NOWHERE and _consider(s, before, target, now)
    )


@inner
def _rides_nearby(s: FootprintState, target: int, now: int) -> bool:
    for k in range(s.near.shape[1]):
        if _consider_beside(s, s.near[target, k], target, now):
            return True
    for i in range(s.fresh_count):
        if _consider_beside(s, s.fresh[i], target, now):
            return True
    bases = 2 * len(s.radius)
    first = random_below(bases)
    for i in range(min(bases, BASES_TRIED)):
        if _consider_beside(s, s.targets + (first + i) % bases, target, now):
            return True
    return False


@inner
def _rides_anywhere(s: FootprintState, target: int, now: int) -> bool:
    for vehicle in range(len(s.radius)):
        knot = start_node(s, vehicle)
        while knot != NOWHERE:
            if _consider(s, knot, target, now):
                return True
            knot = s.nodes[knot].next
    return False


@inner
def _added_seconds(s: FootprintState, count: int, effort: float) -> float:
    """Return what legs of this effort take beyond those that the window has now."""
    added = leg_seconds(effort, s.speed[s.nodes[s.window[0]].route])
    for place in range(count - 1):
        added -= s.nodes[s.window[place]].leg
    return added


@inner
def _best_place(s: FootprintState, target: int) -> int:
    """Price the listed legs. Return the best, with its window's poses in `best_poses`."""
    best = NOWHERE
    least = math.inf
    for rank in range(PLACES_PRICED):
        if OPTIMISM * s.place_costs[rank] >= least:
            break
        a = s.places[rank]
        vehicle = s.nodes[a].route
        count = open_window(s, a, target, 1)
        added = _added_seconds(s, count, improve(s, count, FIRST_WIDTH, target))
        if OPTIMISM * added < _room(s, vehicle) < added:
            added = _added_seconds(s, count, improve(s, count, FIRST_WIDTH * NARROWING, NOWHERE))
        if added == math.inf:
            continue
        cost = added_cost(s, vehicle, added)
        if cost < least:
            best = a
            least = cost
            for place in range(count):
                for field in range(POSE_FIELDS):
                    s.best_poses[place, field] = s.poses[place, field]
    return best


@inner
def _insert(s: FootprintState, target: int, tidy: bool) -> bool:
    now = next_stamp(s)
    for rank in range(PLACES_PRICED):
        s.places[rank] = NOWHERE
        s.place_costs[rank] = math.inf
    everywhere = s.targets <= FEW_TARGETS
    if not everywhere and _rides_nearby(s, target, now):
        return True
    everywhere |= s.places[0] == NOWHERE and random_share() < LOOK_EVERYWHERE
    if everywhere and _rides_anywhere(s, target, now):
        return True
    a = _best_place(s, target)
    if a == NOWHERE:
        return False
    count = open_window(s, a, target, 1)
    for place in range(count):
        for field in range(POSE_FIELDS):
            s.poses[place, field] = s.best_poses[place, field]
    node = s.nodes[target]
    node.route = s.nodes[a].route
    s.missing[s.level[target]] -= 1
    narrow(s, count, FIRST_WIDTH * NARROWING, PASSES)
    if tidy and cut_if_needless(s, node.prev) | cut_if_needless(s, node.next):
        relax(s, target, 1, FIRST_WIDTH * NARROWING, PASSES)
    return True


@inner
def _seat_on(s: FootprintState, a: int) -> None:
    """Let the loose targets that the leg from `a` crosses ride it."""
    leg = s.nodes[a]
    kept = 0
    for i in range(s.loose_count):
        target = s.loose[i]
        if may_visit(s, leg.route, target):
            gap = gap_to(s, leg, leg.route, target)
            s.gaps[target] = min(s.gaps[target], gap)
            if gap <= 0 and may_ride(s, leg.route, target):
                ride(s, a, target)
                continue
        s.loose[kept] = target
        kept += 1
    s.loose_count = kept


@inner
def _next_loose(s: FootprintState, furthest_first: bool, contested: bool) -> int:
    """Seat the loose targets that new legs cross. Take the most pressing of the others, if any."""
    for i in range(s.fresh_count):
        a = s.fresh[i]
        if s.untried[a] and is_knot(s, a) and s.nodes[a].route != s.avoided:
            s.untried[a] = False
            _seat_on(s, a)
    if s.loose_count == 0:
        return NOWHERE
    pressing = random_below(s.loose_count)
    for i in range(s.loose_count):
        target, other = s.loose[i], s.loose[pressing]
        lower = s.level[target] - s.level[other] if contested else 0
        if lower < 0 or (lower == 0 and furthest_first and s.gaps[target] > s.gaps[other]):
            pressing = i
    target = s.loose[pressing]
    s.loose_count -= 1
    s.loose[pressing] = s.loose[s.loose_count]
    return target


@inner
def recreate(s: FootprintState, most: float) -> bool:
    """Put back the loose targets that fit. Give up, and say so, once the move costs over `most`."""
    contested = s.saved_missing.sum() > 0
    furthest_first = random_share() < FURTHEST_FIRST
    inserted = 0
    while True:
        target = _next_loose(s, furthest_first, contested)
        if target == NOWHERE:
            return True
        if not _insert(s, target, inserted < MOST_TIDIED):
            if s.avoided != NOWHERE:
                add_loose(s, target)
            elif not contested:
                return False
        s.avoided = NOWHERE
        inserted += 1
        if not contested and cost_change(s) > most:
            return False
