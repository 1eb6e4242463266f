"""Steps 1 to 3 of MVA: the minimum spanning forest with one tree for each vehicle.

Points are ranked by (x, y, vehicles first, id), and edges by (squared length, lower rank, higher
rank). That order is total, so the forest is unique, and any subset of the points ranks the same
among themselves: every route to the forest gives the same edges.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from ras_planner.allocation.candidates import Edges, Points, candidate_edges
from ras_planner.model import Target, Vehicle

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Forest:
    """Points in rank order and the edges between them.

    `source[rank]` is the point's index in the vehicles followed by the targets.
    """

    points: Points
    is_vehicle: Flags
    source: NDArray[np.intp]
    edges: Edges

    @cached_property
    def edge_lengths(self) -> NDArray[np.float64]:
        return np.hypot(*(self.points[self.edges[:, 0]] - self.points[self.edges[:, 1]]).T)

    @property
    def length(self) -> float:
        return math.fsum(self.edge_lengths.tolist())


def positions(sites: Sequence[Vehicle | Target]) -> Points:
    return np.array([[site.x for site in sites], [site.y for site in sites]], dtype=float).T


def canonical_order(points: Points, is_vehicle: Flags, ids: Sequence[str]) -> NDArray[np.intp]:
    """Return the indices that put the points in rank order."""
    places = points[:, 0] + 1j * points[:, 1]
    order = np.argsort(places)
    if (np.diff(places[order]) != 0).all():
        return order
    by_id = np.array(sorted(range(len(ids)), key=ids.__getitem__), dtype=np.intp)
    return by_id[np.lexsort((~is_vehicle[by_id], points[by_id, 1], points[by_id, 0]))]


def minimum_forest(points: Points, is_vehicle: Flags, edges: Edges) -> Edges:
    """Return those of `edges` that form the minimum forest, shortest first.

    Points are in rank order, and edges are rows (i, j) with i < j.
    """
    edges = edges[_edge_order(points, edges)]
    # Zero-cost edges would vanish from a sparse matrix, so the vehicles become one vertex, and
    # an edge's weight is its place in the order.
    vertex = np.where(is_vehicle, np.argmax(is_vehicle), np.arange(len(points)))
    a, b = vertex[edges[:, 0]], vertex[edges[:, 1]]
    low, high = np.minimum(a, b), np.maximum(a, b)
    # The matrix would add up the weights of twins. Most follow each other, but not the vehicles'.
    pair = low * len(points) + high
    at_base = is_vehicle[a] | is_vehicle[b]
    first = np.diff(pair, prepend=-1) != 0
    first[at_base] = False
    first[np.flatnonzero(at_base)[np.unique(pair[at_base], return_index=True)[1]]] = True
    kept = np.flatnonzero(first & (low != high))
    graph = csr_matrix((kept + 1.0, (low[kept], high[kept])), shape=(len(points),) * 2)
    return edges[np.sort(minimum_spanning_tree(graph, overwrite=True).data).astype(np.intp) - 1]


def _edge_order(points: Points, edges: Edges) -> NDArray[np.intp]:
    x, y = points[:, 0].copy(), points[:, 1].copy()
    a, b = edges.T
    square = (x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2
    order = np.argsort(square)
    same = np.diff(square[order]) == 0
    tied = np.append(same, False) | np.append(False, same) if len(order) else same
    ties = order[tied]
    order[tied] = ties[np.lexsort((b[ties], a[ties], square[ties]))]
    return order


def spanning_forest(vehicles: Sequence[Vehicle], targets: Sequence[Target]) -> Forest:
    sites: list[Vehicle | Target] = [*vehicles, *targets]
    points = positions(sites)
    is_vehicle = np.arange(len(sites)) < len(vehicles)
    order = canonical_order(points, is_vehicle, [site.id for site in sites])
    points = points[order]
    is_vehicle = is_vehicle[order]
    edges = minimum_forest(points, is_vehicle, candidate_edges(points))
    return Forest(points, is_vehicle, order, edges)
