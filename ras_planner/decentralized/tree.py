"""The spanning tree of some slabs: building it, merging two, checking one, and cutting it up.

Vertices are the whole chain's vehicles, in order, followed by the tree's targets. The zero-cost
edges between vehicles are implied.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ras_planner.allocation.candidates import Edges, Points, candidate_edges
from ras_planner.allocation.forest import Flags, canonical_order, minimum_forest, positions
from ras_planner.decentralized.border import near_line
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import InputError
from ras_planner.model import Vehicle
from ras_planner.model.algorithms import Algorithm, refuse_count


@dataclass(frozen=True, eq=False)
class Tree:
    targets: PackedTargets
    edges: Edges = field(default_factory=lambda: np.empty((0, 2), dtype=np.intp))


def build(chain: Sequence[Vehicle], places: Sequence[int], targets: PackedTargets) -> Tree:
    """Return the minimum tree of the targets and the vehicles at those places in the chain."""
    vertex, points = _ranked(chain, places, targets)
    edges = minimum_forest(points, vertex < len(chain), candidate_edges(points))
    return Tree(targets, vertex[edges])


def merge(chain: Sequence[Vehicle], place: int, left: Tree, own: Tree) -> Tree:
    """Join the tree of the slab at `place` to the tree of all the slabs before it.

    An edge within one side that its tree left out is the longest of a cycle there, and stays so.
    Only the two trees and the Delaunay edges that cross between them remain (Chang and Lee).
    """
    targets = PackedTargets.join([left.targets, own.targets])
    vertex, points = _ranked(chain, range(place + 1), targets)
    rank = np.zeros(len(chain) + len(targets), dtype=np.intp)
    rank[vertex] = np.arange(len(vertex))
    is_own = (vertex == place) | (vertex >= len(chain) + len(left.targets))
    own_edges = np.where(own.edges < len(chain), own.edges, own.edges + len(left.targets))
    both = np.sort(rank[np.vstack([left.edges, own_edges])], axis=1)
    crossing = _crossing_edges(points, is_own, _lengths(points, both).max(initial=0.0))
    edges = minimum_forest(points, vertex < len(chain), np.vstack([both, crossing]))
    return Tree(targets, vertex[edges])


def check(tree: Tree, chain_size: int, roots: int) -> None:
    """Raise InputError unless the edges join each target to one of the first `roots` vehicles."""
    count = len(tree.targets)
    edges = tree.edges
    if edges.shape != (count, 2):
        raise InputError(f"it has {len(edges)} edges for {count} targets")
    if np.any(
        (edges < 0) | (edges >= chain_size + count) | (edges >= roots) & (edges < chain_size)
    ):
        raise InputError("an edge ends at a vertex that is not in the tree")
    # With one edge per target, every target reaching a vehicle also rules out cycles.
    group = _groups(tree, chain_size)
    if not np.isin(group[chain_size:], group[:roots]).all():
        raise InputError("a target is joined to no vehicle")


def cut(tree: Tree, chain: Sequence[Vehicle]) -> dict[str, PackedTargets]:
    """Remove the zero-cost edges, and return the targets of each vehicle's tree."""
    group = _groups(tree, len(chain))
    return {v.id: tree.targets.take(group[len(chain) :] == group[i]) for i, v in enumerate(chain)}


def length(tree: Tree, chain: Sequence[Vehicle]) -> float:
    points = np.vstack([positions(chain), tree.targets.xy])
    return math.fsum(_lengths(points, tree.edges).tolist())


def _lengths(points: Points, edges: Edges) -> NDArray[np.float64]:
    return np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)


def _crossing_edges(points: Points, is_own: Flags, longest: float) -> Edges:
    """Return Delaunay edges between the two sides, among them all that the merged tree needs.

    The two trees already join every target to a vehicle, so a new edge must displace one of
    theirs, and is no longer than their `longest`. Only points near the line are triangulated.
    """
    west = np.flatnonzero(~is_own)
    east = np.flatnonzero(is_own)[::-1]  # Seen in a mirror, so that the line is to its right too
    near_west = near_line(points[west], points[east[-1], 0], longest)
    near_east = near_line(-points[east], -points[west[-1], 0], longest)
    if len(near_west) == 0 or len(near_east) == 0:
        return np.empty((0, 2), dtype=np.intp)
    near = np.sort(np.concatenate([west[near_west], east[near_east]]))
    edges = near[candidate_edges(points[near])]
    return edges[is_own[edges[:, 0]] != is_own[edges[:, 1]]]


def _ranked(
    chain: Sequence[Vehicle], places: Sequence[int], targets: PackedTargets
) -> tuple[NDArray[np.intp], Points]:
    """Return vertices and their points in the order by which the central forest breaks ties."""
    refuse_count(Algorithm.DECENTRALIZED, len(targets))
    vehicles = [chain[place] for place in places]
    vertex = np.concatenate([np.array(places), len(chain) + np.arange(len(targets))])
    points = np.vstack([positions(vehicles), targets.xy])
    ids = (*(vehicle.id for vehicle in vehicles), *targets.ids)
    order = np.argsort(points[:, 0])
    # Sorting ids is slow, so only points that share their x with another get the full order.
    repeats = np.flatnonzero(np.diff(points[order, 0]) == 0)
    slots = np.union1d(repeats, repeats + 1)
    tied = order[slots]
    tied_ids = [ids[row] for row in tied.tolist()]
    order[slots] = tied[canonical_order(points[tied], vertex[tied] < len(chain), tied_ids)]
    return vertex[order], points[order]


def _groups(tree: Tree, chain_size: int) -> NDArray[np.intp]:
    size = chain_size + len(tree.targets)
    graph = coo_matrix((np.ones(len(tree.edges)), tuple(tree.edges.T)), shape=(size, size))
    return connected_components(graph, directed=False)[1]
