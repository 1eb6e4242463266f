"""Merging two slabs' trees is exact, and looks only near the line between them."""

import numpy as np
import pytest

from ras_planner import Target, Vehicle
from ras_planner.allocation.forest import spanning_forest
from ras_planner.decentralized import border
from ras_planner.decentralized import tree as trees
from ras_planner.decentralized.slabs import chain_order, slab_of
from ras_planner.decentralized.targets import PackedTargets


def uniform(rng, count):
    return rng.uniform(0, 5000, (count, 2))


def grid(rng, count):
    """Full of ties, with holes, and with several points in some places."""
    return rng.integers(20, size=(count, 2)) * rng.choice([100, 0.1, 30.7], 2)


def turned_grid(rng, count):
    return rng.integers(20, size=(count, 2)) @ np.array([[30.0, 40.0], [-40.0, 30.0]])


def collinear(rng, count):
    step = rng.choice([(100, 0), (0, 100), (100, 100), (30.1, -70.7)])
    return rng.integers(1000, size=(count, 1)) * step


def columns(rng, count):
    return np.column_stack([rng.integers(3, size=count) * 900, rng.uniform(0, 5000, count)])


def clusters(rng, count):
    member = rng.integers(5, size=count)
    spread = 10 ** rng.uniform(0, 3.5, (5, 1))
    return rng.uniform(0, 50_000, (5, 2))[member] + spread[member] * rng.normal(size=(count, 2))


def ring(rng, count):
    angle = rng.uniform(0, 2 * np.pi, count)
    return 3000 * np.column_stack([np.cos(angle), np.sin(angle)])


def outliers(rng, count):
    return uniform(rng, count) * np.where(rng.random((count, 2)) < 0.01, -40, 1)


def utm(rng, count):
    return np.round(uniform(rng, count) / 50, 1) + np.array([5e5, 6e6])


def place_vehicles(rng, points, count):
    """Put them on targets, on one meridian, all to one side, or anywhere among the targets."""
    among = rng.uniform(points.min(axis=0), points.max(axis=0), (count, 2))
    on_targets = rng.choice(points, count)
    on_meridian = np.column_stack([np.full(count, on_targets[0, 0]), among[:, 1]])
    aside = among + rng.choice([-60_000, 60_000], 2) * rng.permutation([0, 1])
    return rng.choice([among, on_targets, on_meridian, aside])


def merged(vehicles, targets):
    chain = chain_order(vehicles)
    packed = PackedTargets.of(targets)
    slab = slab_of(packed.xy, chain)
    tree, *others = (trees.build(chain, [i], packed.take(slab == i)) for i in range(len(chain)))
    for place, own in enumerate(others, 1):
        tree = trees.merge(chain, place, tree, own)
    return named([*(vehicle.id for vehicle in chain), *tree.targets.ids], tree.edges)


def named(names, edges):
    return {frozenset((names[a], names[b])) for a, b in edges.tolist()}


def sites(bases, points):
    vehicles = [Vehicle(f"v{i}", x, y, 0, 1) for i, (x, y) in enumerate(bases.tolist())]
    return vehicles, [Target(f"t{i}", x, y) for i, (x, y) in enumerate(points.tolist())]


@pytest.mark.parametrize(
    "layout", [uniform, grid, turned_grid, collinear, columns, clusters, ring, outliers, utm]
)
def test_merging_gives_the_central_forest(layout, monkeypatch):
    monkeypatch.setattr(border, "FEW", 0)  # So that small sets are thinned out too
    for seed in range(25):
        rng = np.random.default_rng(seed)
        points = layout(rng, rng.choice([3, 40, 500]))
        vehicles, targets = sites(place_vehicles(rng, points, rng.integers(2, 7)), points)
        forest = spanning_forest(vehicles, targets)
        central = named([site.id for site in (*vehicles, *targets)], forest.source[forest.edges])
        assert merged(vehicles, targets) == central, seed


@pytest.mark.parametrize("layout", [uniform, clusters, outliers])
def test_a_merge_triangulates_a_small_share_of_the_points(layout):
    points = layout(np.random.default_rng(0), 10_000)
    points = points[np.argsort(points[:, 0])]
    near = border.near_line(points, points[-1, 0] + 1, longest=np.ptp(points))
    assert 0 < len(near) < len(points) / 5


def test_no_point_is_dropped_that_has_an_empty_disc_to_a_point_past_the_line():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        points = rng.choice([uniform, clusters])(rng, 200)
        points = points[np.argsort(points[:, 0])]
        line = points[-1, 0] + rng.choice([0, 3000])
        dropped = np.delete(points, border.near_line(points, line, longest=1e6), axis=0)
        assert len(dropped), seed
        for beyond in rng.uniform((line, -60_000), (line + 100, 60_000), (20, 2)):
            inside = ((dropped[:, None] - points) * (beyond - points)).sum(axis=2) < 0
            assert inside.any(axis=1).all(), seed
