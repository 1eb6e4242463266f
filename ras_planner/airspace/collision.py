"""Exact tests of lines and arcs against walls.

A wall is a row (x0, y0, x1, y1, width): all points within `width` of that edge. A circle is a
wall of no length. A path that starts in free space and touches no wall stays in free space.
Walls come in groups, rows (x, y, radius, first, stop, skip), each within a circle for quick
rejection. The groups after one, up to `skip`, are within its circle too.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ras_planner.dubins.words import TAU, WORDS
from ras_planner.jit import inner
from ras_planner.model.geometry import along_arc, square_to_segment

Floats = NDArray[np.float64]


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
    least = min(
        square_to_segment(x0, y0, ax, ay, bx, by), square_to_segment(x1, y1, ax, ay, bx, by)
    )
    least = min(least, square_to_segment(ax, ay, x0, y0, x1, y1))
    return min(least, square_to_segment(bx, by, x0, y0, x1, y1)) < walls[w, 4] ** 2


@inner
def line_clear(walls: Floats, groups: Floats, ax: float, ay: float, bx: float, by: float) -> bool:
    g = 0
    while g < len(groups):
        if square_to_segment(groups[g, 0], groups[g, 1], ax, ay, bx, by) >= groups[g, 2] ** 2:
            g = int(groups[g, 5])
            continue
        for w in range(int(groups[g, 3]), int(groups[g, 4])):
            if _line_touches(walls, w, ax, ay, bx, by):
                return False
        g += 1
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
    if square_to_segment(0.0, 0.0, x0, y0, x1, y1) >= (radius + width) ** 2:
        return False
    for end in (begin, begin + angle):
        x, y = radius * math.cos(end), radius * math.sin(end)
        if square_to_segment(x, y, x0, y0, x1, y1) < width * width:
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
    g = 0
    while g < len(groups):
        if (groups[g, 0] - cx) ** 2 + (groups[g, 1] - cy) ** 2 >= (radius + groups[g, 2]) ** 2:
            g = int(groups[g, 5])
            continue
        for w in range(int(groups[g, 3]), int(groups[g, 4])):
            if _arc_touches(walls, w, cx, cy, radius, begin, angle):
                return False
        g += 1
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
    angle = length / radius
    end = along_arc(x, y, yaw, length, turn * angle)
    if turn == 0:
        return line_clear(walls, groups, x, y, end[0], end[1]), end
    cx = x - turn * radius * math.sin(yaw)
    cy = y + turn * radius * math.cos(yaw)
    begin = yaw - math.pi / 2 if turn > 0 else end[2] + math.pi / 2
    return _arc_clear(walls, groups, cx, cy, radius, begin, angle), end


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
