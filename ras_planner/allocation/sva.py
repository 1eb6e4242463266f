"""Step 1 of SVA: Christofides' tour for one vehicle."""

import math
from itertools import combinations

import networkx as nx
import numpy as np

from ras_planner.allocation.forest import Forest
from ras_planner.allocation.mva import Order


def christofides_order(forest: Forest) -> Order:
    """Add an exact minimum-weight matching of the odd vertices to the tree, and shortcut it."""
    if not len(forest.edges):
        return np.empty(0, dtype=np.intp)
    points = forest.points.tolist()
    root = int(np.argmax(forest.is_vehicle))
    graph = nx.MultiGraph(forest.edges.tolist())
    odd = sorted(vertex for vertex, degree in graph.degree if degree % 2)
    lengths = {(a, b): math.dist(points[a], points[b]) for a, b in combinations(odd, 2)}
    # networkx is exact on integers. Every perfect matching has as many edges, so the heaviest
    # under (constant - length) is the shortest.
    scale = 2**52 / (max(lengths.values()) or 1.0)
    pairs = nx.Graph()
    pairs.add_weighted_edges_from((a, b, 2**53 - round(d * scale)) for (a, b), d in lengths.items())
    graph.add_edges_from(sorted(nx.max_weight_matching(pairs, maxcardinality=True)))
    met = dict.fromkeys(vertex for vertex, _ in nx.eulerian_circuit(graph, source=root))
    return forest.source[list(met)[1:]] - 1
