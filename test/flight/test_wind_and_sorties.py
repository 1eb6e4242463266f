"""Whole flights and missions in wind, and one for each sortie."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from support.autopilot_flights import ORIGIN, crowded_square, fly, misses
from support.weather import mixed_scenario

from ras_planner import Scenario, Target, Vehicle, Wind, plan
from ras_planner.errors import InputError
from ras_planner.flight.fleet import plan_flights
from ras_planner.flight.limits import range_reserve
from ras_planner.flight.whole import whole_flight
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.readers.mission_file import read_mission_file
from ras_planner.formats.writers.missions import mission_files, tour_mission
from ras_planner.model import Trajectory
from ras_planner.planning.options import Options

QUICK = Options.named("refine", "makespan", iterations=1000)
FAR_APART = [Target("e", 2500, 0), Target("n", 0, 2500), Target("w", -2500, 0)]
SHUTTLE = Vehicle("a", 0, 0, 0, 60, speed=20, max_range=8500, turnaround=120)


@pytest.mark.parametrize("seed", range(12))
def test_a_flight_in_wind_keeps_to_its_rates_and_its_reserve(seed):
    rng = np.random.default_rng(seed)
    vehicle = Vehicle("a", 0, 0, rng.uniform(0, 6), rng.uniform(30, 120), speed=20)
    targets = [Target("t", *rng.uniform(-1, 1, 2) * rng.choice([200, 3000]))]
    wind = Wind(rng.uniform(2, 10), rng.uniform(0, 360))
    scenario = Scenario([vehicle], targets, altitude=rng.uniform(30, 250), wind=wind)
    (tour,) = plan(scenario, "mva").tours
    flight = whole_flight(scenario, tour)
    path = Trajectory(flight.path)
    corners = [distance for distance, _ in flight.path.heights]
    rises = np.diff(path.heights_at(corners))
    seconds = np.diff(path.times_at(corners))
    assert (np.abs(rises) <= np.where(rises > 0, 3, 2) * seconds + 1e-6).all()
    assert flight.path.turn_radius == tour.turn_radius > vehicle.turn_radius
    beyond = flight.range_used - Trajectory(tour).range_used
    assert beyond <= range_reserve(vehicle, tour.altitude, wind=wind)


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
def test_waypoints_are_placed_for_the_wind_and_the_time_is_true(autopilot):
    square = crowded_square(1)
    scenario = replace(square, targets=square.targets[:20], wind=Wind(6, 70))
    (tour,) = plan(scenario, iterations=2000).tours
    mission, track = fly(scenario, tour, autopilot, bank=32, wind=scenario.wind.velocity)
    assert misses(scenario, tour, track).max() < 8
    lap = math.tau * tour.turn_radius / tour.speed
    assert track[-1, 0] == pytest.approx(mission.flight.path.duration, abs=lap)


def test_away_from_its_runway_it_lands_into_the_wind_and_a_tailwind_is_warned_of():
    vehicle = Vehicle("a", 0, 0, 0, 60, home=(500, 2000))
    scenario = Scenario([vehicle], FAR_APART[:1], wind=Wind(5, 270), origin=ORIGIN)
    notes = tour_mission(scenario, plan(scenario, "mva").tours[0], AUTOPILOTS["px4"]).notes
    assert notes[1:] == ["lands heading 270°", "WARNING: it takes off with a tailwind of 5.0 m/s"]


@pytest.mark.parametrize("seed", range(6))
def test_each_sortie_fits_its_range_and_follows_the_whole_flight_before_it(seed):
    scenario = mixed_scenario(seed, most_targets=15, zones=False)
    result = plan_flights(scenario, QUICK)
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    assert len(result.flights) == sum(tour.length > 1 for tour in result.tours)
    for flight in result.flights:
        assert flight.range_used <= (vehicles[flight.path.vehicle].max_range or math.inf)
    assert [tour.departure for tour in result.tours] == [path.departure for path in result.paths]
    for before, path in itertools.pairwise(result.paths):
        if path.sortie:
            ready = before.departure + before.duration + vehicles[path.vehicle].turnaround
            assert path.departure == pytest.approx(ready)


def test_a_reserve_does_not_raise_the_bound():
    one_tour = plan(Scenario([replace(SHUTTLE, max_range=None)], FAR_APART), iterations=1000)
    scenario = Scenario([replace(SHUTTLE, max_range=one_tour.total_length + 50)], FAR_APART)
    options = Options.named("refine", "total", iterations=1000)
    with_reserve = plan_flights(scenario, options)
    assert len(with_reserve.tours) == 2
    assert with_reserve.lower_bound <= one_tour.total_length


@pytest.mark.parametrize("suffix", [".plan", ".waypoints"])
def test_each_sortie_has_a_file_that_can_be_uploaded_and_only_the_last_loiters(tmp_path, suffix):
    scenario = Scenario([SHUTTLE], FAR_APART, origin=ORIGIN)
    result = plan_flights(scenario, QUICK, lands=False)
    path = (tmp_path / "m").with_suffix(suffix)
    files, notes = mission_files(path, scenario, result, AUTOPILOTS["ardupilot"], "loiter")
    assert [file.stem for file in files] == ["m-sortie1", "m-sortie2", "m-sortie3"]
    assert notes[1].startswith(f"a, sortie 2: start it {result.tours[1].departure:.0f} s after")
    endings = []
    for file, text in files.items():
        file.write_text(text)
        endings.append(read_mission_file(file).items[-1].command)
    assert endings == [21, 21, 17]


def test_two_missions_never_share_a_name(tmp_path):
    other = Vehicle("a-sortie1", 0, -500, 0, 60, speed=20, home=(0, -2000), max_range=5000)
    scenario = Scenario([SHUTTLE, other], FAR_APART, origin=ORIGIN)
    with pytest.raises(InputError, match=r"two missions would be named m-a-sortie1\.plan"):
        mission_files(
            tmp_path / "m.plan", scenario, plan_flights(scenario, QUICK), AUTOPILOTS["px4"], "land"
        )


def test_the_ample_reserve_costs_no_sortie_that_the_flights_do_not_need():
    targets = [Target("e", 3000, 0), Target("n", 0, 3000)]
    unlimited = replace(SHUTTLE, max_range=None)
    (flight,) = plan_flights(Scenario([unlimited], targets), QUICK).flights
    just_enough = replace(SHUTTLE, max_range=flight.range_used + 200)
    assert len(plan_flights(Scenario([just_enough], targets), QUICK).tours) == 1
