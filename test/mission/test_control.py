"""Missions end, whoever was silent or restarted."""

import math

import pytest
from support.missions.trials import EAST, codes, flying, tour_of, vehicle, visited

from ras_planner import Scenario, Target, Zone
from ras_planner.mission import health
from ras_planner.mission.control import Level
from ras_planner.sim.motion import Command

FLEET = [vehicle("a"), vehicle("b", 0, 3000), vehicle("c", 0, 6000)]
ONE_EACH = [Target(f"t{each.id}", 2000, each.y) for each in FLEET]


def altitudes(world):
    return {tour.vehicle: tour.altitude for tour in world.plans[-1][1].plan.tours}


def test_a_vehicle_that_finished_unseen_is_home_and_its_unproven_targets_are_planned(tmp_path):
    world = flying(Scenario([vehicle()], EAST), 60, tmp_path / "state")
    world.kill_planner()
    world.run(330)
    assert world.aircraft["a"].parked
    world.start_planner()
    world.run(0.5)
    assert health.vehicle_state(world.control, "a") == "home"
    assert world.mission.flights["a"].flown >= world.flown("a")
    world.run(8)
    assert sorted(tour_of(world).targets) == ["km2", "km3"]
    world.run_to_end()
    world.close()
    assert visited(world) == ["km1", "km2", "km3"]


def test_a_vehicle_that_is_never_heard_does_not_stop_the_others_replanning():
    world = flying(Scenario(FLEET, ONE_EACH[:2]), 10, ids=["a", "b"])
    world.radios["c"].down_until = math.inf
    world.reconfigure(ids=["a", "b", "c"], keep_out=[Zone("z", center=(1200, 0), radius=100)])
    world.run(8)
    assert "vehicle_left_out" in codes(world)
    assert list(altitudes(world)) == ["a", "b"]


def test_a_zone_close_ahead_does_not_wait_for_a_vehicle_that_was_just_listed():
    world = flying(Scenario(FLEET, ONE_EACH[:2]), 10, ids=["a", "b"])
    world.radios["c"].down_until = math.inf
    zone = Zone("z", center=(world.aircraft["a"].state.x + 250, 0), radius=100)
    world.reconfigure(ids=["a", "b", "c"], keep_out=[zone])
    world.run(2)
    assert len(world.plans) == 2


def test_a_layer_stays_with_its_vehicle():
    world = flying(Scenario(FLEET, ONE_EACH), 10, ids=["a", "b"])
    assert altitudes(world) == {"a": 100, "b": 120}
    world.reconfigure(ids=["c", "b"])
    world.run(8)
    assert altitudes(world) == {"c": 140, "b": 120}


def test_under_a_ceiling_a_layer_is_shared_only_with_a_warning():
    world = flying(Scenario(FLEET, ONE_EACH, ceiling=120), 10, ids=["a", "b"])
    assert "shared_layer" not in codes(world)
    world.reconfigure(ids=["a", "b", "c"])
    world.run(8)
    assert altitudes(world) == {"a": 100, "b": 120, "c": 100}
    assert "shared_layer" in codes(world)


def test_a_plan_follows_a_reset():
    world = flying(Scenario([vehicle()], EAST[:1]), 1)
    world.run_to_end()
    world.control.reset()
    world.run(8)
    assert (len(world.plans), tour_of(world).targets) == (2, ("km1",))


@pytest.mark.parametrize("algorithm", ["refine", "mva"])
def test_the_others_take_over_from_a_vehicle_that_falls_silent(algorithm):
    world = flying(Scenario(FLEET, ONE_EACH), 10, algorithm=algorithm, objective="total")
    silent = next(tour.vehicle for tour in world.plans[0][1].plan.tours if tour.targets)
    world.radios[silent].down_until = math.inf
    world.run(10)
    world.run_to_end()
    assert visited(world) == ["ta", "tb", "tc"]


def test_a_mission_ends_with_a_reason_for_what_only_a_silent_vehicle_may_visit():
    world = flying(Scenario(FLEET[:2], [Target("own", 2000, 0, vehicles=["a"])]), 10)
    world.radios["a"].down_until = math.inf
    world.run(10)
    world.run_to_end()
    standing = health.standing(world.control)
    assert standing.left_out == [("own", "every allowed vehicle (a) is silent")]
    assert not standing.complete


def test_a_planner_that_restarts_without_a_vehicle_plans_that_ones_targets(tmp_path):
    world = flying(Scenario(FLEET, ONE_EACH), 10, tmp_path / "state", objective="makespan")
    world.kill_planner()
    world.reconfigure(ids=["a"])
    world.start_planner()
    world.run(8)
    world.close()
    assert sorted(tour_of(world).targets) == ["ta", "tb", "tc"]


def test_a_vehicle_that_may_never_have_had_its_new_tour_is_not_credited_with_it():
    world = flying(Scenario([vehicle()], EAST), 10)
    world.radios["a"].down_until = world.time + 150
    world.radios["a"].deaf = True
    world.update_targets(add=[Target("aside", 1500, 150)])
    world.run(152)
    assert len(world.plans) > 1
    assert "aside" not in visited(world)


def test_a_vehicle_that_comes_back_before_a_zone_is_turned_away_at_once():
    world = flying(Scenario([vehicle()], EAST[2:]), 10)
    world.radios["a"].down_until = world.time + 17
    world.run(16)
    world.reconfigure(keep_out=[Zone("z", center=(750, 0), radius=50)])
    world.run(3)
    assert len(world.plans) == 2


def test_a_lone_vehicles_silence_neither_ends_the_mission_nor_hides_a_zone_ahead():
    world = flying(Scenario([vehicle()], EAST), 10)
    world.radios["a"].down_until = world.time + 60
    world.run(8)
    world.reconfigure(keep_out=[Zone("z", center=(1500, 0), radius=50)])
    world.run(2)
    assert not health.standing(world.control).ended
    assert "its path leads through zone 'z'" in world.health("a").text


def test_a_vehicle_that_circles_on_after_its_tour_is_warned_of_its_range():
    world = flying(Scenario([vehicle(max_range=2600)], EAST[:1]), 1)
    world.run_to_end()
    world.aircraft["a"].hold(Command(20, 20 / 70, 0))
    world.aircraft["a"].fly(0.1)
    world.run(5)
    assert world.health("a").level is Level.OK
    world.run(20)
    assert "still in the air" in world.health("a").text


def test_a_vehicle_that_never_sets_off_is_warned_of():
    world = flying(Scenario([vehicle()], EAST), 0)
    world.aircraft["a"].hold(Command(0, 0, 0))
    world.run(35)
    assert "has not moved" in world.health("a").text
