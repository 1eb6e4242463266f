from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import flown_optimum
from support.flight import random_scenario, scenario_of

from ras_planner import Vehicle, plan
from ras_planner.allocation.roster import Roster
from ras_planner.model import Scenario
from ras_planner.search.bounds import held_karp


def tiny_scenario(seed):
    rng, fleet = np.random.default_rng(seed), 1 + seed % 3
    scenario = random_scenario(seed, fleet, 1 + seed % 5, side=[4, 20, 1000, 1000][seed % 4])
    vehicles = [
        replace(v, speed=rng.uniform(1, 3), home=rng.uniform(0, 20, 2) if seed % 7 == 0 else None)
        for v in scenario.vehicles
    ]
    return replace(scenario, vehicles=vehicles)


@pytest.mark.parametrize("seed", range(60))
def test_bounds_never_pass_the_brute_force_optimum_which_the_search_reaches(seed):
    scenario = tiny_scenario(seed)
    total, makespan = flown_optimum(scenario)
    shortest, soonest = (
        plan(scenario, objective=o, iterations=1500) for o in ("total", "makespan")
    )
    for result in (shortest, soonest):
        assert result.lower_bound <= min(total * (1 + 1e-12), shortest.total_length * (1 + 1e-9))
        assert result.makespan_bound <= min(makespan * (1 + 1e-12), soonest.makespan * (1 + 1e-9))
    assert shortest.total_length <= 1.05 * total
    assert soonest.makespan <= 1.05 * makespan


def test_the_bound_is_tight_on_one_target_tours():
    scenario = scenario_of([(0, 0), (1000, 0)], [(10, 0), (1010, 0)], radius=1e-3)
    assert plan(scenario, iterations=100).lower_bound == pytest.approx(40, rel=1e-6)


def test_the_bound_is_far_above_the_forest():
    result = plan(random_scenario(0, 3, 80, side=10_000), iterations=10_000)
    assert result.tree_length * 1.07 < result.lower_bound
    assert result.gap < 0.04


def test_candidate_edges_only_steer_and_cannot_raise_the_bound(monkeypatch):
    """A path in index order is a terrible tree. Were its value trusted, it would pass the tour."""
    scenario = random_scenario(1, 1, 60, side=10_000)
    tour = plan(scenario, iterations=5000)
    a, b = np.arange(59), np.arange(1, 60)

    def terrible(points, penalty):
        return a, b, np.hypot(*(points[a] - points[b]).T) + penalty[a] + penalty[b]

    monkeypatch.setattr(held_karp, "SECONDS_PER_SPARSE_TARGET", 1e-12)
    monkeypatch.setattr(held_karp, "_tree_of_candidates", lambda _: terrible)
    proven = held_karp.lower_bounds(
        Roster(scenario), scenario.targets, False, tour.total_length, 1.0
    )
    assert 0 < proven.total <= tour.total_length


def test_a_large_problem_is_bounded_through_candidate_edges():
    points = np.random.default_rng(0).uniform(0, 1e5, (3000, 2))
    scenario = scenario_of([(0, 0)], points)
    forest = plan(scenario, "mva").tree_length
    proven = held_karp.lower_bounds(
        Roster(Scenario([Vehicle("a", 0, 0, 0, 1)])), scenario.targets, False, 1.15 * forest, 0.2
    )
    assert 1.06 * forest < proven.total < 1.13 * forest
