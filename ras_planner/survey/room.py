"""Where zones leave room to fly a pass or a line, and to turn away at its ends."""

import cmath
import math

import numpy as np
import shapely

from ras_planner.model.trajectory import Floats
from ras_planner.survey.lanes import Stretches, edges_of, inside, merged, together


class FreeRoom:
    """`free` is where a path may lie. An aircraft can turn away where a whole circle fits in it.

    `border` is the width of the strip between it and the zones themselves.
    """

    def __init__(self, free: shapely.Geometry, radius: float, border: float) -> None:
        self.free = free
        self.radius = radius
        self.border = border
        self._centres = free.buffer(-radius)
        shapely.prepare([self.free, self._centres])
        self.edges = edges_of(free)
        self._centre_edges = edges_of(self._centres)

    def is_open_round(self, shape: shapely.Geometry, reach: float) -> bool:
        """Say whether there is room to turn either way, anywhere within `reach` of a shape."""
        return bool(self._centres.covers(shape.convex_hull.buffer(reach + 2 * self.radius)))

    def can_turn(self, places: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """Say of each place whether a circle fits to the left or the right of its direction."""
        centres = places + np.array([[1j], [-1j]]) * self.radius * directions / np.abs(directions)
        return shapely.contains_xy(self._centres, centres.real, centres.imag).any(axis=0)

    def flyable(
        self, wanted: Stretches, ys: Floats, yaw: float, run_in: float, gap: float
    ) -> Stretches:
        """Return what can be flown of stretches that run along `yaw`, with `run_in` at each end.

        An end that has no room to turn is put further out where there is some, or else further
        in. Stretches with a clear `gap` or less between them are joined.
        """
        turn = cmath.rect(1.0, -yaw)
        clear = inside(self.edges * turn, ys)
        centres = self._centre_edges * turn
        turning = merged(
            together(inside(centres, ys + self.radius), inside(centres, ys - self.radius))
        )
        rows = []
        for lane in np.unique(wanted.lanes).tolist():
            for low, high in clear.on(lane):
                places = [(a, b) for a, b in turning.on(lane) if low <= (a + b) / 2 <= high]
                parts = [_fitted(*part, places, run_in) for part in wanted.on(lane) if places]
                rows += [(lane, *part) for part in _joined(list(filter(None, parts)), gap)]
        lanes, begins, ends = np.array(rows).reshape(-1, 3).T
        return Stretches(lanes.astype(np.intp), begins, ends)


def _fitted(
    begin: float, end: float, turning: list[tuple[float, float]], run_in: float
) -> tuple[float, float] | None:
    first = max(begin - run_in, turning[0][0])
    last = min(end + run_in, turning[-1][1])
    if last - first <= 2 * run_in:
        return None
    first = max(min(high, first) for low, high in turning if low <= first)
    last = min(max(low, last) for low, high in turning if high >= last)
    return first + run_in, last - run_in


def _joined(parts: list[tuple[float, float]], gap: float) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    reached = -math.inf
    for begin, end in parts:
        if begin <= reached + gap:
            begin = joined.pop()[0]
        joined.append((begin, end))
        reached = end
    return joined
