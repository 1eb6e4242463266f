"""Slabs, and what an agent accepts from its neighbours."""

from dataclasses import replace

import numpy as np
import pytest
from support.rounds import Tapped, line_of, settle

from ras_planner import Vehicle
from ras_planner.decentralized.messages import Handover, Parcel
from ras_planner.decentralized.slabs import chain_order, slab_of
from ras_planner.decentralized.tree import build
from ras_planner.errors import InputError


def vehicles_at(*points):
    return chain_order(Vehicle(f"v{i}", x, y, 0, 1) for i, (x, y) in enumerate(points))


def test_slabs_are_half_open_and_the_last_starts_at_the_last_vehicle_but_one():
    chain = vehicles_at((20, 0), (0, 0), (10, 0))
    points = np.array([(x, 0.0) for x in (-5, 0, 1, 10, 15, 20, 25)])
    assert slab_of(points, chain).tolist() == [0, 0, 1, 1, 2, 2, 2]


def test_vehicles_on_one_meridian_share_it_by_y():
    chain = vehicles_at((0, 10), (0, 0), (0, 20))
    points = np.array([(-1, 99), (0, 0), (0, 5), (0, 15), (1, -99)], dtype=float)
    assert slab_of(points, chain).tolist() == [0, 0, 1, 2, 2]


@pytest.fixture(scope="module")
def link():
    """The chain of agent c after a round, and the true parcels that it was sent."""
    fleet = Tapped(line_of(4, targets=20))
    settle(fleet, fleet.ask("a"))
    parcels = {m.leg: m for _, to, m in fleet.log if to == "c" and isinstance(m, Parcel)}
    return fleet.agents["c"].attempt.chain, parcels


def with_edge(tree, edge):
    return replace(tree, edges=np.vstack([tree.edges[1:], edge]))


def with_targets(tree, **changes):
    return replace(tree, targets=replace(tree.targets, **changes))


FAULTS = {
    "edges for": lambda tree: replace(tree, edges=tree.edges[1:]),
    "not in the tree": lambda tree: with_edge(tree, (5, 999)),
    "ends at a vertex": lambda tree: with_edge(tree, (-1, 5)),
    "joined to no vehicle": lambda tree: with_edge(tree, tree.edges[1]),
    "is joined to no": lambda tree: with_edge(tree, (0, 1)),
    "not finite": lambda tree: with_targets(tree, xy=tree.targets.xy * np.nan),
    "differ in length": lambda tree: with_targets(tree, xy=tree.targets.xy[1:]),
    "roster": lambda tree: with_targets(tree, finders=tree.targets.finders + 9),
    "repeated": lambda tree: with_targets(tree, ids=("t",) * len(tree.targets)),
    "non-empty": lambda tree: with_targets(tree, ids=("", *tree.targets.ids[1:])),
}


@pytest.mark.parametrize("leg", [Handover.TREE_RIGHT, Handover.TREE_LEFT])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_malformed_tree_is_rejected_with_its_fault(link, leg, fault):
    chain, parcels = link
    with pytest.raises(InputError, match=fault):
        chain.accept(replace(parcels[leg], tree=FAULTS[fault](parcels[leg].tree)))


def test_a_tree_from_beyond_the_neighbour_is_rejected(link):
    chain, parcels = link
    with pytest.raises(InputError, match="not the neighbour"):
        chain.accept(replace(parcels[Handover.TREE_RIGHT], sender="a"))


def test_a_finished_tree_that_lost_a_target_is_rejected(link):
    chain, parcels = link
    finished = parcels[Handover.TREE_LEFT]
    fewer = finished.tree.targets.take(np.arange(1, 20))
    with pytest.raises(InputError, match="not grown from"):
        chain.accept(replace(finished, tree=build(chain.vehicles, range(4), fewer)))
