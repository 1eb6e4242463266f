"""The direction in which each point's closest neighbour lies."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Floats = NDArray[np.float64]


def nearest_bearings(points: Floats) -> tuple[Floats, Floats]:
    """Return the bearing and distance from each point to the nearest other place.

    Among a point's headings, that bearing lets close pairs and the rows of a grid be flown
    straight through, where a heading a few degrees off would need a loop.
    """
    places, place = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    if len(places) < 2:
        return np.zeros(len(points)), np.zeros(len(points))
    rows = np.column_stack([places.real, places.imag])
    apart, other = KDTree(rows).query(rows, k=2)
    return np.angle(places[other[:, 1]] - places)[place], apart[place, 1]
