"""Arcs and line segments, as plain functions of floats that numba can also compile."""

import math


def along_arc(
    x: float, y: float, yaw: float, length: float, turn: float
) -> tuple[float, float, float]:
    """Return the pose after `length` metres over which the heading changes evenly by `turn`."""
    half = turn / 2
    chord = length * math.sin(half) / half if half else length
    return x + chord * math.cos(yaw + half), y + chord * math.sin(yaw + half), yaw + turn


def square_to_segment(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """Return the squared distance from (x, y) to the line segment between two points."""
    dx, dy = x1 - x0, y1 - y0
    px, py = x - x0, y - y0
    along = px * dx + py * dy
    square = dx * dx + dy * dy
    share = 0.0 if along <= 0 else 1.0 if along >= square else along / square
    return (px - share * dx) ** 2 + (py - share * dy) ** 2
