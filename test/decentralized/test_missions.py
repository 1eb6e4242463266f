"""Missions with agents alone, judged on the tracks that simulated aircraft fly."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support.missions.agents import RADIUS, AgentWorld, field, passes, under_way
from support.missions.judge import TRACKING, VISIT_RADIUS, room
from support.rounds import ids, mva
from support.terrain import Hills

from ras_planner import Target, Wind, Zone
from ras_planner.decentralized.messages import Request
from ras_planner.decentralized.simulation import LinkFaults
from ras_planner.decentralized.targets import PackedTargets
from ras_planner.errors import ErrorCode
from ras_planner.model import Trajectory

NEAR = VISIT_RADIUS * RADIUS + TRACKING
OVERHEAD = 2.0  # metres: a vehicle that only happens to pass by seldom comes this close


def assert_each_visited_once(world):
    """Each target is counted once, by a vehicle whose track does pass over it."""
    assert sorted(target for target, _ in world.visits) == ids(world.targets)
    assert_each_flown_over(world, dict(world.visits))


def assert_each_flown_over(world, visitors=None):
    for target in world.targets:
        names = [visitors[target.id]] if visitors else world.tracks
        assert any(passes(world.tracks[name], target, NEAR) for name in names), target.id


def assert_home(world, but=()):
    for vehicle in world.setup.file.vehicles:
        if vehicle.id not in but:
            assert math.dist(world.tracks[vehicle.id][-1], vehicle.end) <= 2 * NEAR, vehicle.id
        assert len({tour.altitude for _, tour in world.paths[vehicle.id] if tour}) == 1


def busiest(world):
    return max(world.paths, key=lambda name: len(world.paths[name][0][1].targets))


def ahead_of(world, name, metres):
    tracker = world.companions[name].flight.mission.trackers[name]
    return tracker.trajectory.pose_at(tracker.distance + metres)[:2]


def test_the_first_round_starts_by_itself_gives_central_mva_and_is_the_only_one():
    scenario = field(1)
    world = AgentWorld(scenario)
    world.run_to_end()
    assert [[tour for _, tour in path] for path in world.paths.values()] == [
        [tour] for tour in mva(scenario).tours
    ]
    assert_each_visited_once(world)
    assert_home(world)


@pytest.mark.parametrize("seed", range(8))
def test_one_falls_silent_and_every_target_is_visited_once(seed):
    rng = random.Random(seed)
    chain, agent_dies = bool(seed & 1), bool(seed & 2)
    links = LinkFaults(loss=0.2 * (seed >= 4), duplication=0.1, delay=0.03, seed=seed)
    world = under_way(field(seed), rng.uniform(5, 14), links=links, chain=chain)
    lost = busiest(world)
    if chain and agent_dies:  # Anywhere but at an end, it would cut the chain.
        world.connect(pairwise(sorted(world.agents, key=lambda name: name == lost)))
    left = set(world.paths[lost][0][1].targets) - dict(world.visits).keys()
    world.silent.add(lost)
    world.frozen.add(lost)
    if agent_dies:
        world.run(1)  # A visit that it had no time to tell of would be flown again.
        world.kill(lost)
    world.run_to_end()
    assert left
    assert_each_visited_once(world)
    for target in world.targets:
        assert sum(passes(track, target, OVERHEAD) for track in world.tracks.values()) == 1
    assert_home(world, but=[lost])
    assert len(world.rounds) == 2


@pytest.fixture(scope="module")
def undisturbed():
    world = under_way(field(2), auto_replan=False)
    world.run_to_end()
    return world


@pytest.mark.parametrize("algorithm", ["mva", "refine"])
def test_rounds_in_flight_skip_visits_end_at_home_and_add_no_distance(undisturbed, algorithm):
    world = under_way(field(2), auto_replan=False)
    for name in "abcdab":
        done = set(dict(world.visits))
        outcome = world.call(name, Request(algorithm, time_limit=0.2))
        assert done.isdisjoint(target for tour in outcome.tours for target in tour.targets)
        for vehicle, tour in zip(world.setup.file.vehicles, outcome.tours, strict=True):
            assert math.dist(Trajectory(tour).end[:2], vehicle.end) <= NEAR
        world.run(8)
    world.run_to_end()
    assert done
    assert_each_visited_once(world)
    assert_home(world)
    assert world.flown() <= undisturbed.flown() + 4 * TRACKING


def test_a_silent_vehicles_path_is_withdrawn_and_it_is_sent_home_when_it_is_back():
    world = under_way(field(3), 8)
    lost = busiest(world)
    world.silent.add(lost)
    world.frozen.add(lost)
    assert world.run(20, lambda: world.paths[lost][-1][1] is None)
    world.silent.clear()
    world.frozen.clear()
    world.run_to_end()
    assert_each_visited_once(world)
    assert_home(world)
    assert len(world.rounds) == 3


def test_a_restarted_agent_gets_back_its_home_its_range_and_the_visits():
    scenario = field(4)
    scenario = replace(scenario, vehicles=[replace(v, max_range=9000) for v in scenario.vehicles])
    world = under_way(scenario, 30, chain=True, links=LinkFaults(loss=0.1), auto_replan=False)
    done = set(dict(world.visits))
    world.boot("d")
    world.run(0.5)
    outcome = world.call("a")
    assert done
    assert done.isdisjoint(outcome.targets.ids)
    truly = np.hypot(*np.diff(world.tracks["d"], axis=0).T).sum()
    assert 9000 - world.companions["d"].flight.vehicle().max_range == pytest.approx(truly, abs=30)
    world.run_to_end()
    assert_each_visited_once(world)
    assert_home(world)


def test_a_restart_brings_a_round_that_keeps_the_last_requests_zones_and_targets():
    world = under_way(field(4), 0)
    pond = Zone("pond", center=(1500, 900), radius=100)
    world.targets = [Target("far", 1500, 1400), Target("near", 0, 500)]
    world.call("b", Request(keep_out=(pond,)), PackedTargets.of(world.targets))
    world.run(10)
    wanted, world.targets = world.targets, world.setup.file.targets
    world.boot("d")
    world.targets = wanted
    world.run_to_end()
    assert_each_visited_once(world)
    assert_home(world)
    assert room(pond, np.vstack(list(world.tracks.values())), False).min() > -TRACKING


def test_a_chain_that_is_cut_in_two_goes_on_and_its_halves_join_again():
    world = under_way(field(5, vehicles=5, targets=25), 10, chain=True)
    world.connect([*pairwise("abc"), ("d", "e")])
    world.run(20)
    assert [len(world.paths[name]) for name in "abcde"] == [2, 2, 2, 1, 1]
    world.connect(pairwise("abcde"))
    world.run_to_end()
    assert_each_visited_once(world)
    assert_home(world)


@pytest.mark.parametrize("cut_off", [False, True])
def test_a_new_zone_is_kept_out_of_even_with_no_round(cut_off):
    world = under_way(field(6), 2)
    name = busiest(world)
    if cut_off:
        world.connect([])
    zone = Zone("new", center=ahead_of(world, name, 160), radius=25)
    world.reconfigure([name], keep_out=[zone])
    world.run_to_end()
    assert room(zone, np.array(world.tracks[name]), False).min() > -TRACKING
    assert_home(world)
    assert_each_flown_over(world)


def test_a_tour_that_comes_too_late_is_planned_again_from_where_the_vehicle_is():
    world = under_way(field(7), 5, auto_replan=False)
    world.set_targets([Target("behind", 0, -300)])
    world.late_by["d"] = 8.0
    world.call("b")
    world.run(3)
    time, tour = world.paths["a"][-1]
    assert math.dist(tour.start[:2], world.tracks["a"][round(time * 10) - 1]) < 20
    world.run_to_end()
    assert_each_visited_once(world)


def test_a_glitch_is_no_visit_and_a_burst_of_new_targets_makes_one_round():
    world = under_way(field(8), 6)
    name = busiest(world)
    last = next(t for t in world.targets if t.id == world.paths[name][0][1].targets[-1])
    world.glitches[name] = (last.x, last.y)
    for number in range(5):
        world.set_targets([*world.targets, Target(f"new{number}", 400 * number, 800)])
        world.run(0.4)
    assert last.id not in dict(world.visits)
    world.run_to_end()
    assert_each_visited_once(world)
    assert len(world.rounds) == 2


def test_a_link_that_comes_and_goes_causes_no_storm_of_rounds():
    world = under_way(field(9), 5)
    for _ in range(8):
        world.connect(pairwise("abc"))
        world.run(5)
        world.connect(None)
        world.run(1)
    assert len(world.rounds) == 2


def test_without_auto_replan_nothing_starts_a_round():
    world = under_way(field(9), 5, auto_replan=False)
    world.kill("d")
    world.set_targets(world.targets[1:])
    world.run(20)
    assert [len(path) for path in world.paths.values()] == [1] * 4


def test_visits_to_anonymous_targets_go_by_position_and_a_reset_forgets_all():
    scenario = field(10, vehicles=3, targets=6)
    world = under_way(scenario, 0, chain=True, auto_replan=False)
    world.run_to_end()
    renamed = [replace(target, id=f"{target.id}+") for target in world.targets]
    world.set_targets(renamed, anonymous=True)
    assert world.call("c").warnings == (
        "no target is left to visit: call c/reset to fly them again",
    )
    world.agents["c"].logbooks.reset()
    world.run(0.1)
    assert world.agents["c"].member, "the others' old logbooks must not hold it up"
    world.run(3)
    assert sorted(world.call("c").targets.ids) == ids(renamed)


@pytest.mark.parametrize("algorithm", ["mva", "refine"])
def test_a_share_beyond_max_range_is_refused_as_by_mva_and_not_trimmed(algorithm):
    scenario = field(1)
    short = [replace(vehicle, max_range=700) for vehicle in scenario.vehicles]
    world = AgentWorld(replace(scenario, vehicles=short), auto_replan=False)
    world.run(1)
    failure = world.call("a", Request(algorithm))
    assert failure.code is ErrorCode.UNSUPPORTED
    assert "max_range" in failure.text
    assert not any(world.paths.values())


def test_agents_widen_their_turns_for_the_wind_and_follow_the_terrain(tmp_path):
    hills = Hills([(250, 450, 40, 400)], tmp_path / "hills.tif")
    scenario = replace(field(1, vehicles=2, targets=6), wind=Wind(6, 300), **hills.settings)
    world = AgentWorld(scenario)
    world.run(10)
    for paths in world.paths.values():
        tour = paths[-1][1]
        assert (tour.wind, tour.turn_radius) == (scenario.wind, pytest.approx(RADIUS * 1.3**2))
        assert max(height for _, height in tour.profile) > 605
    world.run_to_end()
    assert sorted(target for target, _ in world.visits) == sorted(t.id for t in scenario.targets)
