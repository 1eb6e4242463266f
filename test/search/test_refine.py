import math
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from support.flight import assert_flyable, awkward_scenarios, random_scenario, scenario_of

from ras_planner import Scenario, Target, Vehicle, plan
from ras_planner.errors import InfeasibleError, InputError


def refined(scenario, objective="total", iterations=2000, **options):
    result = plan(scenario, "refine", objective, iterations=iterations, **options)
    assert_flyable(scenario, result)
    return result


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("iterations", [0, 1000])
def test_never_worse_than_mva(seed, iterations):
    scenario = random_scenario(seed, 1 + seed % 4, 3 + 3 * seed, side=[4, 15, 60][seed % 3])
    mva = plan(scenario, "mva")
    assert refined(scenario, iterations=iterations).total_length <= mva.total_length
    assert refined(scenario, "makespan", iterations).makespan <= mva.makespan


@pytest.mark.parametrize("name", awkward_scenarios())
@pytest.mark.parametrize("objective", ["total", "makespan"])
def test_awkward_geometry_is_planned(name, objective):
    assert not refined(awkward_scenarios()[name], objective, 500).unassigned


def test_points_on_a_circle_are_flown_as_that_circle():
    ring = [(math.sin(a), 1 - math.cos(a)) for a in np.arange(1, 8) * math.tau / 8]
    result = refined(scenario_of([(0, 0)], 3 * np.array(ring)))
    assert result.total_length < 3 * math.tau


def test_dense_targets_come_out_far_shorter_than_mva():
    scenario = random_scenario(1, 2, 40, side=10)
    assert refined(scenario).total_length < 0.55 * plan(scenario, "mva").total_length


def test_the_same_seed_and_iterations_give_the_same_plan():
    scenario = random_scenario(2, 3, 80, side=20)
    first, again, other = (refined(scenario, seed=seed).tours for seed in (7, 7, 8))
    assert first == again
    assert first != other


def test_cancelling_returns_the_best_plan_so_far():
    scenario, cancel, reports = random_scenario(3, 3, 100, side=40), Event(), []

    def interrupt(progress):
        reports.append(progress)
        cancel.set()

    result = plan(scenario, time_limit=1e308, progress=interrupt, cancel=cancel)
    assert_flyable(scenario, result)
    assert result.total_length <= reports[0].total_length * 1.001


def test_an_error_in_the_progress_callback_ends_the_search():
    with pytest.raises(ZeroDivisionError):
        plan(random_scenario(3, 3, 100, side=40), time_limit=3600, progress=lambda _: 1 / 0)


def test_makespan_uses_the_whole_fleet_and_claims_no_factor():
    scenario = scenario_of([(0, 0)] * 4, np.random.default_rng(0).uniform(-50, 50, (40, 2)))
    result = refined(scenario, "makespan")
    assert all(tour.targets for tour in result.tours)
    assert result.makespan < 0.45 * refined(scenario).makespan
    assert result.guarantee is None


def test_makespan_gives_the_faster_vehicle_more_to_fly():
    scenario = random_scenario(4, 2, 40, side=100)
    fleet = [replace(v, speed=s) for v, s in zip(scenario.vehicles, (10, 30), strict=True)]
    slow, fast = refined(replace(scenario, vehicles=fleet), "makespan").tours
    assert fast.length / slow.length == pytest.approx(3, rel=0.15)


def test_makespan_refuses_to_guess_a_missing_speed():
    fleet = [Vehicle("a", 0, 0, 0, 1, speed=5), Vehicle("b", 0, 0, 0, 1)]
    with pytest.raises(InputError, match="'b' has no speed"):
        plan(Scenario(fleet), objective="makespan")


def constrained_scenario(seed):
    rng, base = np.random.default_rng(seed), random_scenario(seed, 3, 25, side=40)

    def sometimes(value):
        return value if rng.random() < 0.4 else None

    fleet = [
        replace(
            vehicle,
            turn_radius=rng.uniform(0.5, 3),
            speed=rng.uniform(1, 3),
            max_range=rng.uniform(75, 110) if seed % 2 else sometimes(90),
            home=sometimes(rng.uniform(0, 40, 2)),
        )
        for vehicle in base.vehicles
    ]
    targets = [
        replace(
            target,
            yaw=sometimes(rng.uniform(-4, 4)),
            priority=rng.integers(3),
            vehicles=sometimes([f"v{rng.integers(3)}"]),
        )
        for target in base.targets
    ]
    return Scenario(fleet, targets)


@pytest.mark.parametrize("seed", range(20))
def test_every_constraint_is_kept(seed):
    scenario = constrained_scenario(seed)
    result = refined(scenario, ["total", "makespan"][seed // 2 % 2])
    priority = {target.id: target.priority for target in scenario.targets}
    left = [priority[target.id] for target in result.unassigned]
    assert left == sorted(left)
    assert len(left) < 12


def test_one_high_priority_target_outweighs_many_low_ones():
    near = [Target(f"low{i}", -5 - 3 * i, 0) for i in range(10)]
    scenario = Scenario(
        [Vehicle("a", 0, 0, 0, 1, max_range=104)], [*near, Target("high", 50, 0, priority=1)]
    )
    assert refined(scenario).tours[0].targets == ("high",)


def test_at_equal_priority_as_many_as_possible_are_flown():
    near = [Target(f"near{i}", -5 - 3 * i, 0) for i in range(10)]
    scenario = Scenario([Vehicle("a", 0, 0, 0, 1, max_range=104)], [Target("far", 50, 0), *near])
    assert refined(scenario).unassigned == (
        ("far", "no tour was found with room for it within max_range"),
    )


def test_a_target_out_of_all_range_says_so():
    scenario = Scenario([Vehicle("a", 0, 0, 0, 1, max_range=50)], [Target("far", 26, 0)])
    assert "beyond the max_range" in refined(scenario).unassigned[0].reason


def test_a_range_that_just_suffices_is_used():
    scenario = scenario_of([(0, 0)], [(7, 3)])
    needed = refined(scenario).total_length
    tight = replace(scenario, vehicles=[replace(scenario.vehicles[0], max_range=needed + 1e-3)])
    assert not refined(tight).unassigned


@pytest.mark.parametrize("algorithm", ["mva", "refine"])
def test_a_vehicle_whose_home_is_out_of_range_is_refused(algorithm):
    with pytest.raises(InfeasibleError, match="'a' cannot get home") as refusal:
        plan(Scenario([Vehicle("a", 0, 0, 0, 1, max_range=5, home=(9, 0))]), algorithm)
    assert refusal.value.vehicle == "a"


def test_a_limit_too_short_to_set_up_gives_mva_with_a_warning():
    scenario = random_scenario(0, 2, 50, side=100)
    result = plan(scenario, time_limit=1e-6)
    assert result.tours == plan(scenario, "mva").tours
    assert "not refined" in result.warnings[0]
