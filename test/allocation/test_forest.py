import math
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from support.flight import awkward_scenarios, random_scenario, scenario_of

from ras_planner.allocation import candidates
from ras_planner.allocation.forest import minimum_forest, spanning_forest

CASES = awkward_scenarios() | {
    f"seed {seed}": random_scenario(seed, 1 + seed % 6, 2 * seed, 50) for seed in range(25)
}
CASES |= {
    f"lattice {seed}": scenario_of(points[:3], points[3:])
    for seed in range(10)
    for points in [np.random.default_rng(seed).integers(0, 6, (30, 2))]
}
CASES["grid with an outlier"] = scenario_of([(9e7, 9e7)], np.mgrid[:7, :7].reshape(2, -1).T / 1024)
CASES["a line, nearly"] = scenario_of([(0, 0)], [(i // 2, i % 2 * 1e-13) for i in range(20)])


def prim(scenario):
    """The paper's steps 1 and 2, to the letter."""
    sites, fleet = [*scenario.vehicles, *scenario.targets], len(scenario.vehicles)
    graph = nx.Graph()
    for (i, a), (j, b) in combinations(enumerate(sites), 2):
        graph.add_edge(i, j, weight=0 if j < fleet else math.dist((a.x, a.y), (b.x, b.y)))
    return nx.minimum_spanning_tree(graph, algorithm="prim")


def named_edges(scenario):
    forest = spanning_forest(scenario.vehicles, scenario.targets)
    ids = [site.id for site in (*scenario.vehicles, *scenario.targets)]
    return {frozenset((ids[a], ids[b])) for a, b in forest.source[forest.edges]}


@pytest.mark.parametrize("name", CASES)
def test_the_forest_is_as_long_as_prims_on_the_complete_graph(name):
    forest = spanning_forest(CASES[name].vehicles, CASES[name].targets)
    assert forest.length == pytest.approx(prim(CASES[name]).size("weight"), rel=1e-13)


@pytest.mark.parametrize("name", CASES)
def test_the_candidates_give_the_same_edges_as_all_pairs(name):
    forest = spanning_forest(CASES[name].vehicles, CASES[name].targets)
    pairs = np.column_stack(np.triu_indices(len(forest.points), 1))
    assert minimum_forest(forest.points, forest.is_vehicle, pairs).tolist() == forest.edges.tolist()


@pytest.mark.parametrize("name", CASES)
def test_lemma_ii_6_leaves_one_tree_for_each_vehicle(name):
    scenario = CASES[name]
    graph = nx.Graph(map(tuple, named_edges(scenario)))
    graph.add_nodes_from(site.id for site in (*scenario.vehicles, *scenario.targets))
    # With n - 1 zero-cost edges between the vehicles, it is one spanning tree.
    nx.add_path(graph, [vehicle.id for vehicle in scenario.vehicles])
    assert nx.is_tree(graph)


@pytest.mark.parametrize("name", CASES)
def test_the_order_of_the_input_does_not_matter(name):
    scenario = CASES[name]
    backwards = replace(scenario, vehicles=scenario.vehicles[::-1], targets=scenario.targets[::-1])
    assert named_edges(backwards) == named_edges(scenario)


@pytest.mark.parametrize("shape", ["uniform", "clusters", "grid", "line", "lines", "ring"])
def test_tiles_give_the_same_edges_as_one_triangulation(shape, monkeypatch):
    rng, steps = np.random.default_rng(0), np.arange(900.0)
    points = {
        "uniform": rng.uniform(0, 1e4, (900, 2)),
        "clusters": rng.normal(size=(900, 2)) + rng.uniform(0, 300, (9, 2)).repeat(100, axis=0),
        "grid": np.mgrid[:30, :30].reshape(2, -1).T,
        "line": steps[:, None] * [0.3, 0.7],
        "lines": np.column_stack([steps // 300 * 50, steps % 300]),
        "ring": np.column_stack([np.cos(steps), np.sin(steps)]),
    }[shape]
    scenario = scenario_of(points[:2], points[2:])
    whole = named_edges(scenario)
    monkeypatch.setattr(candidates, "TILE", 60)
    assert named_edges(scenario) == whole
