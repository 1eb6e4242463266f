"""The cost of flying between two nodes, for every pair of their headings.

Blocks of costs are computed when first needed, in single precision with SIMD, and kept in a cache
of bounded size. They only steer the search: the paths of a plan are always computed exactly.
"""

import math

import numpy as np

from ras_planner.airspace.collision import line_clear
from ras_planner.airspace.router import STEP
from ras_planner.dubins.words import SLACK, to_point
from ras_planner.jit import inner, vectorised
from ras_planner.search.compiler.lanes import HEADINGS
from ras_planner.search.state import SearchState

UNITS_PER_RADIUS = 1024  # Turning adds under 8 radii to a leg, so 8 legs fit in 16 bits.
HALF_TURN = HEADINGS // 2

f32 = np.float32
_PI = f32(math.pi)
_TAU = f32(2 * math.pi)
_NO_PATH = f32(1e4)
_ROUNDING = f32(2e-5)  # Of single precision, in radians and radii.
_FAR = 200.0  # Radii. Further apart, the excess hardly changes, and would lose its digits.
_ATAN = tuple(f32(c) for c in (-0.0117212, 0.05265332, -0.11643287, 0.19354346, -0.33262347))
_PROBES = 4


@vectorised
def _atan2(y: f32, x: f32) -> f32:
    """A minimax polynomial, good to 2e-6."""
    ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), f32(1e-20))
    z = ratio * ratio
    series = (((_ATAN[0] * z + _ATAN[1]) * z + _ATAN[2]) * z + _ATAN[3]) * z + _ATAN[4]
    angle = ratio * (series * z + f32(0.99997726))
    angle = _PI * f32(0.5) - angle if abs(y) > abs(x) else angle
    angle = _PI - angle if x < 0 else angle
    return -angle if y < 0 else angle


@vectorised
def _sweep(angle: f32) -> f32:
    return angle - _TAU * np.floor((angle + _ROUNDING) / _TAU)


@vectorised
def _left_first(d: f32, a: f32, sin_a: f32, cos_a: f32, b: f32, sin_b: f32, cos_b: f32) -> f32:
    """The shortest of LSL, LRL and LSR from (0, 0, a) to (d, 0, b), with no branch."""
    x, y = d + sin_a - sin_b, cos_b - cos_a
    apart = np.sqrt(x * x + y * y)
    course = _atan2(y, x)
    lsl = _sweep(course - a) + apart + _sweep(b - course)
    lsl = _sweep(b - a) if apart < _ROUNDING else lsl
    half = _PI * f32(0.5) + _atan2(np.sqrt(max(f32(16) - apart * apart, f32(0))), apart)
    lrl = _sweep(course + half - a) + half + half + _sweep(b - course + half)
    x, y = d + sin_a + sin_b, -cos_b - cos_a
    square = x * x + y * y - f32(4)
    straight = np.sqrt(max(square, f32(0)))
    course = _atan2(y * straight + x + x, x * straight - y - y)
    lsr = _sweep(course - a) + straight + _sweep(course - b)
    return min(lsl, lrl if apart < f32(4) else _NO_PATH, lsr if square > -_ROUNDING else _NO_PATH)


@inner
def _fill_block(s: SearchState, row: int, d: float, first: float, second: float) -> None:
    """Write the excess of each path, given both anchors relative to the line between the nodes."""
    angles = s.angles
    table = s.table
    first, second = first % (2 * math.pi), second % (2 * math.pi)
    for i in range(HEADINGS):
        a = f32(first + i * STEP)
        b = f32(second + i * STEP)
        sin_a = np.sin(a)
        cos_a = np.cos(a)
        sin_b = np.sin(b)
        cos_b = np.cos(b)
        for j in range(HEADINGS):
            p, q = i * HEADINGS + j, j * HEADINGS + i
            angles[0, p] = a
            angles[1, p] = sin_a
            angles[2, p] = cos_a
            angles[3, q] = b
            angles[4, q] = sin_b
            angles[5, q] = cos_b
    apart = f32(min(d, _FAR))
    for p in range(HEADINGS * HEADINGS):
        a = angles[0, p]
        sin_a = angles[1, p]
        cos_a = angles[2, p]
        b = angles[3, p]
        sin_b = angles[4, p]
        cos_b = angles[5, p]
        left = _left_first(apart, a, sin_a, cos_a, b, sin_b, cos_b)
        right = _left_first(apart, -a, -sin_a, cos_a, -b, -sin_b, cos_b)
        angles[6, p] = (min(left, right) - apart) * f32(UNITS_PER_RADIUS) + f32(0.5)
    for h in range(HEADINGS):
        for k in range(HEADINGS):
            cost = np.int32(angles[6, h * HEADINGS + k])
            table[row + h, k] = cost
            # Flown backwards, with both headings flipped, a path is as long.
            table[row + HEADINGS + (k ^ HALF_TURN), h ^ HALF_TURN] = cost


