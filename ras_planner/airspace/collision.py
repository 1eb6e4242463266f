"""Exact tests of lines and arcs against walls.

A wall is a row (x0, y0, x1, y1, width): all points within `width` of that edge. A circle is a
wall of no length. A path that starts in free space and touches no wall stays in free space.
Walls come in groups, rows (x, y, radius, first, stop), each within a circle for quick rejection.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ras_planner.dubins.words import TAU, WORDS
from ras_planner.jit import inner

Floats = NDArray[np.float64]


@inner
def _square_to_edge(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    dx = x1 - x0
    dy = y1 - y0
    px = x - x0
    py = y - y0
    along = px * dx + py * dy
    square = dx * dx + dy * dy
    share = 0.0 if along <= 0 else 1.0 if along >= square else along / square
    return (px - share * dx) ** 2 + (py - share * dy) ** 2


@inner
def _line_touches(walls: Floats, w: int, ax: float, ay: float, bx: float, by: float) -> bool:
    x0 = walls[w, 0]
    y0 = walls[w, 1]
    x1 = walls[w, 2]
    y1 = walls[w, 3]
    dx = bx - ax
    dy = by - ay
    ex = x1 - x0
    ey = y1 - y0
    splits_wall = (dx * (y0 - ay) - dy * (x0 - ax)) * (dx * (y1 - ay) - dy * (x1 - ax)) < 0
    if splits_wall and (ex * (ay - y0) - ey * (ax - x0)) * (ex * (by - y0) - ey * (bx - x0)) < 0:
        return True
    least = min(_square_to_edge(x0, y0, ax, ay, bx, by), _square_to_edge(x1, y1, ax, ay, bx, by))
    least = min(least, _square_to_edge(ax, ay, x0, y0, x1, y1))
    return min(least, _square_to_edge(bx, by, x0, y0, x1, y1)) < walls[w, 4] ** 2


@inner
def line_clear(walls: Floats, groups: Floats, ax: float, ay: float, bx: float, by: float) -> bool:
    for g in range(len(groups)):
        if _square_to_edge(groups[g, 0], groups[g, 1], ax, ay, bx, by) < groups[g, 2] ** 2:
            for w in range(int(groups[g, 3]), int(groups[g, 4])):
                if _line_touches(walls, w, ax, ay, bx, by):
                    return False
    return True


@inner
def _spans(x: float, y: float, begin: float, angle: float) -> bool:
    return (math.atan2(y, x) - begin) % TAU <= angle


@inner
def _arc_touches(
    walls: Floats, w: int, cx: float, cy: float, radius: float, begin: float, angle: float
) -> bool:
    """Test a counter-clockwise arc: the least distance is at an end, a crossing or a normal."""
    x0 = walls[w, 0] - cx
    y0 = walls[w, 1] - cy
    x1 = walls[w, 2] - cx
    y1 = walls[w, 3] - cy
    width = walls[w, 4]
    if _square_to_edge(0.0, 0.0, x0, y0, x1, y1) >= (radius + width) ** 2:
        return False
    for end in (begin, begin + angle):
        x, y = radius * math.cos(end), radius * math.sin(end)
        if _square_to_edge(x, y, x0, y0, x1, y1) < width * width:
            return True
    for x, y in ((x0, y0), (x1, y1)):
        if abs(math.hypot(x, y) - radius) < width and _spans(x, y, begin, angle):
            return True
    length = math.hypot(x1 - x0, y1 - y0)
    if length == 0:
        return False
    ux, uy = (x1 - x0) / length, (y1 - y0) / length
    foot = -(x0 * ux + y0 * uy)
    apart = abs(x0 * uy - y0 * ux)
    half = math.sqrt(max(radius * radius - apart * apart, 0.0))
    for along in (foot - half, foot + half, foot):
        x, y = x0 + along * ux, y0 + along * uy
        near = 0 <= along <= length and abs(math.hypot(x, y) - radius) < width
        if near and _spans(x, y, begin, angle):
            return True
    return False


@inner
def _arc_clear(
    walls: Floats, groups: Floats, cx: float, cy: float, radius: float, begin: float, angle: float
) -> bool:
    for g in range(len(groups)):
        if (groups[g, 0] - cx) ** 2 + (groups[g, 1] - cy) ** 2 < (radius + groups[g, 2]) ** 2:
            for w in range(int(groups[g, 3]), int(groups[g, 4])):
                if _arc_touches(walls, w, cx, cy, radius, begin, angle):
                    return False
    return True


@inner
def fly_clear(
    walls: Floats,
    groups: Floats,
    pose: tuple[float, float, float],
    turn: int,
    length: float,
    radius: float,
) -> tuple[bool, tuple[float, float, float]]:
    """Fly one segment. Return whether it touches no wall, and the pose at its end."""
    x, y, yaw = pose
    if length == 0:
        return True, pose
    if turn == 0:
        end_x, end_y = x + length * math.cos(yaw), y + length * math.sin(yaw)
        return line_clear(walls, groups, x, y, end_x, end_y), (end_x, end_y, yaw)
    side = turn * radius
    angle = length / radius
    cx = x - side * math.sin(yaw)
    cy = y + side * math.cos(yaw)
    end = yaw + turn * angle
    begin = yaw - math.pi / 2 if turn > 0 else end + math.pi / 2
    clear = _arc_clear(walls, groups, cx, cy, radius, begin, angle)
    return clear, (cx + side * math.sin(end), cy - side * math.cos(end), end)


@inner
def word_clear(
    walls: Floats,
    groups: Floats,
    pose: tuple[float, float, float],
    word: int,
    parts: tuple[float, float, float],
    radius: float,
) -> bool:
    for i in range(3):
        clear, pose = fly_clear(walls, groups, pose, WORDS[word][i], parts[i] * radius, radius)
        if not clear:
            return False
    return True
