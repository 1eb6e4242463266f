import math
from dataclasses import replace
from itertools import pairwise

import pytest
from support.brute_force import straight_optimum
from support.flight import assert_flyable, awkward_scenarios, random_scenario, scenario_of

from ras_planner import plan


@pytest.mark.parametrize("name", awkward_scenarios())
def test_awkward_geometry_is_planned(name):
    scenario = awkward_scenarios()[name]
    assert_flyable(scenario, plan(scenario, "mva"))
    alone = replace(scenario, vehicles=scenario.vehicles[:1])
    assert_flyable(alone, plan(alone, "sva"))


@pytest.mark.parametrize("seed", range(20))
def test_mva_is_within_its_factor_of_the_forest(seed):
    scenario = random_scenario(seed, 1 + seed % 5, 40, side=25, spacing=2)
    result = plan(scenario, "mva")
    assert_flyable(scenario, result)
    assert result.total_length <= result.guarantee * result.tree_length


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize(
    ("algorithm", "fleet", "factor", "straight_factor"),
    [("sva", 1, 4.552, 1.5), ("mva", 2, 6.069, 2)],
)
def test_factors_hold_against_brute_force(seed, algorithm, fleet, factor, straight_factor):
    scenario = random_scenario(seed, fleet, 7 - fleet, side=9, spacing=2)
    result, (optimum, _) = plan(scenario, algorithm), straight_optimum(scenario)
    assert result.guarantee == factor
    assert result.lower_bound <= optimum <= result.total_length <= factor * optimum
    at = {site.id: (site.x, site.y) for site in (*scenario.vehicles, *scenario.targets)}
    legs = [leg for t in result.tours for leg in pairwise([t.vehicle, *t.targets, t.vehicle])]
    assert sum(math.dist(at[a], at[b]) for a, b in legs) <= straight_factor * optimum


@pytest.mark.parametrize(
    ("points", "named"), [([(9, 0), (9, 1.5)], "t0 and t1"), ([(1, 0)], "v0 and t0")]
)
def test_points_closer_than_2r_are_named_and_void_the_guarantee(points, named):
    result = plan(scenario_of([(0, 0)], points), "mva")
    assert result.guarantee is None
    assert named in result.warnings[0]


def test_exactly_2r_and_a_shared_base_keep_the_guarantee():
    result = plan(scenario_of([(0, 0), (0, 0)], [(0, 0.2), (0, 0.1 * 4)], radius=0.1), "mva")
    assert (result.guarantee, result.warnings) == (6.069, ())


def test_another_home_is_flown_to_and_voids_the_guarantee():
    scenario = scenario_of([(0, 0)], [(9, 0)])
    scenario = replace(scenario, vehicles=[replace(scenario.vehicles[0], home=(500, 0))])
    result = plan(scenario, "mva")
    assert_flyable(scenario, result)
    assert (result.guarantee, result.lower_bound) == (None, 500)
