"""Edges among which the Euclidean minimum spanning tree must lie.

An edge of that tree has no other point in the closed disc on it as diameter, so it is in every
Delaunay triangulation, however ties fall.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree, QhullError

Points = NDArray[np.float64]
Edges = NDArray[np.intp]

# Points of one tree at the least distance from another point are 60° apart: six at the most.
MAX_TIES = 6
# Qhull slows down once its mesh outgrows the processor's cache, so large inputs go in tiles.
TILE = 4_000
# Qhull takes quadratic time on long rows and rings of points. Shaking them by this much of their
# extent, just over its rounding, prevents that.
SHAKE = 1e-12


def candidate_edges(points: Points) -> Edges:
    """Return rows (i, j), i < j, for points sorted by (x, y). An edge may be listed twice."""
    fresh = np.ones(len(points), dtype=bool)
    fresh[1:] = np.any(points[1:] != points[:-1], axis=1)
    firsts = np.flatnonzero(fresh)
    copies = np.flatnonzero(~fresh)
    to_first = np.column_stack([firsts[np.cumsum(fresh)[copies] - 1], copies])
    a, b = firsts[_between_distinct(points[firsts])].T
    return np.vstack([np.column_stack([np.minimum(a, b), np.maximum(a, b)]), to_first])


def _between_distinct(points: Points) -> Edges:
    if len(points) <= 4 * TILE:
        return _in_one_piece(points)[0]
    side = round(math.sqrt(len(points) / TILE))
    tiles = [
        tile
        for strip in np.array_split(np.arange(len(points)), side)
        for tile in np.array_split(strip[np.argsort(points[strip, 1])], side)
    ]
    with ThreadPoolExecutor(2) as pool:  # Qhull releases the GIL.
        parts = list(pool.map(lambda tile: _in_tile(points, tile), tiles))
    border = np.concatenate([exposed for _, exposed in parts])
    return np.vstack([border[_in_one_piece(points[border])[0]], *(edges for edges, _ in parts)])


def _in_tile(points: Points, tile: NDArray[np.intp]) -> tuple[Edges, NDArray[np.intp]]:
    """Return a tile's own edges, and those of its points that may have an edge out of it.

    Such a point has an empty circle that leaves the tile, so it is on the hull, or on a triangle
    whose circumcircle does.
    """
    edges, mesh = _in_one_piece(points[tile])
    if mesh is None:
        return tile[edges], tile
    a, b, c = (mesh.points @ [1, 1j])[mesh.simplices].T
    b = b - a
    c = c - a
    (width, height) = mesh.max_bound
    with np.errstate(all="ignore"):
        to_centre = (abs(b) ** 2 * c - abs(c) ** 2 * b) / (2j * (b.conj() * c).imag)
        centre = a + to_centre
        radius = 1.001 * abs(to_centre)
        inside = (abs(centre.real) + radius < width) & (abs(centre.imag) + radius < height)
    exposed = ~inside | (mesh.neighbors < 0).any(axis=1)
    return tile[edges], tile[np.unique(mesh.simplices[exposed])]


def _in_one_piece(points: Points) -> tuple[Edges, Delaunay | None]:
    """Return the edges, and the triangulation about the origin if they came from one."""
    if len(points) <= 3:
        return np.column_stack(np.triu_indices(len(points), 1)), None
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    if (chain := _along_line(centred)) is not None:
        return chain, None
    size = np.hypot(*np.ptp(points, axis=0))
    for shake in (SHAKE * size, 0.0):
        mesh = _delaunay(centred + np.random.default_rng(0).uniform(-shake, shake, points.shape))
        if mesh is None:
            break
        # Of the two triangles on an edge, the later one lists it.
        corners = mesh.simplices.astype(np.intp)
        own = mesh.neighbors < np.arange(len(corners))[:, None]
        a, b = corners[:, [1, 2, 0]][own], corners[:, [2, 0, 1]][own]
        # Other points clear the disc on a tree edge by (least spacing)^2 / (2 * size) or more, so
        # a shake well under that loses no such edge.
        if ((centred[a] - centred[b]) ** 2).sum(axis=1).min() >= 16 * shake * size:
            return np.column_stack([a, b]), mesh
    return _nearest_between_groups(points), None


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


def _delaunay(points: Points) -> Delaunay | None:
    """Return the triangulation, or None where Qhull's precision could not place every point."""
    try:
        mesh = Delaunay(points)
    except QhullError:
        return None
    corners = mesh.simplices
    if corners.max() >= len(points) or not np.bincount(corners.flat, minlength=len(points)).all():
        return None
    return mesh


def _nearest_between_groups(points: Points) -> Edges:
    """Borůvka's algorithm on k-d trees: slower than Qhull, but exact at any mix of scales."""
    found = []
    joined = np.empty((0, 2), dtype=np.intp)
    count = len(points)
    group = np.arange(len(points))
    while count > 1:
        # Two groups differ in some bit, so splitting on each bit shows each point its nearest.
        sides = [(group >> bit) & 1 == 1 for bit in range((count - 1).bit_length())]
        least = np.full(count, np.inf)
        offers = []
        for side in [*sides, *(~side for side in sides)]:
            here = np.flatnonzero(side)
            there = np.flatnonzero(~side)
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
