"""Which points of two neighbouring slabs can have a tree edge across the line between them."""

import math

import numpy as np
from numpy.typing import NDArray

from ras_planner.allocation.candidates import Points

# A point is ruled out only by this relative margin, far above rounding, so that ties all stay.
MARGIN = 1e-9
# Triangulating this few points costs less than thinning them out.
FEW = 100


def near_line(points: Points, line: float, longest: float) -> NDArray[np.intp]:
    """Return, in order, the points that may have a tree edge to some point at or past x = line.

    The points are sorted by x, and none is past the line. No tree edge exceeds `longest`.
    """
    near = np.flatnonzero(line - points[:, 0] <= longest * (1 + MARGIN))
    if len(near) <= FEW:
        return near
    return near[~_blocked(points[near], line, longest)]


def _blocked(points: Points, line: float, longest: float) -> NDArray[np.bool_]:
    """Flag points from which every edge across the line is the longest side of a triangle.

    Take the disc whose diameter runs from a point straight to the line. Another point in its
    upper half lies in the disc on every edge that crosses the line upwards, and so rules those
    out; one in its lower half rules out the rest. The points are put in rows, and the two are
    looked for in the rows above and below, halfway to the line, where the disc is widest.
    """
    count = len(points)
    x = points[:, 0]
    y = points[:, 1]
    gap = line - x
    row = np.empty(count, dtype=np.intp)
    by_y = np.argsort(y)
    row[by_y] = np.arange(count) // _row_size(x, y[by_y])
    by_row = np.sort(row * count + np.arange(count))
    halfway = np.searchsorted(x, x + gap / 2, side="right") - 1
    blocked = np.ones(count, dtype=bool)
    for side in (1, -1):
        found = np.searchsorted(by_row, (row + side) * count + halfway, side="right") - 1
        blocker = by_row[found] % count  # Any point will do where that row has none: it is tested.
        dx = x[blocker] - x
        dy = y[blocker] - y
        in_half_disc = (side * dy >= 0) & (dx**2 + dy**2 <= dx * gap)
        clear_of_ties = (dx * gap > MARGIN * longest**2) & (dx <= 0.75 * gap)
        blocked &= in_half_disc & clear_of_ties
    return blocked


def _row_size(xs: NDArray[np.float64], ys: NDArray[np.float64]) -> int:
    """Return how many points make a row about as high as they are apart, from sorted coordinates.

    The shape is that of the middle half, which a remote point does not change.
    """
    count = len(xs)
    low = count // 4
    width = xs[-1 - low] - xs[low]
    height = ys[-1 - low] - ys[low]
    narrowness = width / height if width < height else 1.0
    return max(1, round(math.sqrt(count * narrowness)))
