from collections import Counter
from dataclasses import replace
from itertools import pairwise
from threading import Event

import numpy as np
import pytest
from support.flight import assert_flyable

from ras_planner import Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.errors import PlanningError, TooLargeError, UnsupportedError
from ras_planner.model import Algorithm, Code
from ras_planner.model.notices import code_of
from ras_planner.planning import replan
from ras_planner.planning.certify import certify
from ras_planner.planning.options import Options


def site(fleet=2, count=60, max_range=9_000, **settings):
    points = np.random.default_rng(1).uniform(-2_500, 2_500, (count, 2)).tolist()
    vehicles = [
        Vehicle(f"v{i}", 0, 0, 0, 60, speed=20, max_range=max_range, turnaround=300)
        for i in range(fleet)
    ]
    return Scenario(vehicles, [Target(f"t{i}", *p) for i, p in enumerate(points)], **settings)


def sorties_of(result):
    return Counter(tour.vehicle for tour in result.tours if tour.targets)


@pytest.mark.parametrize("objective", ["total", "makespan"])
def test_a_fleet_flies_again_until_the_job_is_done_and_shares_the_sorties(objective):
    result = plan(site(), objective=objective, iterations=3_000)
    assert_flyable(site(), result)
    assert not result.unassigned
    first, second = sorties_of(result).values()
    assert min(first, second) >= 2
    assert abs(first - second) <= 1


def test_the_makespan_counts_turnarounds_and_comes_near_an_even_split():
    result = plan(site(), objective="makespan", iterations=20_000)
    busy = sum(tour.duration + 300 * bool(tour.sortie) for tour in result.tours)
    assert busy / 2 <= result.makespan <= 1.05 * busy / 2
    assert result.makespan_bound > result.lower_bound / 40


def test_a_search_that_is_cut_short_still_assigns_everything():
    cancel = Event()
    cancel.set()
    scenario = site(count=400, max_range=8_000)
    result = plan(scenario, cancel=cancel)
    assert_flyable(scenario, result)
    assert not result.unassigned


def test_only_the_unreachable_is_left_out():
    scenario = site(count=20)
    scenario = replace(scenario, targets=[*scenario.targets, Target("far", 6_000, 0)])
    (left,) = plan(scenario, iterations=300).unassigned
    assert (left.id, code_of(left.reason)) == ("far", Code.BEYOND_RANGE)


def test_a_vehicle_that_alone_is_allowed_gets_the_sorties_that_it_needs():
    scenario = site(fleet=12, count=80, max_range=7_600)
    targets = [replace(target, vehicles=["v7"]) for target in scenario.targets]
    scenario = replace(scenario, targets=targets)
    result = plan(scenario, iterations=300)
    assert_flyable(scenario, result)
    assert not result.unassigned
    assert list(sorties_of(result)) == ["v7"]


def test_a_vehicle_without_a_turnaround_flies_once():
    scenario = site()
    once = replace(scenario.vehicles[0], turnaround=None)
    scenario = replace(scenario, vehicles=[once, scenario.vehicles[1]])
    result = plan(scenario, objective="makespan", iterations=1_000)
    assert_flyable(scenario, result)
    assert sorties_of(result)["v0"] == 1
    assert not result.unassigned


def test_the_highest_priority_is_flown_first():
    scenario = site(fleet=1)
    urgent = Target("urgent", 2_000, -2_000, priority=5)
    result = plan(replace(scenario, targets=[*scenario.targets, urgent]), iterations=500)
    assert "urgent" in result.tours[0].targets


def test_every_departure_from_a_base_keeps_the_launch_interval():
    result = plan(site(fleet=3, launch_interval=400), objective="makespan", iterations=500)
    departures = sorted(tour.departure for tour in result.tours if tour.segments)
    assert min(b - a for a, b in pairwise(departures)) >= 400 - 1e-9


def test_sorties_share_layers_under_a_ceiling():
    scenario = site(fleet=3, launch_interval=60, ceiling=140)
    result = plan(scenario, objective="makespan", iterations=500)
    assert len({(tour.vehicle, tour.altitude) for tour in result.tours}) == 3


def test_a_vehicle_under_way_has_less_range_now_and_all_of_it_later():
    flying = replace(site().vehicles[0], x=1_000, home=(0, 0), range_spent=7_000, launch_yaw=1.0)
    zone = Zone("mast", center=(500, 600), radius=100)
    scenario = replace(site(count=30), vehicles=[flying], wind=Wind(3, 0), keep_out=[zone])
    result = plan(scenario, iterations=500)
    assert_flyable(scenario, result)
    assert {tour.start for tour in result.tours[1:]} == {(0, 0, 1.0)}
    assert not result.unassigned


def test_a_replan_with_nothing_changed_keeps_every_sortie():
    before = plan(site(), iterations=5_000).tours
    flown = {tour.vehicle: tour for tour in before if not tour.sortie}
    later = [tour for tour in before if tour.sortie]
    tours, _ = replan(site(), Options(iterations=100), flown, later)
    assert [t.segments for t in tours] == [t.segments for t in before]


@pytest.mark.parametrize("algorithm", ["mva", "decentralized"])
def test_the_papers_algorithms_refuse_a_job_that_needs_sorties(algorithm):
    with pytest.raises(UnsupportedError, match="turnaround and max_range of vehicle"):
        plan(site(), algorithm)
    assert not plan(site(max_range=1e6), algorithm).unassigned


def test_the_final_check_refuses_sorties_without_a_turnaround():
    tours = plan(site(fleet=1), iterations=100).tours
    once = replace(site().vehicles[0], turnaround=None)
    with pytest.raises(PlanningError, match="several tours and no turnaround"):
        certify(replace(site(), vehicles=[once]), Algorithm.REFINE, tours)


def test_an_absurd_number_of_sorties_is_refused():
    targets = [Target(f"t{i}", 4_400 * np.cos(i), 4_400 * np.sin(i)) for i in range(3_000)]
    with pytest.raises(TooLargeError, match="sorties, and the limit is 1,000"):
        plan(replace(site(), targets=targets))
