"""A sampled path made smooth again, so that it can be read at any distance along it."""

import math
from bisect import bisect_right

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.errors import InputError
from ras_planner.model import Pose
from ras_planner.model.geometry import along_arc

# Poses closer than this are one pose: the direction between them is rounding noise.
SAME_PLACE = 1e-6
# An arc's chord points midway between the headings at its ends. Further off than this share of
# the turn, the headings are not tangents (many tools leave them at 0) and the piece is straight.
TANGENT_SLACK = 0.1


def _wrap(angle: NDArray[np.float64]) -> NDArray[np.float64]:
    return (angle + math.pi) % math.tau - math.pi


class SmoothPath:
    """Rows of (x, y, z, yaw), joined by the arcs and lines that they were sampled from."""

    def __init__(self, rows: ArrayLike) -> None:
        poses = np.asarray(rows, dtype=float).reshape(-1, 4)
        if not np.isfinite(poses).all():
            first = int(np.argmin(np.isfinite(poses).all(axis=1)))
            raise InputError(f"pose {first} of the path is not finite")
        self.rows = poses
        apart = np.hypot(*np.diff(poses[:, :2], axis=0).T) > SAME_PLACE
        starts = poses[:-1][apart]
        ends = poses[1:][apart]
        dx, dy = (ends - starts)[:, :2].T
        direction = np.arctan2(dy, dx)
        turn = _wrap(ends[:, 3] - starts[:, 3])
        turn[np.abs(_wrap(direction - starts[:, 3] - turn / 2)) > TANGENT_SLACK * np.abs(turn)] = 0
        lengths = np.hypot(dx, dy) / np.sinc(turn / math.tau)
        corners = _wrap(np.diff(direction - turn / 2) - turn[:-1])
        headings = np.cumsum(np.concatenate([(direction - turn / 2)[:1], turn[:-1] + corners]))

        self._distances: list[float] = [0.0, *np.cumsum(lengths).tolist()]
        self._starts = [Pose(*p) for p in np.column_stack([starts[:, :2], headings]).tolist()]
        self._curvatures: list[float] = (turn / lengths).tolist()
        self._altitudes: list[float] = starts[:, 2].tolist()
        self._slopes: list[float] = ((ends - starts)[:, 2] / lengths).tolist()
        self.length = self._distances[-1]

    def pose_at(self, distance: float) -> Pose:
        """Return a pose whose yaw is not wrapped: a full left loop adds 2 pi to it."""
        piece, into = self._locate(distance)
        return Pose(*along_arc(*self._starts[piece], into, into * self._curvatures[piece]))

    def altitude_at(self, distance: float) -> float:
        piece, into = self._locate(distance)
        return self._altitudes[piece] + into * self._slopes[piece]

    def between(self, start: float, end: float, spacing: float) -> NDArray[np.float64]:
        """Return evenly spaced rows of (x, y, z, yaw), both ends included."""
        rows = []
        for distance in np.linspace(start, end, math.ceil((end - start) / spacing) + 1).tolist():
            x, y, yaw = self.pose_at(distance)
            rows.append((x, y, self.altitude_at(distance), yaw))
        return np.array(rows)

    def after(self, distance: float) -> NDArray[np.float64]:
        """Return the rows of what is left to fly from `distance` on."""
        later = [d for d in self._distances if d > distance]
        return np.concatenate([self.between(d, d, 1.0) for d in (distance, *later)])

    def _locate(self, distance: float) -> tuple[int, float]:
        """Return the piece that a distance lies in, and how far into it."""
        distance = min(max(distance, 0.0), self.length)
        piece = min(bisect_right(self._distances, distance), len(self._starts)) - 1
        return piece, distance - self._distances[piece]
