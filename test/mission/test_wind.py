"""Missions in wind, judged on the tracks that are flown."""

import math

import pytest
from support.missions.trials import EAST, least_room, tour_of, vehicle, visited
from support.missions.world import STEP, Setup, World

from ras_planner import Scenario, Target, Vehicle, Wind, Zone
from ras_planner.mission.control import Level
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.mission.telemetry.wind_gauge import WINDOW, WindGauge, is_plausible
from ras_planner.mission.weather import LAPSES_AFTER

WESTERLY = Wind(8, 270)
LOOP = [Target("t1", 1500, 0), Target("t2", 1800, 700), Target("t3", 700, 900)]


def flying(scenario, seconds, noise=0.2, state_file=None, **settings):
    world = World(Setup(scenario, **settings), state_file, wind_noise=noise)
    assert world.run(30, lambda: world.plans), world.refusals
    world.run(seconds)
    return world


def through_the_air(world, name="a"):
    return 20 * STEP * sum(row[5] > 0 for row in world.tracks[name])


def test_range_is_charged_by_the_time_in_the_air():
    world = flying(Scenario([vehicle()], LOOP, wind=WESTERLY), 40, noise=None)
    assert world.flown("a") > 1.1 * through_the_air(world)
    assert world.mission.flights["a"].flown == pytest.approx(through_the_air(world), abs=10)
    world.run_to_end()
    assert through_the_air(world) == pytest.approx(20 * tour_of(world).duration, rel=0.005)
    assert (visited(world), len(world.plans)) == (["t1", "t2", "t3"], 1)


def test_a_gap_in_the_reports_is_bridged_downwind():
    world = flying(Scenario([vehicle()], EAST, wind=WESTERLY), 20, noise=None, silence_timeout=90)
    world.radios["a"].down_until = world.time + 60
    world.run(62)
    assert visited(world) == ["km1", "km2"]
    assert world.mission.flights["a"].flown == pytest.approx(through_the_air(world), abs=10)


def test_a_wind_that_would_keep_a_vehicle_from_home_makes_it_turn_back():
    world = flying(Scenario([vehicle(max_range=6400)], EAST), 5)
    assert len(tour_of(world).targets) == 3
    world.set_wind(WESTERLY)
    world.run_to_end()
    assert visited(world) == ["km1", "km2"]
    assert through_the_air(world) <= 6400
    assert math.dist(world.aircraft["a"].state[:2], (0, 0)) < 15


def test_turns_are_widened_when_the_wind_rises_and_the_zones_are_still_kept():
    zone = Zone("mast", center=(1650, 350), radius=150)
    world = flying(Scenario([vehicle()], LOOP, keep_out=[zone], clearance=15), 10)
    world.set_wind(WESTERLY)
    world.run_to_end()
    assert tour_of(world).turn_radius >= 0.95 * 70 * 1.4**2
    assert visited(world) == ["t1", "t2", "t3"]
    assert least_room(world, [zone]) > 12


def test_without_auto_replan_the_vehicle_is_only_reported():
    world = flying(Scenario([vehicle(max_range=6400)], EAST), 5)
    world.setup.settings["auto_replan"] = False
    world.set_wind(WESTERLY)
    world.run(20)
    level, text = world.health("a")
    assert (level, len(world.plans)) == (Level.ERROR, 1)
    assert "passes its max_range" in text
    assert "too tight" in text


def test_noise_and_wild_estimates_cause_no_plans():
    world = flying(Scenario([vehicle()], EAST, wind=WESTERLY), 30, noise=1.0)
    for error in ((500.0, 0.0), (0.0, 9.0), (math.nan, 0.0)):
        world.radios["a"].wind_error = error
        world.radios["a"].wind_error_until = world.time + 3
        world.run(30)
    world.run_to_end()
    assert len(world.plans) <= 3, "at most one change of radius, and the search after it"


def test_an_estimate_that_contradicts_the_vehicles_own_speed_is_ignored():
    east_at_20 = VehicleState(0, 0, 0, 100, 0, 20)
    assert not is_plausible((-25, 0), east_at_20, 20)
    assert is_plausible((-25, 0), east_at_20._replace(yaw=math.pi, speed=5), 20)


def test_a_gauge_needs_several_fresh_estimates():
    gauge = WindGauge()
    for second, east in enumerate([5, 40, 6]):
        assert gauge.reading(second) is None
        gauge.hear((east, 0), second)
    assert gauge.reading(3) == (6, 0)
    assert gauge.reading(3 + WINDOW) is None


def test_what_was_measured_outlasts_a_restart_and_then_gives_way_to_the_forecast(tmp_path):
    forecast = Wind(2, 90)
    scenario = Scenario([vehicle()], [Target("near", 600, 0)], wind=WESTERLY)
    world = flying(scenario, 20, state_file=tmp_path / "state", forecast=forecast)
    world.wind_noise = None
    world.kill_planner()
    world.start_planner()
    assert world.mission.wind.velocity == pytest.approx(WESTERLY.velocity, abs=1)
    world.run(LAPSES_AFTER + 1)
    assert world.mission.wind == forecast
    world.close()


@pytest.mark.parametrize(("max_range", "level"), [(3000, Level.WARN), (9000, Level.OK)])
def test_an_overrun_that_ended_while_the_planner_was_down_is_told(max_range, level, tmp_path):
    scenario = Scenario([vehicle(max_range=max_range)], EAST[:1])
    world = flying(scenario, 5, state_file=tmp_path / "state")
    world.kill_planner()
    world.set_wind(Wind(12, 270))
    world.run(320)
    assert world.aircraft["a"].parked
    assert STEP * 20 * sum(row[5] > 0 for row in world.tracks["a"]) > 3000
    world.start_planner()
    for seconds in (2, 20):  # Before and after its next plan
        world.run(seconds)
        assert world.health("a").level is level
        assert ("more than its max_range" in world.health("a").text) == (level is Level.WARN)
    world.close()


def test_a_vehicle_that_is_too_slow_for_the_wind_is_an_error_and_the_others_go_on():
    fleet = [vehicle(), Vehicle("slow", 0, 3000, 0, 70, speed=10)]
    targets = [*EAST, Target("north", 1000, 3000)]
    world = flying(Scenario(fleet, targets), 5, noise=None)
    world.setup.settings["forecast"] = Wind(11, 270)
    world.run(10)
    level, text = world.health("slow")
    assert level is Level.ERROR
    assert "cannot fly against a wind of 11.0 m/s" in text
    assert [tour.vehicle for tour in world.plans[-1][1].plan.tours] == ["a"]
    assert "north" in tour_of(world).targets
    world.setup.settings["forecast"] = None
    world.run(20)
    assert len(world.plans[-1][1].plan.tours) == 2


def test_a_wind_too_strong_for_all_is_refused_by_name_once_and_the_paths_stay():
    world = flying(Scenario([vehicle()], EAST), 5, noise=None)
    world.setup.settings["forecast"] = Wind(25, 270)
    world.run(30)
    ((_, error),) = world.refusals
    assert "vehicle 'a' cannot fly against a wind of 25 m/s" in str(error)
    assert (world.health("a").level, len(world.plans)) == (Level.ERROR, 1)
