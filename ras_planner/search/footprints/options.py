"""The poses that are tried for a knot.

Where a footprint bends the path, the path touches its edge and runs along it. So the main change
is to swing a pose round the centre, which for a point is a change of heading.
"""

import math

from ras_planner.dubins.words import sweep
from ras_planner.jit import inner
from ras_planner.search.footprints.legs import closest, is_end
from ras_planner.search.footprints.state import OPTIONS, FootprintState
from ras_planner.search.moves.routes import random_share

# Swings, as shares of the width. The other options are the present pose, and two shifts.
SWINGS = (1.0, -1.0, 0.35, -0.35, 0.1)
FIRST_SWINGS = (0.3, -0.3, 0.9, -0.9)  # Radians, for a new knot


@inner
def set_option(s: FootprintState, place: int, k: int, x: float, y: float, yaw: float) -> None:
    s.options[place, k, 0] = x
    s.options[place, k, 1] = y
    s.options[place, k, 2] = sweep(yaw)
    s.options[place, k, 3] = math.sin(yaw)
    s.options[place, k, 4] = math.cos(yaw)


@inner
def _swing(s: FootprintState, place: int, k: int, angle: float) -> None:
    """Turn the first option about the footprint's centre, as far as the node's rules allow."""
    node = s.window[place]
    first = s.options[place, 0]
    set_option(s, place, k, first[0], first[1], first[2] + angle)
    option = s.options[place, k]
    if not s.bare[node]:
        cos = option[4] * first[4] + option[3] * first[3]
        sin = option[3] * first[4] - option[4] * first[3]
        x = first[0] - s.centre_x[node]
        y = first[1] - s.centre_y[node]
        option[0] = s.centre_x[node] + x * cos - y * sin
        option[1] = s.centre_y[node] + x * sin + y * cos
    if s.heading_fixed[node]:
        for field in range(2, 5):
            option[field] = first[field]


@inner
def _shift(s: FootprintState, place: int, k: int, ahead: float, left: float) -> None:
    """Move the first option at its heading, but not out of the footprint."""
    node = s.window[place]
    first = s.options[place, 0]
    option = s.options[place, k]
    x = first[0] + ahead * first[4] - left * first[3] - s.centre_x[node]
    y = first[1] + ahead * first[3] + left * first[4] - s.centre_y[node]
    away = math.sqrt(x * x + y * y)
    share = s.reach[node] / away if away > s.reach[node] and not s.bare[node] else 1.0
    option[0] = s.centre_x[node] + x * share
    option[1] = s.centre_y[node] + y * share
    for field in range(2, 5):
        option[field] = first[field]


@inner
def offer_nearby(s: FootprintState, vehicle: int, place: int, width: float) -> None:
    """Offer a knot's present pose, and others within about `width` radians of it."""
    node = s.window[place]
    s.option_counts[place] = OPTIONS
    width *= (0.5 + random_share()) * (1 if random_share() < 0.5 else -1)
    for k in range(len(SWINGS)):
        _swing(s, place, 1 + k, width * SWINGS[k])
    size = s.radius[vehicle] if s.bare[node] else s.reach[node]
    if size:
        loosely_held = s.bare[node] or s.heading_fixed[node]
        ahead = size * width * (2 * random_share() - 1) if loosely_held else 0.0
        left = size * width * random_share()
        _shift(s, place, OPTIONS - 2, ahead, left)
        _shift(s, place, OPTIONS - 1, -ahead, -left)
        return
    _swing(s, place, OPTIONS - 2, -0.1 * width)
    angle = 3 * width
    if is_end(s, node):
        before = s.poses[place - 1]
        here = s.poses[place]
        angle = math.atan2(here[1] - before[1], here[0] - before[0]) - here[2]
    _swing(s, place, OPTIONS - 1, angle)


@inner
def _on_the_edge(s: FootprintState, place: int, k: int, bearing: float, course: float) -> None:
    """Offer the pose at a bearing from the centre, running along the edge roughly on `course`."""
    node = s.window[place]
    yaw = bearing + math.copysign(math.pi / 2, math.sin(course - bearing))
    x = s.centre_x[node] + s.reach[node] * math.cos(bearing)
    y = s.centre_y[node] + s.reach[node] * math.sin(bearing)
    set_option(s, place, k, x, y, s.nodes[node].yaw if s.heading_fixed[node] else yaw)


@inner
def offer_new(s: FootprintState, vehicle: int, place: int) -> None:
    """Offer poses for a target that is to be put into the leg before its place."""
    node = s.window[place]
    a = s.nodes[s.window[place - 1]]
    b = s.nodes[s.window[place + 1]]
    x, y = s.centre_x[node], s.centre_y[node]
    s.option_counts[place] = OPTIONS
    course = math.atan2(b.y - a.y, b.x - a.x)
    _, to_x, to_y = closest(a, s.radius[vehicle], x, y)
    to_leg = math.atan2(to_y, to_x)
    _on_the_edge(s, place, 0, to_leg, course)
    spread = 0.5 + random_share()
    for k in range(len(FIRST_SWINGS)):
        _swing(s, place, 1 + k, spread * FIRST_SWINGS[k])
    _on_the_edge(s, place, OPTIONS - 3, to_leg, course + math.pi)
    # Far from both neighbours, the best place is where a mirror would reflect one to the other.
    from_a = math.hypot(a.x - x, a.y - y)
    from_b = math.hypot(b.x - x, b.y - y)
    between = math.atan2(
        (a.y - y) * from_b + (b.y - y) * from_a, (a.x - x) * from_b + (b.x - x) * from_a
    )
    _on_the_edge(s, place, OPTIONS - 2, between, course)
    _on_the_edge(s, place, OPTIONS - 1, math.tau * random_share(), math.tau * random_share())
