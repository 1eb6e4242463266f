"""Exact legs between knots: their shape, their cost, and how close they come to a footprint."""

import math
from typing import Any

from ras_planner.airspace.collision import fly_clear
from ras_planner.airspace.links import FreeSpace, Triple, shortest_clear
from ras_planner.dubins.words import WORDS, shortest_word, to_point, word_parts
from ras_planner.jit import inner
from ras_planner.model.cost import leg_seconds, straight_effort
from ras_planner.search.footprints.state import COS, LENGTH, PARTS, SIN, TURN, FootprintState, X, Y

Knot = Any  # In compiled code: a record of `state.KNOT`

# In wind an arc is timed by Gauss's rule, in steps of at most so many radians.
_ARC_STEP = 0.5
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


@inner
def is_end(s: FootprintState, node: int) -> bool:
    return node >= s.targets + len(s.radius)


@inner
def line_effort(s: FootprintState, vehicle: int, x: float, y: float) -> float:
    """Return the effort of a straight line that goes by (x, y)."""
    length = math.sqrt(x * x + y * y)
    share = s.wind_share[vehicle]
    if share == 0:
        return length
    return straight_effort(length, y * math.cos(s.wind_yaw) - x * math.sin(s.wind_yaw), share)


@inner
def _effort_per_metre(off_wind: float, turned: float, share: float) -> float:
    steps = 1 + int(abs(turned) / _ARC_STEP)
    total = 0.0
    for step in range(steps):
        for place, weight in _GAUSS:
            across = math.sin(off_wind + turned * (step + place) / steps)
            total += weight * straight_effort(1.0, across, share)
    return total / steps


@inner
def trace(s: FootprintState, leg: Knot, start: Knot) -> None:
    """Work out where each part of a leg begins, and its seconds, from their turns and lengths."""
    vehicle = start.route
    radius = s.radius[vehicle]
    share = s.wind_share[vehicle]
    parts = leg.parts
    x, y, yaw = start.x, start.y, start.yaw
    cos, sin = math.cos(yaw), math.sin(yaw)
    effort = 0.0
    for i in range(PARTS + 1):
        parts[i, X] = x
        parts[i, Y] = y
        parts[i, COS] = cos
        parts[i, SIN] = sin
        turn, length = parts[i, TURN], parts[i, LENGTH]
        if length == 0:
            continue
        turned = turn * length / radius
        effort += length * (_effort_per_metre(yaw - s.wind_yaw, turned, share) if share else 1.0)
        if turn == 0:
            x += length * cos
            y += length * sin
        else:
            yaw += turned
            cos, sin = math.cos(yaw), math.sin(yaw)
            x += turn * radius * (sin - parts[i, SIN])
            y -= turn * radius * (cos - parts[i, COS])
    leg.leg = leg_seconds(effort, s.speed[vehicle])


@inner
def clear_word(s: FootprintState, vehicle: int, a: Triple, b: Triple) -> tuple[float, int]:
    """Return the length and word of the shortest path that is clear of the zones, or inf and -1."""
    space = FreeSpace(s.walls, s.wall_groups, s.radius[vehicle], 1.0, s.slack[vehicle])
    return shortest_clear(space, a, b, math.inf)


@inner
def _set_part(leg: Knot, part: int, turn: float, length: float) -> None:
    leg.parts[part, TURN] = turn
    leg.parts[part, LENGTH] = length


@inner
def lay_leg(s: FootprintState, leg: Knot, a: int, b: int) -> float:
    """Write the shortest path from one knot to another into `leg`, and return its last heading."""
    here = s.nodes[a]
    there = s.nodes[b]
    radius = s.radius[here.route]
    slack = s.slack[here.route]
    x = (there.x - here.x) / radius
    y = (there.y - here.y) / radius
    start = here.x, here.y, here.yaw
    leg.blocked = False
    if is_end(s, b):  # Home may be reached at any heading.
        turn, arc, then, rest = to_point(x, y, here.yaw, slack)
        clear, pose = fly_clear(s.walls, s.wall_groups, start, turn, arc * radius, radius)
        onward, pose = fly_clear(s.walls, s.wall_groups, pose, then, rest * radius, radius)
        if clear and onward:
            _set_part(leg, 0, float(turn), arc * radius)
            _set_part(leg, 1, float(then), rest * radius)
            _set_part(leg, 2, 0.0, 0.0)
            trace(s, leg, here)
            return pose[2]
    word, first, middle, last = shortest_word(x, y, here.yaw, there.yaw, slack)
    if len(s.walls):
        other = clear_word(s, here.route, start, (there.x, there.y, there.yaw))[1]
        leg.blocked = other < 0
        if other >= 0 and other != word:
            word = other
            first, middle, last = word_parts(word, x, y, here.yaw, there.yaw, slack)
    for part, length in enumerate((first, middle, last)):
        _set_part(leg, part, float(WORDS[word][part]), length * radius)
    trace(s, leg, here)
    return there.yaw


@inner
def closest(leg: Knot, radius: float, x: float, y: float) -> tuple[float, float, float]:
    """Return the squared distance from (x, y) to a leg, and the step that leads there."""
    parts = leg.parts
    step_x = parts[0, X] - x
    step_y = parts[0, Y] - y
    least = step_x * step_x + step_y * step_y
    for i in range(PARTS):
        turn, length = parts[i, TURN], parts[i, LENGTH]
        dx = parts[i + 1, X] - x
        dy = parts[i + 1, Y] - y
        past_start = (x - parts[i, X]) * parts[i, COS] + (y - parts[i, Y]) * parts[i, SIN]
        before_end = dx * parts[i + 1, COS] + dy * parts[i + 1, SIN]
        if turn == 0:
            if past_start > 0 and before_end > 0:
                dx -= before_end * parts[i, COS]
                dy -= before_end * parts[i, SIN]
        elif min(past_start, before_end) > 0 or (
            length > math.pi * radius and max(past_start, before_end) > 0
        ):
            inward_x = parts[i, X] - turn * radius * parts[i, SIN] - x
            inward_y = parts[i, Y] + turn * radius * parts[i, COS] - y
            share = 1 - radius / math.sqrt(inward_x * inward_x + inward_y * inward_y)
            dx = inward_x * share
            dy = inward_y * share
        if dx * dx + dy * dy < least:
            least = dx * dx + dy * dy
            step_x = dx
            step_y = dy
    return least, step_x, step_y


@inner
def gap_to(s: FootprintState, leg: Knot, vehicle: int, target: int) -> float:
    """Return by how much a leg misses a footprint: below 0 if it crosses it."""
    square = closest(leg, s.radius[vehicle], s.centre_x[target], s.centre_y[target])[0]
    return math.sqrt(square) - s.reach[target]
