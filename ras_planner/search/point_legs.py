"""The blocks of `legs` between two points, in single precision with SIMD.

A block holds each leg's excess over the line between the two nodes. In wind these are
efforts, counted in that of a radius along the wind, so that they fit in 16 bits in any wind.
"""

import math

import numpy as np

from ras_planner.dubins.words import to_point
from ras_planner.jit import inner, vectorised
from ras_planner.model.cost import effort_series, part_effort, straight_effort
from ras_planner.search.state import FACED_FIELDS, SearchState
from ras_planner.ways import REVERSE, WAYS

UNITS_PER_RADIUS = 1024  # Turning adds under 8 radii to a leg, so 8 legs fit in 16 bits.

f32 = np.float32
_PI = f32(math.pi)
_TAU = f32(2 * math.pi)
_NO_PATH = f32(1e4)
_ROUNDING = f32(2e-5)  # Of single precision, in radians and radii.
_FAR = 200.0  # Radii. Further apart, the excess hardly changes, and would lose its digits.
_ATAN = tuple(f32(c) for c in (-0.0117212, 0.05265332, -0.11643287, 0.19354346, -0.33262347))
_HOME_SLACK = 1e-5  # Radii: the rounding of a heading in single precision must not add a loop.

# Rows of `faced`. `pairs` has them for a leg's start, then from `_TO` for its end, then one more.
_YAW, _SIN, _COS = range(FACED_FIELDS)
_TO = FACED_FIELDS
_EXCESS = 2 * FACED_FIELDS

# `effort_series` in a block's frame: the mean, and the ripple times the cosine and the sine of
# twice the wind's direction.
Series = tuple[f32, f32, f32]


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
def _ripple(x: f32, y: f32, wind: Series) -> tuple[f32, f32]:
    """Return the ripple times the cosine and the sine of twice the angle from wind to (x, y)."""
    scale = f32(1) / max(x * x + y * y, f32(1e-20))
    cos = (x * x - y * y) * scale
    sin = f32(2) * x * y * scale
    return cos * wind[1] + sin * wind[2], sin * wind[1] - cos * wind[2]


@vectorised
def left_first(
    dx: f32, dy: f32, a: f32, sin_a: f32, cos_a: f32, b: f32, sin_b: f32, cos_b: f32, wind: Series
) -> f32:
    """The least effort of LSL, LRL and LSR from (0, 0, a) to (dx, dy, b), with no branch."""
    mean = wind[0]
    at_a = _ripple(cos_a, sin_a, wind)[1] * f32(0.5)
    at_b = _ripple(cos_b, sin_b, wind)[1] * f32(0.5)
    x, y = dx + sin_a - sin_b, dy + cos_b - cos_a
    apart = np.sqrt(x * x + y * y)
    course = _atan2(y, x)
    ripple = _ripple(x, y, wind)[0]
    lsl = _sweep(course - a) + apart + _sweep(b - course)
    lsl = _sweep(b - a) if apart < _ROUNDING else lsl
    lsl = lsl * mean + apart * ripple + at_b - at_a
    rise = np.sqrt(max(f32(16) - apart * apart, f32(0)))
    half = _PI * f32(0.5) + _atan2(rise, apart)
    lrl = _sweep(course + half - a) + half + half + _sweep(b - course + half)
    lrl = lrl * mean - apart * rise * ripple * f32(0.25) + at_b - at_a
    x, y = dx + sin_a + sin_b, dy - cos_b - cos_a
    square = x * x + y * y - f32(4)
    straight = np.sqrt(max(square, f32(0)))
    x, y = x * straight - y - y, y * straight + x + x
    course = _atan2(y, x)
    ripple, at_course = _ripple(x, y, wind)
    lsr = _sweep(course - a) + straight + _sweep(course - b)
    lsr = lsr * mean + straight * ripple + at_course - at_a - at_b
    return min(lsl, lrl if apart < f32(4) else _NO_PATH, lsr if square > -_ROUNDING else _NO_PATH)


