"""Whole rounds on seeded scenarios, over good links and bad."""

import random
from dataclasses import replace

import pytest
from support.rounds import LAYOUTS, Tapped, flown, ids, mva, run_until, seeded_scenario, settle

from ras_planner import Scenario, Target, Vehicle
from ras_planner.allocation.forest import spanning_forest
from ras_planner.decentralized.effects import Outcome
from ras_planner.decentralized.messages import Failure, Parcel, Phase
from ras_planner.decentralized.simulation import LinkFaults, Simulation, run_round
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import ErrorCode, InfeasibleError, UnsupportedError


def named_edges(names, edges):
    return {frozenset((names[a], names[b])) for a, b in edges.tolist()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_forest_and_tours_equal_central_mva(layout):
    for seed in range(40):
        scenario = seeded_scenario(100 * LAYOUTS.index(layout) + seed, layout)
        simulation = Simulation(scenario, mva)
        ticket = simulation.ask(scenario.vehicles[-1].id)
        run_until(simulation, lambda: ticket in simulation.answers)  # noqa: B023
        forest = spanning_forest(scenario.vehicles, scenario.targets)
        sites = [site.id for site in (*scenario.vehicles, *scenario.targets)]
        for agent in simulation.agents.values():
            chain = agent.attempt.chain
            found = named_edges([*chain.names, *chain.finished.targets.ids], chain.finished.edges)
            assert found == named_edges(sites, forest.source[forest.edges]), seed
        central, outcome = mva(scenario), simulation.answers[ticket]
        assert outcome.tours == central.tours, seed
        assert outcome.tree_length == central.tree_length, seed


def bad_links(rng, seed):
    return LinkFaults(
        rng.choice([0.1, 0.2, 0.3]), rng.uniform(0, 0.3), rng.uniform(0.01, 0.5), seed
    )


@pytest.mark.parametrize("first_seed", [0, 250])
def test_a_crash_on_bad_links_leaves_each_target_in_one_surviving_tour(first_seed):
    errors = 0
    for seed in range(first_seed, first_seed + 250):
        rng = random.Random(seed)
        scenario = seeded_scenario(seed, "uniform", rng.randint(2, 5), rng.randint(1, 15))
        simulation = Simulation(scenario, mva, bad_links(rng, seed))
        caller, victim = rng.choices(list(simulation.agents), k=2)
        ticket = simulation.ask(caller)
        crash(simulation, victim, rng.choice([Phase.CALLED, Phase.WORKING, Phase.READY]), rng)
        if victim == caller or victim in simulation.published:
            # The call died with its agent, or the crash came too late for this round to see.
            settle(simulation)
            if flown(simulation) == ids(scenario.targets):
                continue
            ticket = simulation.ask(next(iter(simulation.agents)))
        answer = settle(simulation, ticket)
        if isinstance(answer, Failure):
            errors += 1
            assert answer.code is ErrorCode.ROUND_FAILED, seed
            assert victim in answer.text, seed
        else:
            assert flown(simulation) == ids(scenario.targets), seed
            assert answer.tours == tuple(simulation.published[n].tour for n in simulation.agents)
    assert errors <= 2


def crash(simulation, victim, phase, rng):
    agent = simulation.agents[victim]
    run_until(simulation, lambda: agent.attempt is not None and agent.attempt.phase >= phase)
    for _ in range(rng.choice([0, rng.randrange(60)])):
        simulation.step()
    del simulation.agents[victim]


def test_every_round_completes_with_the_whole_fleet_under_loss_alone():
    for seed in range(60):
        scenario = seeded_scenario(seed)
        simulation = Simulation(scenario, mva, LinkFaults(loss=0.3, seed=seed))
        answer = settle(simulation, simulation.ask(scenario.vehicles[0].id))
        assert isinstance(answer, Outcome), (seed, answer)
        assert answer.tours == mva(scenario).tours, seed
        assert flown(simulation) == ids(scenario.targets), seed


def test_targets_that_one_vehicle_knows_give_the_central_plan_over_neighbour_links_only():
    for seed in range(40):
        rng, scenario = random.Random(seed), seeded_scenario(seed)
        simulation = Tapped(replace(scenario, targets=[]), links=bad_links(rng, seed))
        finders = rng.choices(range(len(scenario.vehicles)), k=len(scenario.targets))
        for index, agent in enumerate(simulation.agents.values()):
            own = [
                t for t, finder in zip(scenario.targets, finders, strict=True) if finder == index
            ]
            agent.set_own(PackedTargets.of(own, index))
        answer = settle(simulation, simulation.ask(scenario.vehicles[0].id))
        assert answer.tours == mva(scenario).tours, seed
        order = [v.id for v in sorted(scenario.vehicles, key=lambda v: (v.x, v.y, v.id))]
        for sender, to, message in simulation.log:
            if isinstance(message, Parcel):
                assert abs(order.index(sender) - order.index(to)) == 1, seed


@pytest.mark.parametrize(
    ("vehicle", "target", "name"),
    [
        ({"max_range": 600}, {}, "max_range"),
        ({}, {"yaw": 1.0}, "yaw"),
        ({}, {"vehicles": ["b"]}, "allowed vehicles"),
    ],
)
def test_what_a_round_cannot_honour_is_refused_by_name(vehicle, target, name):
    fleet = [Vehicle("a", 0, 0, 0, 50, **vehicle), Vehicle("b", 9000, 0, 0, 50)]
    scenario = Scenario(fleet, [Target("t", 500, 0, **target)])
    with pytest.raises(UnsupportedError, match=name):
        run_round(scenario, mva)


def test_run_round_raises_the_tour_builders_own_error():
    def refuse(scenario):
        raise InfeasibleError("no way home", scenario.vehicles[0].id)

    with pytest.raises(InfeasibleError, match="no way home"):
        run_round(seeded_scenario(0), refuse)
