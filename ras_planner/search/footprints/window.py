"""Moving a few knots in a row together, by dynamic programming over the options for each.

Options are priced in single precision. That only steers: `commit` lays the legs exactly.
"""

import math

import numpy as np

from ras_planner.jit import inner
from ras_planner.model.cost import effort_series
from ras_planner.search.footprints.legs import clear_word, is_end
from ras_planner.search.footprints.options import offer_nearby, offer_new
from ras_planner.search.footprints.routes import link
from ras_planner.search.footprints.state import POSE_FIELDS, FootprintState
from ras_planner.search.moves.routes import random_share, touch
from ras_planner.search.point_legs import left_first
from ras_planner.search.state import NOWHERE

f32 = np.float32
NARROWING = 0.35
TRIES_AMONG_ZONES = 8
_BLOCKED = f32(1e30)
_DETOUR = 0.01  # Radii. A clear path that is longer than its price by more is priced again.

# Rows of `pairs`: the step between two options, each one's heading, and the leg's effort in radii.
_DX, _DY, _YAW, _SIN, _COS, _TO_YAW, _TO_SIN, _TO_COS, _EFFORT = range(9)


@inner
def open_window(s: FootprintState, a: int, target: int, span: int) -> int:
    """Take the leg from `a`, up to `span` knots more on each side, and any `target` to go in it.

    Return how many knots that is. The first and the last stay where they are.
    """
    knot = a
    for _ in range(span):
        if not s.pinned[knot]:
            knot = s.nodes[knot].prev
    count = 0
    beyond = NOWHERE
    while True:
        node = s.nodes[knot]
        s.window[count] = knot
        s.poses[count, 0] = node.x
        s.poses[count, 1] = node.y
        s.poses[count, 2] = node.yaw
        s.poses[count, 3] = math.sin(node.yaw)
        s.poses[count, 4] = math.cos(node.yaw)
        count += 1
        if beyond == span or (beyond != NOWHERE and s.pinned[knot]):
            return count
        if knot == a and target != NOWHERE:
            s.window[count] = target
            count += 1
        if knot == a or beyond != NOWHERE:
            beyond += 1
        knot = node.next


@inner
def _price_pairs(s: FootprintState, vehicle: int, count: int, radius: float) -> None:
    pairs = s.pairs
    options = s.options
    filled = 0
    for place in range(count - 1):
        s.first_pair[place] = filled
        for h in range(s.option_counts[place]):
            x = options[place, h, 0]
            y = options[place, h, 1]
            yaw = f32(options[place, h, 2])
            sin = f32(options[place, h, 3])
            cos = f32(options[place, h, 4])
            for k in range(s.option_counts[place + 1]):
                p = np.uint64(filled + k)  # Unsigned, so that numba adds no test for a negative
                pairs[_DX, p] = options[place + 1, k, 0] - x
                pairs[_DY, p] = options[place + 1, k, 1] - y
                pairs[_YAW, p] = yaw
                pairs[_SIN, p] = sin
                pairs[_COS, p] = cos
                pairs[_TO_YAW, p] = options[place + 1, k, 2]
                pairs[_TO_SIN, p] = options[place + 1, k, 3]
                pairs[_TO_COS, p] = options[place + 1, k, 4]
            filled += s.option_counts[place + 1]
    mean, ripple = effort_series(s.wind_share[vehicle])
    twice = 2 * s.wind_yaw
    wind = f32(mean), f32(ripple * math.cos(twice)), f32(ripple * math.sin(twice))
    mirrored = wind[0], wind[1], -wind[2]
    per_metre = f32(1 / radius)
    for pair in range(filled):
        dx = pairs[_DX, pair] * per_metre
        dy = pairs[_DY, pair] * per_metre
        a, sin_a, cos_a = pairs[_YAW, pair], pairs[_SIN, pair], pairs[_COS, pair]
        b, sin_b, cos_b = pairs[_TO_YAW, pair], pairs[_TO_SIN, pair], pairs[_TO_COS, pair]
        left = left_first(dx, dy, a, sin_a, cos_a, b, sin_b, cos_b, wind)
        right = left_first(dx, -dy, -a, -sin_a, cos_a, -b, -sin_b, cos_b, mirrored)
        pairs[_EFFORT, pair] = min(left, right)


@inner
def _pair(s: FootprintState, place: int, h: int, k: int) -> int:
    return s.first_pair[place] + h * s.option_counts[place + 1] + k


