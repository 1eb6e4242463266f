import math
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from support.brute_force import flown_optimum
from support.flight import random_scenario, scenario_of

from ras_planner import Target, Vehicle, Wind, plan
from ras_planner.allocation.roster import Roster
from ras_planner.model import Scenario
from ras_planner.search.bounds import Effort, held_karp, richest_route, turns
from ras_planner.search.bounds.covering import covering_bound
from ras_planner.search.bounds.interval_tree import IntervalTree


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
    proven, _ = held_karp.straight_bounds(
        Roster(scenario), scenario.targets, False, tour.total_length, Effort(1.0)
    )
    assert 0 < proven.total <= tour.total_length


def test_a_large_problem_is_bounded_through_candidate_edges():
    points = np.random.default_rng(0).uniform(0, 1e5, (3000, 2))
    scenario = scenario_of([(0, 0)], points)
    forest = plan(scenario, "mva").tree_length
    roster = Roster(Scenario([Vehicle("a", 0, 0, 0, 1)]))
    proven, _ = held_karp.straight_bounds(
        roster, scenario.targets, False, 1.15 * forest, Effort(0.2)
    )
    assert 1.06 * forest < proven.total < 1.13 * forest


def mixed_scenario(seed):
    """Unequal vehicles, with any of wind, homes, sorties, headings and reserved targets."""
    rng = np.random.default_rng(seed)
    side = rng.choice([150, 500, 2500])

    def sometimes(value):
        return value if rng.random() < 0.3 else None

    vehicles = []
    for name in "abc"[: 2 + seed % 2]:
        turnaround = sometimes(rng.uniform(0, 40))
        vehicles.append(
            Vehicle(
                name,
                *rng.uniform(0, side, 2),
                rng.uniform(-3, 3),
                rng.choice([50.0, 50.0, 80.0]),
                speed=rng.choice([20.0, 20.0, 30.0]),
                home=sometimes(rng.uniform(0, side, 2)) if turnaround is None else None,
                max_range=None if name == "a" and turnaround is None else 2.5 * side + 900,
                turnaround=turnaround,
            )
        )
    targets = [
        Target(f"t{n}", *rng.uniform(0, side, 2), yaw=sometimes(n * 0.8), vehicles=sometimes(["a"]))
        for n in range(1 + seed % 5)
    ]
    return Scenario(vehicles, targets, wind=sometimes(Wind(rng.uniform(2, 9), 37 * seed % 360)))


@pytest.mark.parametrize("seed", range(40))
def test_turns_and_routes_prove_no_more_than_brute_force_or_the_search_can_fly(seed):
    scenario = mixed_scenario(seed)
    shortest, soonest = (
        plan(scenario, objective=o, iterations=1500) for o in ("total", "makespan")
    )
    assert not shortest.unassigned + soonest.unassigned
    total, makespan = shortest.range_used, soonest.makespan
    if all(vehicle.turnaround is None for vehicle in scenario.vehicles):
        total, makespan = np.minimum(flown_optimum(scenario), (total, makespan))
    roster = Roster(scenario)
    no_penalty = np.zeros(len(scenario.targets))
    for by_time in (False, True):
        proven = turns.turning_bounds(roster, scenario.targets, by_time, no_penalty, Effort(1.0))
        assert 0 < proven.total <= total
        assert 0 < proven.makespan <= makespan
    # It is told of a far worse plan, so that nothing but its proof holds it down.
    assert 0 < covering_bound(roster, scenario.targets, 1.5 * makespan, Effort(1.0)) <= makespan


def test_turns_prove_much_of_a_plan_for_dense_targets():
    scenario = random_scenario(3, 1, 25, side=8)
    result = plan(scenario, iterations=40_000)
    straight, penalty = held_karp.straight_bounds(
        Roster(scenario), scenario.targets, False, result.total_length, Effort(1.0)
    )
    proven = turns.turning_bounds(Roster(scenario), scenario.targets, False, penalty, Effort(1.0))
    assert 1.15 * straight.total < proven.total < result.total_length < 1.25 * proven.total


def test_routes_prove_most_of_the_makespan_for_spaced_targets():
    result = plan(random_scenario(0, 6, 40, side=60), objective="makespan", iterations=30_000)
    assert result.gap < 0.15


@pytest.mark.parametrize("seed", range(5))
def test_the_interval_tree_is_the_least_among_all_edges_though_it_weighs_few(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 12, (14, 2))
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    tree = IntervalTree(points, straight, 1.0, 16, 1000)
    prices = np.zeros((14, 16))
    for _ in range(4):
        prices = prices + rng.normal(0, 0.5, prices.shape)
        weights = np.zeros((14, 14))
        for pair in zip(*np.triu_indices(14, 1), strict=True):
            pair = list(pair)
            alone = IntervalTree(points[pair], straight[pair][:, pair], 1.0, 16, 1)
            weights[pair[0], pair[1]] = alone.least(prices[pair])[2][0] + 100
        least = minimum_spanning_tree(weights).sum() - 13 * 100
        assert tree.least(prices)[2].sum() == pytest.approx(least)


def test_with_no_table_left_an_edge_is_priced_as_a_line():
    points = np.random.default_rng(0).uniform(0, 5, (10, 2))
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    prices = np.random.default_rng(1).normal(0, 1, (10, 16))
    few, plenty = (IntervalTree(points, straight, 1.0, 16, n).least(prices)[2] for n in (2, 99))
    as_lines = minimum_spanning_tree(straight + np.add.outer(*[prices.min(axis=1)] * 2) + 100)
    assert as_lines.sum() - 900 - 1e-9 <= few.sum() < plenty.sum()


@pytest.mark.parametrize("seed", range(10))
def test_no_real_route_is_richer_than_the_relaxed_one(seed):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 30, (8, 2))
    apart = np.linalg.norm(places[:, None] - places, axis=2)
    home = np.linalg.norm(places - 15, axis=1).astype(np.int64)
    ticks = richest_route.Ticks(home, np.ceil(apart).astype(np.int64), home)
    prizes = rng.uniform(0.1, 1, 8)
    by_tick, route = richest_route.RelaxedRoutes(apart, 1.0).richest(ticks, prizes, 70)
    assert prizes[route].sum() == pytest.approx(by_tick[-1])
    for order in (order for count in range(1, 6) for order in permutations(range(8), count)):
        taken = home[order[0]] + sum(math.ceil(apart[leg]) for leg in pairwise(order))
        taken += home[order[-1]]
        assert taken > 70 or prizes[list(order)].sum() <= by_tick[taken] + 1e-9


@pytest.mark.parametrize("interval", [5, 60, 2000])
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_counts_the_wait_to_launch_and_holds_for_any_number_that_fly(seed, interval):
    rng = np.random.default_rng(seed)
    fleet = [Vehicle(name, 0, 0, 0, 30, speed=rng.choice([20.0, 30.0])) for name in "abc"]
    targets = [Target(f"t{n}", *rng.uniform(-1500, 1500, 2)) for n in range(30)]
    at_once = Scenario(fleet, targets)
    staggered = replace(at_once, launch_interval=interval)
    bound = plan(staggered, objective="makespan", iterations=2000).makespan_bound
    for flying in (fleet[:1], fleet[1:], fleet):
        other = plan(replace(staggered, vehicles=flying), objective="makespan", iterations=2000)
        assert bound <= other.makespan
    without = plan(at_once, objective="makespan", iterations=2000).makespan_bound
    assert bound > without or interval == 5