@inner
def _fill_last_block(s: SearchState, row: int, d: float, first: float) -> None:
    """As `_fill_block`, for a leg home, which may arrive at any heading at all."""
    for h in range(HEADINGS):
        _, arc, _, rest = to_point(d, 0.0, first + h * STEP, SLACK)
        cost = int((arc + rest - d) * UNITS_PER_RADIUS + 0.5)
        for k in range(HEADINGS):
            s.table[row + h, k] = s.table[row + HEADINGS + k, h ^ HALF_TURN] = cost


@inner
def distance(s: SearchState, a: int, b: int) -> float:
    return math.sqrt((s.x[a] - s.x[b]) ** 2 + (s.y[a] - s.y[b]) ** 2)


@inner
def _way_round(s: SearchState, a: int, b: int) -> tuple[float, float]:
    """Return the length of the shortest line from a to b round the zones, and its first bearing."""
    length = math.inf
    x = s.x[b]
    y = s.y[b]
    if len(s.corners) and not line_clear(s.walls, s.wall_groups, s.x[a], s.y[a], x, y):
        for c in range(len(s.corners)):
            if s.sight[a, c] + s.reach[b, c] < length:
                length = s.sight[a, c] + s.reach[b, c]
                x = s.corners[c, 0]
                y = s.corners[c, 1]
    straight = distance(s, a, b)
    return max(length, straight) if length < math.inf else straight, math.atan2(
        y - s.y[a], x - s.x[a]
    )


@inner
def _fill_slot(s: SearchState, key: int, vehicle: int, a: int, b: int) -> int:
    slot = s.counters[0]
    s.counters[0] = (slot + 1) % len(s.slot_key)
    length, leaving = _way_round(s, a, b)
    # A detour is priced as if pulled straight, keeping the bearings at its two ends.
    arriving = _way_round(s, b, a)[1] + math.pi if length > distance(s, a, b) else leaving
    s.slot_key[slot] = key
    s.slot_distance[slot] = length
    first, second = s.anchor[a] - leaving, s.anchor[b] - arriving
    if b >= s.targets + len(s.radius):
        _fill_last_block(s, 2 * HEADINGS * slot, length / s.radius[vehicle], first)
    else:
        _fill_block(s, 2 * HEADINGS * slot, length / s.radius[vehicle], first, second)
    return slot


@inner
def block(s: SearchState, vehicle: int, a: int, b: int) -> int:
    """Return the row of `table` from which [heading at a, heading at b] gives a leg's excess."""
    low = min(a, b)
    high = max(a, b)
    count = len(s.x)
    key = (s.radius_class[vehicle] * count + low) * count + high
    home = (key * 0x61C8864680B583EB) >> 32
    wrap = len(s.slot_of) - 1
    for probe in range(_PROBES):
        slot = s.slot_of[(home + probe) & wrap]
        if s.slot_key[slot] == key:
            return (2 * slot + (a > b)) * HEADINGS
    for probe in range(_PROBES - 1, 0, -1):
        s.slot_of[(home + probe) & wrap] = s.slot_of[(home + probe - 1) & wrap]
    slot = _fill_slot(s, key, vehicle, low, high)
    s.slot_of[home & wrap] = slot
    return (2 * slot + (a > b)) * HEADINGS


@inner
def opposite(row: int) -> int:
    """Return the block of the same two nodes in the other order."""
    return row ^ HEADINGS


@inner
def block_distance(s: SearchState, row: int) -> float:
    return s.slot_distance[row // (2 * HEADINGS)]