@inner
def _choose(s: FootprintState, count: int) -> float:
    """Fill `chosen` with the cheapest option at each place, and return their cost."""
    costs = s.option_costs
    costs[0, 0] = 0.0
    for place in range(count - 1):
        for k in range(s.option_counts[place + 1]):
            least = math.inf
            came = 0
            for h in range(s.option_counts[place]):
                cost = costs[place, h] + s.pairs[_EFFORT, np.uint64(_pair(s, place, h, k))]
                came = h if cost < least else came
                least = min(cost, least)
            costs[place + 1, k] = least
            s.came[place + 1, k] = came
    choice = 0
    for k in range(s.option_counts[count - 1]):
        choice = k if costs[count - 1, k] < costs[count - 1, choice] else choice
    least = costs[count - 1, choice]
    for place in range(count - 1, -1, -1):
        s.chosen[place] = choice
        choice = s.came[place, choice]
    return least


@inner
def _meets_zones(s: FootprintState, vehicle: int, count: int, radius: float) -> bool:
    """Say whether zones are in the way of the chosen legs, and raise the prices of those."""
    met = False
    for place in range(count - 1):
        h, k = s.chosen[place], s.chosen[place + 1]
        a = s.options[place, h]
        b = s.options[place + 1, k]
        radii = clear_word(s, vehicle, (a[0], a[1], a[2]), (b[0], b[1], b[2]))[0] / radius
        pair = _pair(s, place, h, k)
        if radii <= s.pairs[_EFFORT, pair] * (1 + 1e-5) + _DETOUR:
            continue
        met = True
        s.pairs[_EFFORT, pair] = min(radii, _BLOCKED)
        # What blocks this leg probably blocks the others of one of its ends too.
        if radii == math.inf and k and (h == 0 or random_share() < 0.5):
            for other in range(s.option_counts[place]):
                s.pairs[_EFFORT, _pair(s, place, other, k)] = _BLOCKED
        elif radii == math.inf and h:
            for other in range(s.option_counts[place + 1]):
                s.pairs[_EFFORT, _pair(s, place, h, other)] = _BLOCKED
    return met


@inner
def improve(s: FootprintState, count: int, width: float, new: int) -> float:
    """Move the window's poses by about `width` radians, and find a pose for the target `new`.

    Return the effort of its legs, or inf if no clear ones were found.
    """
    vehicle = s.nodes[s.window[0]].route
    for place in range(count):
        knot = s.window[place]
        if knot == new:
            offer_new(s, vehicle, place)
            continue
        for field in range(POSE_FIELDS):
            s.options[place, 0, field] = s.poses[place, field]
        s.option_counts[place] = 1
        if 0 < place < count - 1 or is_end(s, knot):
            offer_nearby(s, vehicle, place, width)
    radius = max(s.radius[vehicle], s.finest)
    _price_pairs(s, vehicle, count, radius)
    for _ in range(TRIES_AMONG_ZONES):
        least = _choose(s, count)
        if least >= _BLOCKED:
            break
        if len(s.walls) == 0 or not _meets_zones(s, vehicle, count, radius):
            for place in range(count):
                for field in range(POSE_FIELDS):
                    s.poses[place, field] = s.options[place, s.chosen[place], field]
            return least * radius
    return math.inf


@inner
def commit(s: FootprintState, count: int) -> None:
    """Give the window's knots their poses, and lay the legs that this changes."""
    moved_before = False
    for place in range(1, count):
        a = s.window[place - 1]
        b = s.window[place]
        node = s.nodes[b]
        x, y, yaw = s.poses[place, 0], s.poses[place, 1], s.poses[place, 2]
        moved = node.x != x or node.y != y or node.yaw != yaw or s.nodes[a].next != b
        if moved:
            touch(s, b)
            node.x = x
            node.y = y
            node.yaw = yaw
        if moved or moved_before:
            link(s, a, b)
        moved_before = moved


@inner
def narrow(s: FootprintState, count: int, width: float, passes: int) -> None:
    """Improve the window's poses ever more finely, and commit them."""
    for _ in range(passes):
        improve(s, count, width, NOWHERE)
        width *= NARROWING
    commit(s, count)


@inner
def relax(s: FootprintState, a: int, span: int, width: float, passes: int) -> None:
    """Pull tight the leg from `a`, and `span` legs on each side of it."""
    if not s.locked[a]:
        narrow(s, open_window(s, a, NOWHERE, span), width, passes)
