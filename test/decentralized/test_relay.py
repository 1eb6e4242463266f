"""Rounds between agents that do not all hear each other."""

import random
from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from support.rounds import (
    Tapped,
    flown,
    ids,
    line_of,
    mva,
    run_for,
    run_until,
    seeded_scenario,
    settle,
)

from ras_planner.decentralized.messages import Beacon, Failure, Parcel, Phase, Relayed, Round
from ras_planner.decentralized.peers import Peers
from ras_planner.decentralized.simulation import LinkFaults, Simulation
from ras_planner.decentralized.slabs import chain_order
from ras_planner.errors import ErrorCode

FIVE = line_of(5)
NOT_READY = Failure(ErrorCode.NO_ODOMETRY, "no odometry")


def line(names, rng=None):
    return list(pairwise(names))


def ring(names, rng=None):
    return line([*names, names[0]])


def star(names, rng):
    hub = rng.choice(names)
    return [(hub, name) for name in names if name != hub]


def shuffled_line(names, rng):
    return line(rng.sample(names, len(names)))


def any_connected(names, rng):
    order = rng.sample(names, len(names))
    tree = [(name, rng.choice(order[:place])) for place, name in enumerate(order) if place]
    return tree + [pair for pair in combinations(names, 2) if rng.random() < 0.3]


SHAPES = [line, ring, star, shuffled_line, any_connected]


def in_x_order(scenario):
    return [vehicle.id for vehicle in chain_order(scenario.vehicles)]


def bad_links(seed):
    return LinkFaults(loss=0.1, duplication=0.1, delay=0.05, seed=seed)


def assert_central(fleet, scenario, caller, seed=None):
    answer = settle(fleet, fleet.ask(caller))
    assert not isinstance(answer, Failure), (seed, answer)
    assert answer.tours == mva(scenario).tours, seed
    assert answer.tours == tuple(fleet.published[tour.vehicle].tour for tour in answer.tours), seed


@pytest.mark.parametrize("caller", "abcde")
def test_neighbours_in_x_are_enough_whoever_is_called(caller):
    fleet = Simulation(FIVE, mva)
    fleet.connect(line("abcde"))
    assert_central(fleet, FIVE, caller)


@pytest.mark.parametrize("shape", SHAPES)
def test_any_connected_links_give_central_mva_under_loss(shape):
    for seed in range(6):
        rng = random.Random(seed)
        scenario = seeded_scenario(seed, vehicles=rng.randint(3, 7))
        names = in_x_order(scenario)
        fleet = Simulation(scenario, mva, bad_links(seed))
        fleet.connect(shape(names, rng))
        run_for(fleet, rng.uniform(0, 4))
        assert_central(fleet, scenario, rng.choice(names), seed)


@pytest.mark.parametrize("end", [0, -1])
def test_the_default_timeouts_hold_for_sixteen_hops_with_loss(end):
    scenario = seeded_scenario(end, "uniform", vehicles=17, targets=30)
    names = in_x_order(scenario)
    fleet = Simulation(scenario, mva, LinkFaults(loss=0.1, seed=end))
    fleet.connect(line(names))
    assert_central(fleet, scenario, names[end])
    assert {path.round.number for path in fleet.published.values()} == {1}


def test_links_may_change_between_rounds():
    rng = random.Random(0)
    scenario = seeded_scenario(0, vehicles=6)
    names = in_x_order(scenario)
    fleet = Simulation(scenario, mva, bad_links(0))
    assert_central(fleet, scenario, names[0])
    for shape in SHAPES:
        fleet.connect(shape(names, rng))
        assert_central(fleet, scenario, rng.choice(names), shape.__name__)


@pytest.mark.parametrize("seed", range(8))
def test_a_ring_carries_on_round_an_agent_that_crashes(seed):
    rng = random.Random(seed)
    scenario = seeded_scenario(seed, "uniform", vehicles=6, targets=15)
    names = rng.sample(in_x_order(scenario), 6)
    caller, victim = rng.sample(names, 2)
    fleet = Simulation(scenario, mva, bad_links(seed))
    fleet.connect(ring(names))
    ticket = fleet.ask(caller)
    agent = fleet.agents[victim]
    phase = rng.choice([Phase.CALLED, Phase.WORKING])
    run_until(fleet, lambda: agent.attempt and agent.attempt.phase >= phase)
    del fleet.agents[victim]
    assert settle(fleet, ticket).warnings == (f"left out of the round: {victim} is silent",)
    assert flown(fleet) == ids(scenario.targets)


