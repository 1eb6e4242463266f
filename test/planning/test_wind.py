import math
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import flown_optimum
from support.flight import air_distance, assert_flyable, random_scenario
from support.weather import mixed_scenario

from ras_planner import Scenario, Target, Vehicle, Wind, plan
from ras_planner.errors import InfeasibleError, PlanningError, UnsupportedError
from ras_planner.model import Algorithm, Code, Trajectory
from ras_planner.model.notices import code_of
from ras_planner.planning import replan
from ras_planner.planning.certify import certify
from ras_planner.planning.options import Options

WESTERLY = Wind(10, 270)


def breezy(wind=WESTERLY, fleet=2):
    return replace(random_scenario(3, fleet, 15, 2_000, radius=60), wind=wind)


@pytest.mark.parametrize("objective", ["total", "makespan"])
@pytest.mark.parametrize("seed", range(25))
def test_plans_hold_where_wind_ranges_zones_and_sorties_meet(seed, objective):
    scenario = mixed_scenario(seed)
    assert_flyable(scenario, plan(scenario, objective=objective, iterations=300))


@pytest.mark.parametrize("seed", range(20))
def test_no_bound_is_above_the_brute_force_optimum(seed):
    scenario = mixed_scenario(seed, most_targets=3, most_vehicles=2, zones=False)
    total, makespan = flown_optimum(scenario)
    for objective in ("total", "makespan"):
        result = plan(scenario, objective=objective, iterations=1_500)
        if math.isfinite(total):
            assert max(result.lower_bound, result.range_bound or 0) <= total * (1 + 1e-4)
            assert result.makespan_bound <= makespan * (1 + 1e-4)
            assert not result.unassigned


@pytest.mark.parametrize("algorithm", ["refine", "mva", "sva", "decentralized"])
def test_every_algorithm_widens_its_turns_and_gives_true_times(algorithm):
    scenario = breezy(fleet=1 if algorithm == "sva" else 2)
    result = plan(scenario, algorithm, iterations=300)
    assert_flyable(scenario, result)
    assert result.tours[0].turn_radius == pytest.approx(60 * 1.5**2)
    assert result.guarantee is None
    assert 0 < result.gap < 3


def test_a_trajectory_turns_distances_into_times_and_back():
    tour = max(plan(breezy(), "mva").tours, key=lambda tour: tour.length)
    trajectory = Trajectory(tour)
    distances = np.linspace(0, tour.length, 23)
    for distance, time in zip(distances, trajectory.times_at(distances), strict=True):
        part, _ = trajectory.split(distance)
        flown = air_distance(tour.start, part.segments, tour.turn_radius, WESTERLY, 20)
        assert time * 20 == pytest.approx(flown, rel=1e-4)
    assert trajectory.distances_at(trajectory.times_at(distances)) == pytest.approx(distances)


def test_the_search_prefers_flying_across_the_wind():
    """Out and back takes 15% longer across this wind, and 33% longer along it."""
    vehicles = [Vehicle("west", -5_000, 0, 0, 1), Vehicle("south", 0, -5_400, math.pi / 2, 1)]
    scenario = Scenario(vehicles, [Target("t", 0, 0)])
    assert plan(scenario, iterations=200).tours[0].targets
    assert plan(replace(scenario, wind=WESTERLY), iterations=200).tours[1].targets


def test_range_is_spent_by_time_in_the_air():
    vehicle = Vehicle("a", 0, 0, 0, 10, max_range=11_000)
    scenario = Scenario([vehicle], [Target("t", 5_000, 0)])
    assert not plan(scenario, iterations=50).unassigned
    (left,) = plan(replace(scenario, wind=WESTERLY), iterations=50).unassigned
    assert code_of(left.reason) is Code.BEYOND_RANGE
    with pytest.raises(UnsupportedError, match=r"max_range of vehicle 'a'.*in this wind"):
        plan(replace(scenario, wind=WESTERLY), "mva")


def test_a_tailwind_carries_a_vehicle_further_than_its_range():
    vehicle = Vehicle("a", 0, 0, 0, 10, max_range=8_000, home=(10_000, 0))
    scenario = Scenario([vehicle], [Target("t", 5_000, 100)], wind=WESTERLY)
    result = plan(scenario, iterations=50)
    assert_flyable(scenario, result)
    assert not result.unassigned
    assert result.gap < 0.001


@pytest.mark.parametrize("algorithm", ["refine", "mva", "decentralized"])
def test_a_wind_that_a_vehicle_cannot_fly_against_is_refused_by_name(algorithm):
    vehicles = [Vehicle("fast", 0, 0, 0, 50, speed=30), Vehicle("slow", 9, 0, 0, 50, speed=12)]
    with pytest.raises(InfeasibleError, match="'slow' cannot fly against a wind of 12 m/s"):
        plan(Scenario(vehicles, [Target("t", 900, 0)], wind=Wind(12, 0)), algorithm)


def test_the_final_check_refuses_a_calm_plan_in_wind():
    tours = plan(breezy(None), "mva").tours
    with pytest.raises(PlanningError, match="turn radius"):
        certify(breezy(), Algorithm.MVA, tours)


@pytest.mark.parametrize("algorithm", [Algorithm.REFINE, Algorithm.MVA])
def test_a_replan_widens_the_flown_tours_when_the_wind_rises(algorithm):
    flown = {tour.vehicle: tour for tour in plan(breezy(Wind(2, 270)), iterations=300).tours}
    tours, left = replan(breezy(), Options(algorithm, iterations=0), flown)
    assert not left
    assert_flyable(breezy(), certify(breezy(), algorithm, tours))
