"""Targets with a radius: what counts as a visit, and where they meet the other features."""

import math
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from scipy.optimize import minimize
from support.flight import assert_flyable, fly, random_scenario
from support.footprints import with_footprints
from support.surveys import assert_surveyed, mixed_survey

from ras_planner import Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.model import Algorithm, Code
from ras_planner.planning import replan
from ras_planner.planning.certify import certify
from ras_planner.planning.final_check import first_fault
from ras_planner.planning.options import Options

UAV = Vehicle("uav", 0, 0, 0, 50)
NIMBLE = replace(UAV, turn_radius=0.01)
ALGORITHMS = ["refine", "mva", "sva", "decentralized"]


def planned(scenario, *args, iterations=600, **options):
    result = plan(scenario, *args, iterations=iterations, **options)
    assert_flyable(scenario, result)
    return result


def box(name, x0, y0, x1, y1):
    return Zone(name, [(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def widened(scenario, radius):
    return replace(scenario, targets=[replace(t, radius=radius) for t in scenario.targets])


def codes(result):
    return {left.id: left.reason.code for left in result.unassigned}


def test_a_lone_footprint_is_only_touched_and_the_bound_knows_it():
    result = planned(Scenario([NIMBLE], [Target("t", 1000, 0, radius=300)]))
    assert result.total_length == pytest.approx(1400, abs=0.1)
    assert result.lower_bound == pytest.approx(1400, abs=0.1)
    assert result.guarantee is None
    assert [warning.code for warning in result.warnings] == [Code.NO_GUARANTEE]


def test_one_stretch_serves_many_in_the_order_flown_each_where_it_comes_closest():
    row = [Target(f"t{x}", x, 30, radius=40) for x in (1500, 500, 1000)]
    (tour,) = planned(Scenario([replace(UAV, home=(2000, 0))], row)).tours
    assert tour.targets == ("t500", "t1000", "t1500")
    assert [kind for kind, _ in tour.segments] == ["S"] * 4
    assert [length for _, length in tour.segments] == pytest.approx([500] * 4)


def test_a_footprint_over_the_base_needs_no_flight():
    (tour,) = planned(Scenario([UAV], [Target("t", 100, 0, radius=200)])).tours
    assert (tour.targets, tour.segments) == (("t",), ())


def test_a_ring_of_footprints_is_flown_as_well_as_a_solver_can_with_its_order():
    rng = np.random.default_rng(0)
    centres = 1000 - rng.uniform(900, 1100, 11) * np.exp(1j * math.tau * np.arange(1, 12) / 12)
    radii = rng.uniform(50, 300, 11)

    def length(offsets):
        places = centres + radii * (offsets[:11] + 1j * offsets[11:])
        return np.abs(np.diff(places, prepend=0, append=0)).sum() / 1000

    inside = {"type": "ineq", "fun": lambda offsets: 1 - offsets[:11] ** 2 - offsets[11:] ** 2}
    best = 1000 * minimize(length, np.zeros(22), constraints=inside, tol=1e-10).fun
    ring = [Target(f"t{i}", z.real, z.imag, radius=radii[i]) for i, z in enumerate(centres)]
    result = planned(Scenario([NIMBLE], ring), iterations=3000)
    assert result.total_length == pytest.approx(best, rel=1e-3)
    assert 0.5 * best < result.lower_bound <= best


def test_footprints_round_a_turning_circle_are_served_by_one_lap():
    places = 50j + 140 * np.exp(1j * np.arange(6))
    ring = [Target(f"t{i}", z.real, z.imag, radius=91) for i, z in enumerate(places)]
    result = planned(Scenario([UAV], ring), iterations=3000)
    assert result.total_length == pytest.approx(math.tau * 50, rel=0.01)


def test_a_required_heading_is_flown_anywhere_in_the_footprint():
    target = Target("t", 1000, 0, radius=400, yaw=math.pi / 2)
    assert planned(Scenario([UAV], [target])).total_length < 1300


def test_a_seed_and_a_count_of_moves_give_one_plan():
    scenario = widened(random_scenario(1, 2, 25, 3000, radius=60), 150)
    assert planned(scenario, seed=4).tours == planned(scenario, seed=4).tours


def test_progress_follows_both_searches_and_a_cancelled_plan_still_uses_the_radius():
    scenario = widened(random_scenario(2, 1, 30, 3000, radius=60), 200)
    heard = []
    result = planned(scenario, progress=heard.append)
    assert heard[-1].total_length == pytest.approx(result.total_length)
    cancel = Event()
    cancel.set()
    hurried = planned(scenario, cancel=cancel)
    assert hurried.total_length < 0.9 * planned(widened(scenario, 0), cancel=cancel).total_length


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "zones",
    [
        {"keep_out": [box("town", 700, -300, 1300, 300)]},
        {"keep_out": [Zone("mast", center=(1000, 0), radius=340)], "clearance": 5},
        {"geofence": box("fence", -500, -500, 700, 500)},
        # The centre is free, but walled in.
        {
            "keep_out": [
                replace(
                    box("wall", 800, -200, 1200, 200), holes=[[(900, -99), (1100, -99), (1000, 99)]]
                )
            ]
        },
    ],
)
def test_a_footprint_is_visited_from_outside_the_zone_that_holds_its_centre(algorithm, zones):
    result = planned(Scenario([UAV], [Target("t", 1000, 0, radius=350)], **zones), algorithm)
    assert not result.unassigned
    assert algorithm != "refine" or result.total_length < 1450


def test_a_footprint_across_a_wall_goes_to_the_vehicle_that_may_visit_it():
    fleet = [UAV, Vehicle("east", 2000, 0, math.pi, 50)]
    target = Target("t", 950, 0, radius=400, vehicles=["east"])
    zones = {"keep_out": [box("wall", 900, -2000, 1100, 2000)]}
    scenario = Scenario(fleet, [target], geofence=box("fence", -500, -900, 2500, 900), **zones)
    assert planned(scenario).tours[1].targets == ("t",)


def test_each_footprint_that_is_left_out_has_its_true_reason():
    walled = replace(
        box("wall", -2000, -500, -1000, 500), holes=[[(-1600, -99), (-1400, -99), (-1500, 99)]]
    )
    targets = [
        Target("covered", 0, 1000, radius=100),
        Target("walled in", -1620, -90, radius=150),
        Target("too far", 4000, 0, radius=1400),
        Target("edge in range", 3500, 0, radius=1400),
    ]
    zones = [box("town", -200, 800, 200, 1200), walled]
    result = planned(Scenario([replace(UAV, max_range=5000)], targets, keep_out=zones))
    assert codes(result) == {
        "covered": Code.IN_ZONE,
        "walled in": Code.NO_PATH,
        "too far": Code.BEYOND_RANGE,
    }
    assert "nothing within its radius is free" in dict(result.unassigned)["covered"]


def test_sorties_reach_footprints_whose_centres_are_all_out_of_range():
    places = 2000 * np.exp(1j * math.tau * np.arange(6) / 6)
    far = [Target(f"t{i}", z.real, z.imag, radius=700) for i, z in enumerate(places)]
    result = planned(Scenario([replace(UAV, max_range=3100, turnaround=60)], far))
    assert [len(tour.targets) for tour in result.tours] == [1] * 6


def test_the_higher_priority_wins_the_range():
    targets = [Target("low", 1200, 0, radius=400), Target("high", -1500, 0, radius=400, priority=1)]
    result = planned(Scenario([replace(UAV, max_range=2700)], targets))
    assert codes(result) == {"low": Code.NO_ROOM}


@pytest.mark.parametrize("seed", range(12))
def test_mixtures_are_legal_and_no_plan_beats_another_plans_bound(seed):
    scenario = with_footprints(seed, most_targets=15)
    results = [planned(scenario, objective=each, seed=seed) for each in ("total", "makespan")]
    for one, other in (results, results[::-1]):
        if codes(other).keys() <= codes(one).keys():
            assert one.lower_bound <= other.total_length
            assert (one.range_bound or 0) <= other.range_used
            assert one.makespan_bound <= other.makespan


@pytest.mark.parametrize("radius", [30, 300, 1500])
def test_the_bound_of_a_plan_over_the_centres_holds_for_the_best_plan(radius):
    scenario = widened(random_scenario(3, 2, 20, 6000, radius=40), radius)
    assert 0 < planned(scenario, "mva").lower_bound <= planned(scenario).total_length


@pytest.mark.parametrize("seed", range(4))
def test_footprints_mix_with_lines_and_areas(seed):
    scenario = mixed_survey(seed)
    places = np.random.default_rng(seed).uniform(0, 2500, (6, 2)).tolist()
    discs = [Target(f"disc{i}", *place, radius=250) for i, place in enumerate(places)]
    scenario = replace(scenario, targets=[*scenario.targets, *discs])
    assert_surveyed(scenario, plan(scenario, iterations=300))


def test_the_final_check_refuses_a_tour_that_passes_just_outside():
    scenario = Scenario([UAV], [Target("t", 1000, 0, radius=300)])
    tours = planned(scenario).tours
    assert first_fault(scenario, tours) is None
    assert "misses target 't'" in first_fault(widened(scenario, 299.99), tours)


def replanned(scenario, tours, algorithm=Algorithm.REFINE):
    flown = {tour.vehicle: tour for tour in tours}
    tours, unassigned = replan(scenario, Options(algorithm, iterations=600), flown)
    result = certify(scenario, algorithm, tours, unassigned=unassigned)
    assert_flyable(scenario, result)
    assert not unassigned
    return result


@pytest.mark.parametrize("algorithm", [Algorithm.REFINE, Algorithm.MVA])
def test_a_replan_keeps_its_path_and_a_new_footprint_on_it_costs_nothing(algorithm):
    scenario = widened(random_scenario(4, 1, 12, 3000, radius=60), 200)
    before = planned(scenario, iterations=3000)
    assert replanned(scenario, before.tours, algorithm).tours == before.tours
    (tour,) = before.tours
    place = fly(tour.start, tour.segments, tour.turn_radius, steps=2)[11][0]
    new = Target("new", place.real + 30, place.imag, radius=50)
    after = replanned(replace(scenario, targets=[*scenario.targets, new]), [tour], algorithm)
    assert after.total_length == pytest.approx(before.total_length)


@pytest.mark.parametrize("wind", [None, Wind(6, 40)])
def test_a_replan_meets_smaller_footprints_a_new_zone_and_a_new_wind(wind):
    scenario = widened(random_scenario(4, 1, 12, 3000, radius=60), 250)
    target = scenario.targets[0]
    zone = Zone("new", center=(target.x, target.y), radius=100)
    changed = replace(widened(scenario, 150), keep_out=[zone], wind=wind)
    after = replanned(changed, planned(scenario).tours)
    assert after.range_used < 1.05 * planned(changed).range_used