@pytest.fixture
def chain():
    fleet = Tapped(FIVE, links=LinkFaults(delay=0.02))
    fleet.connect(line("abcde"))
    run_for(fleet, 5)
    return fleet


def test_a_crash_that_cuts_the_line_leaves_the_side_with_the_quorum_to_plan(chain):
    ticket = chain.ask("a")
    run_until(chain, lambda: chain.agents["d"].active_round)
    del chain.agents["d"]
    assert [tour.vehicle for tour in settle(chain, ticket).tours] == ["a", "b", "c"]
    assert flown(chain, "abc") == ids(FIVE.targets)


def test_an_agent_with_no_position_still_relays(chain):
    chain.agents["c"].set_vehicle(NOT_READY)
    answer = settle(chain, chain.ask("e"))
    assert answer.warnings == ("left out of the round: c is not ready (no odometry)",)
    assert flown(chain) == ids(FIVE.targets)


def test_a_relay_that_restarts_in_a_round_rejoins(chain):
    ticket = chain.ask("a")
    run_until(chain, lambda: chain.agents["e"].active_round)
    chain.boot("c")
    assert settle(chain, ticket).tours == mva(FIVE).tours


def test_calls_at_both_ends_share_one_round(chain):
    tickets = chain.ask("a"), chain.ask("e")
    first, second = (settle(chain, ticket) for ticket in tickets)
    assert first.round == second.round


def test_beacons_reach_every_agent_between_rounds_and_so_does_silence(chain):
    chain.agents["e"].set_vehicle(replace(FIVE.vehicles[4], y=77))
    run_for(chain, 2)
    assert all(chain.agents[name].heard["e"].member.vehicle.y == 77 for name in "abcd")
    del chain.agents["e"]
    run_for(chain, 2 * chain.rules.peer_timeout)
    assert all(set(chain.agents[name].heard) == set("abcd") - {name} for name in "abcd")


def test_a_relayed_tree_that_is_malformed_is_replaced_by_a_sound_repeat():
    fleet = Tapped(line_of(3))
    fleet.connect(line("acb"))

    def corrupt_once(sender, to, message):
        if not (
            isinstance(message, Parcel) and len(message.tree.edges) and to != message.recipient
        ):
            return False
        fleet.blocks = lambda sender, to, message: False
        tree = replace(message.tree, edges=message.tree.edges * 0)
        fleet.deliver(to, replace(message, tree=tree))
        return True

    fleet.blocks = corrupt_once
    assert_central(fleet, line_of(3), "a")
    assert fleet.blocks is not corrupt_once


def test_relays_let_go_of_all_that_they_carried():
    fleet = Simulation(FIVE, mva, bad_links(0))
    fleet.connect(line("caebd"))
    assert_central(fleet, FIVE, "c")
    run_for(fleet, 3)
    assert [beacon.carrying for beacon in fleet.agents["c"].heard.values()] == [()] * 4


def test_a_full_mesh_relays_nothing_and_tells_only_the_starter_of_each_step():
    fleet = Tapped(FIVE)
    run_for(fleet, 5.1)
    start = len(fleet.log)
    ticket = fleet.ask("a")
    run_until(fleet, lambda: ticket in fleet.answers)
    in_round = fleet.log[start:]
    assert not any(isinstance(message, Relayed) for _, _, message in fleet.log)
    assert {sender for sender, _, message in in_round if isinstance(message, Round)} == {"a"}
    assert all("a" in (sender, to) for sender, to, m in in_round if isinstance(m, Beacon))


def test_one_missing_link_is_bridged_by_two_agents_only():
    fleet = Tapped(line_of(8))
    fleet.connect(set(combinations("abcdefgh", 2)) - {("c", "d")})
    run_for(fleet, 5)
    assert_central(fleet, line_of(8), "c")
    assert {sender for sender, _, m in fleet.log if isinstance(m, Relayed)} == {"a", "b"}


def test_a_relayed_beacon_from_before_a_restart_is_not_news():
    peers = Peers()
    before = Beacon("a", "fleet", incarnation=7, sequence=90, member=None)
    after = replace(before, incarnation=3, sequence=0)
    assert [peers.note(beacon, 0) for beacon in (before, after, before)] == [True, True, False]
