"""Judging a flown track."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

# A flight that takes this many times as long as planned, plus a few circles, has lost its way.
PATIENCE = 5


def miss_distances(track: ArrayLike, points: ArrayLike) -> NDArray[np.float64]:
    """Return each point's least distance from the lines between a track's rows of (x, y, ...)."""
    corners = np.asarray(track, dtype=float)[:, :2]
    line = shapely.LineString(np.vstack([corners, corners[-1:]]))
    return shapely.distance(line, shapely.points(np.asarray(points, dtype=float).reshape(-1, 2)))