@inner
def _face(s: SearchState, side: int, node: int, bearing: float) -> None:
    """Write a point's headings to `faced[side]`, counted from `bearing`."""
    faced = s.faced
    for way in range(WAYS):
        yaw = s.entries[node, way, 2] - bearing
        faced[side, _YAW, way] = yaw - math.tau * math.floor(yaw / math.tau)
        faced[side, _SIN, way] = np.sin(faced[side, _YAW, way])
        faced[side, _COS, way] = np.cos(faced[side, _YAW, way])


@inner
def _fill_block(
    s: SearchState, row: int, d: float, wind_yaw: float, mean: float, ripple: float
) -> None:
    """Write the excess of each leg between the two faced nodes, which lie `d` radii apart."""
    faced = s.faced
    pairs = s.pairs
    for field in range(FACED_FIELDS):
        for h in range(WAYS):
            leaving = faced[0, field, h]
            for k in range(WAYS):
                pairs[field, h * WAYS + k] = leaving
                pairs[_TO + field, h * WAYS + k] = faced[1, field, k]
    apart = f32(min(d, _FAR))
    wind = f32(mean), f32(ripple * math.cos(2 * wind_yaw)), f32(ripple * math.sin(2 * wind_yaw))
    mirrored = wind[0], wind[1], -wind[2]
    direct = apart * (wind[0] + wind[1])
    units = f32(s.units_per_radius)
    for p in range(WAYS * WAYS):
        a, sin_a, cos_a = pairs[_YAW, p], pairs[_SIN, p], pairs[_COS, p]
        b, sin_b, cos_b = pairs[_TO + _YAW, p], pairs[_TO + _SIN, p], pairs[_TO + _COS, p]
        left = left_first(apart, f32(0), a, sin_a, cos_a, b, sin_b, cos_b, wind)
        right = left_first(apart, f32(0), -a, -sin_a, cos_a, -b, -sin_b, cos_b, mirrored)
        pairs[_EXCESS, p] = max(min(left, right) - direct, f32(0)) * units + f32(0.5)
    table = s.table
    for h in range(WAYS):
        for k in range(WAYS):
            cost = np.int32(pairs[_EXCESS, h * WAYS + k])
            table[row + h, k] = cost
            # Flown backwards, with both ways reversed, a leg is as long.
            table[row + WAYS + (k ^ REVERSE), h ^ REVERSE] = cost


@inner
def _fill_last_block(
    s: SearchState, row: int, d: float, wind_yaw: float, mean: float, ripple: float
) -> None:
    """As `_fill_block`, for a leg home, which may arrive at any heading at all."""
    faced = s.faced
    for h in range(WAYS):
        yaw = np.float64(faced[0, _YAW, h])
        turn, arc, then, rest = to_point(d, 0.0, yaw, _HOME_SLACK)
        excess = -part_effort(-wind_yaw, 0, d, mean, ripple)
        excess += part_effort(yaw - wind_yaw, turn, arc, mean, ripple)
        excess += part_effort(yaw + turn * arc - wind_yaw, then, rest, mean, ripple)
        cost = int(max(excess, 0.0) * s.units_per_radius + 0.5)
        for k in range(WAYS):
            s.table[row + h, k] = cost
            s.table[row + WAYS + k, h ^ REVERSE] = cost


@inner
def fill_point_block(
    s: SearchState, row: int, vehicle: int, a: int, b: int, line: tuple[float, float, float]
) -> float:
    """Write each leg's excess, and return the effort of the `line`: its length and end bearings."""
    length, leaving, arriving = line
    share = s.wind_share[vehicle]
    across = (abs(math.sin(leaving - s.wind_yaw)) + abs(math.sin(arriving - s.wind_yaw))) / 2
    _face(s, 0, a, leaving)
    _face(s, 1, b, arriving)
    mean, ripple = effort_series(share)
    along = straight_effort(1.0, 0.0, share)
    radii = length / s.radius[vehicle]
    if b >= s.targets + len(s.radius):
        _fill_last_block(s, row, radii, s.wind_yaw - leaving, mean / along, ripple / along)
    else:
        _fill_block(s, row, radii, s.wind_yaw - leaving, mean / along, ripple / along)
    return length * straight_effort(1.0, across, share)
