"""Dubins geometry at unit turn radius, from the origin.

These are plain functions of floats, so that numba can compile the very same source.
A turn is +1 for left, -1 for right and 0 for straight. `slack` is how far from its goal a
path may end: it keeps rounding from turning an arc of zero into a full circle.
"""

import math

TAU = 2 * math.pi
WORDS = ((1, 0, 1), (-1, 0, -1), (1, 0, -1), (-1, 0, 1), (1, -1, 1), (-1, 1, -1))

# Far above the rounding of a double, far below anything an aircraft can fly.
SLACK = 1e-11
ANGLE_SLACK = 1e-12


def sweep(angle: float) -> float:
    """Return `angle` as a turn in [0, 2π), taking a hair short of 2π as none."""
    turn = angle - TAU * math.floor(angle / TAU)
    return 0.0 if turn > TAU - ANGLE_SLACK or turn < 0.0 else turn


def _outer_tangent(
    x: float, y: float, start: float, end: float, slack: float
) -> tuple[float, float, float]:
    """LSL, given the offset between the two circles' centres."""
    straight = math.sqrt(x * x + y * y)
    course = math.atan2(y, x)
    first = sweep(course - start)
    last = sweep(end - course)
    if (TAU - first) * straight <= slack:
        return 0.0, straight, sweep(end - start)
    if (TAU - last) * straight <= slack:
        return sweep(end - start), straight, 0.0
    return first, straight, last


def _inner_tangent(
    x: float, y: float, start: float, end: float, slack: float
) -> tuple[float, float, float]:
    """LSR, given the offset between the two circles' centres."""
    square = x * x + y * y - 4.0
    if square < -4.0 * slack:
        return math.inf, 0.0, 0.0
    straight = math.sqrt(max(square, 0.0))
    course = math.atan2(y * straight + 2.0 * x, x * straight - 2.0 * y)
    return sweep(course - start), straight, sweep(course - end)


def _three_arcs(x: float, y: float, start: float, end: float) -> tuple[float, float, float]:
    """LRL with its middle arc over π, given the offset between the outer circles' centres."""
    apart = math.sqrt(x * x + y * y)
    if apart > 4.0:
        return math.inf, 0.0, 0.0
    half = math.pi / 2 + math.acos(apart / 4.0)
    course = math.atan2(y, x)
    return sweep(course + half - start), 2.0 * half, sweep(end - course + half)


def word_parts(
    word: int, x: float, y: float, start: float, end: float, slack: float
) -> tuple[float, float, float]:
    """Return the three lengths of `WORDS[word]` to (x, y, end); the first is inf if it fails."""
    if word & 1:  # A word that starts to the right mirrors one that starts to the left.
        y = -y
        start = -start
        end = -end
    x, y = x + math.sin(start), y - math.cos(start)
    if word >> 1 == 1:
        return _inner_tangent(x + math.sin(end), y - math.cos(end), start, end, slack)
    x, y = x - math.sin(end), y + math.cos(end)
    return _outer_tangent(x, y, start, end, slack) if word < 2 else _three_arcs(x, y, start, end)


def shortest_word(
    x: float, y: float, start: float, end: float, slack: float
) -> tuple[int, float, float, float]:
    """Return the index in `WORDS` and the three lengths of the shortest path to (x, y, end)."""
    s0 = math.sin(start)
    c0 = math.cos(start)
    s1 = math.sin(end)
    c1 = math.cos(end)
    best = (0, 0.0, 0.0, 0.0)
    least = math.inf
    for word in range(6):
        side = -1.0 if word & 1 else 1.0
        cx = x + side * s0
        cy = side * y - c0
        a = side * start
        b = side * end
        if word < 2:
            t, p, q = _outer_tangent(cx - side * s1, cy + c1, a, b, slack)
        elif word < 4:
            t, p, q = _inner_tangent(cx + side * s1, cy - c1, a, b, slack)
        else:
            t, p, q = _three_arcs(cx - side * s1, cy + c1, a, b)
        if t + p + q < least - slack:
            best = (word, t, p, q)
            least = t + p + q
    return best


def to_point(x: float, y: float, start: float, slack: float) -> tuple[int, float, int, float]:
    """Return (turn, length, turn, length) of the shortest path to a point, at any heading.

    Outside both turning circles this is the paper's algorithm S, which by Lemma II.3 turns
    towards the point. Inside one, it is an arc away from the point and then an arc round to it.
    """
    sin, cos = math.sin(start), math.cos(start)
    ahead, beside = x * cos + y * sin, y * cos - x * sin
    side = 1 if beside >= 0 else -1
    beside = abs(beside)
    if beside <= slack and ahead >= -slack:
        return side, 0.0, 0, max(ahead, 0.0)
    square = ahead * ahead + beside * (beside - 2.0)
    if square >= -2.0 * slack:
        straight = math.sqrt(max(square, 0.0))
        turn = math.atan2(ahead + straight * (beside - 1.0), ahead * straight + 1.0 - beside)
        # A point ahead on this side never needs over 3π/2, so a turn just below 0 is rounding.
        return side, max(turn, 0.0) if ahead > 0 and turn > -1.0 else sweep(turn), 0, straight
    # The triangle of the far circle's centre, the second arc's centre and the point: 2, 1, far.
    far = math.hypot(ahead, beside + 1.0)
    first = math.atan2(ahead, beside + 1.0) + math.acos(min((3 + far * far) / (4 * far), 1.0))
    second = TAU - math.acos(max(-1.0, min((5 - far * far) / 4, 1.0)))
    return -side, max(first, 0.0), side, second
