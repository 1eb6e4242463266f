"""Edges among which the Euclidean minimum spanning tree must lie.

An edge of that tree has no other point in the closed disc on it as diameter, so it is in every
Delaunay triangulation, however ties fall.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree, QhullError

Points = NDArray[np.float64]
Edges = NDArray[np.intp]

# Points of one tree at the least distance from another point are 60° apart: six at the most.
MAX_TIES = 6


def candidate_edges(points: Points) -> Edges:
    """Return rows (i, j), i < j, for points sorted by (x, y). An edge may be listed twice."""
    fresh = np.ones(len(points), dtype=bool)
    fresh[1:] = np.any(points[1:] != points[:-1], axis=1)
    firsts, copies = np.flatnonzero(fresh), np.flatnonzero(~fresh)
    to_first = np.column_stack([firsts[np.cumsum(fresh)[copies] - 1], copies])
    a, b = firsts[_between_distinct(points[firsts])].T
    return np.vstack([np.column_stack([np.minimum(a, b), np.maximum(a, b)]), to_first])


def _between_distinct(points: Points) -> Edges:
    if len(points) <= 3:
        return np.column_stack(np.triu_indices(len(points), 1))
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    edges = _along_line(centred)
    if edges is None:
        edges = _delaunay(centred)
    return _nearest_between_groups(points) if edges is None else edges


def _along_line(points: Points) -> Edges | None:
    """Return the chain through points that are as good as collinear, which Qhull rejects."""
    axis = np.argmax(np.ptp(points, axis=0))
    span = points[np.argmax(points[:, axis])] - points[np.argmin(points[:, axis])]
    dx, dy = span / np.hypot(*span)
    width = np.ptp(points[:, 1] * dx - points[:, 0] * dy)
    if width * len(points) > np.hypot(*span):
        return None
    along = points[:, 0] * dx + points[:, 1] * dy
    order = np.argsort(along)
    if np.diff(along[order]).min() <= 2 * width:
        return None
    return np.column_stack([order[:-1], order[1:]])


def _delaunay(points: Points) -> Edges | None:
    """Return the Delaunay edges, or None where Qhull's precision could not place every point."""
    try:
        mesh = Delaunay(points)
    except QhullError:
        return None
    corners = mesh.simplices
    if corners.max() >= len(points) or not np.bincount(corners.flat, minlength=len(points)).all():
        return None
    # Of the two triangles on an edge, the later one lists it.
    own = mesh.neighbors < np.arange(len(corners))[:, None]
    return np.column_stack([corners[:, [1, 2, 0]][own], corners[:, [2, 0, 1]][own]]).astype(np.intp)


def _nearest_between_groups(points: Points) -> Edges:
    """Borůvka's algorithm on k-d trees: slower than Qhull, but exact at any mix of scales."""
    found, joined = [], np.empty((0, 2), dtype=np.intp)
    count, group = len(points), np.arange(len(points))
    while count > 1:
        # Two groups differ in some bit, so splitting on each bit shows each point its nearest.
        sides = [(group >> bit) & 1 == 1 for bit in range((count - 1).bit_length())]
        least = np.full(count, np.inf)
        offers = []
        for side in [*sides, *(~side for side in sides)]:
            here, there = np.flatnonzero(side), np.flatnonzero(~side)
            ranks = list(range(1, min(MAX_TIES, len(there)) + 1))
            length, nearest = KDTree(points[there]).query(points[here], k=ranks)
            np.minimum.at(least, group[here], length[:, 0])
            row, column = np.nonzero(length <= least[group[here], None] * (1 + 1e-14))
            offers.append((here[row], there[nearest[row, column]], length[row, column]))
        a, b, length = (np.concatenate(column) for column in zip(*offers, strict=True))
        found.append(np.column_stack([a, b])[length <= least[group[a]] * (1 + 1e-14)])
        joined = np.unique(np.vstack(found), axis=0)
        graph = coo_matrix((np.ones(len(joined)), tuple(joined.T)), shape=(len(points),) * 2)
        count, group = connected_components(graph, directed=False)
    return joined
