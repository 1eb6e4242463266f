"""A zone that no path comes near changes nothing."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from support.flight import assert_flyable, random_scenario
from support.zones import box, zoned_scenario

from ras_planner import PlanningError, Scenario, Target, Vehicle, Zone, plan

ALGORITHMS = ["refine", "mva", "decentralized"]
SHORT_HOP = Vehicle("a", 0, 0, 0, 150, home=(60, 12), max_range=70)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("center", [(50_000, 50_000), (2500, 300), (2500, 0)])
def test_a_short_way_home_is_found_wherever_a_zone_lies(algorithm, center):
    fleet = [SHORT_HOP, Vehicle("b", 3000, 0, math.pi, 150)]
    zones = [Zone("z", center=center, radius=100)]
    scenario = Scenario(fleet, [Target("t", 2000, 0)], keep_out=zones)
    result = plan(scenario, algorithm, iterations=200)
    assert_flyable(scenario, result)
    assert result.tours[0].length == pytest.approx(61.5, abs=0.5)
    assert not result.unassigned


def outcome(scenario, algorithm, objective):
    try:
        return replace(plan(scenario, algorithm, objective, iterations=300), planning_time=0)
    except PlanningError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(24))
def test_a_remote_zone_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    scenario = zoned_scenario(seed) if seed % 4 == 3 else random_scenario(seed, 3, 8, 3000, 60)
    fleet = [
        replace(v, max_range=rng.uniform(2000, 9000), home=(v.x + 1, v.y)) if seed % 2 else v
        for v in scenario.vehicles
    ]
    scenario = replace(scenario, vehicles=fleet)
    far = cmath.rect(rng.uniform(12_000, 90_000), rng.uniform(0, math.tau))
    remote = [
        Zone("disc", center=(far.real, far.imag), radius=500),
        box("box", -3e4, -9e4, 3e4, -2e4),
    ]
    fence = scenario.geofence or [None, Zone("ring", center=(0, 0), radius=2e5)][seed % 2]
    zoned = replace(scenario, keep_out=[*scenario.keep_out, *remote], geofence=fence)
    algorithm = ALGORITHMS[seed % 3]
    objective = "makespan" if seed % 6 == 0 else "total"
    assert outcome(zoned, algorithm, objective) == outcome(scenario, algorithm, objective)


def test_a_zone_that_only_a_detour_comes_near_still_counts():
    walls = [box(f"wall{i}", 900, -6000 + 1000 * i, 1000, -4990 + 1000 * i) for i in range(12)]
    scenario = Scenario([Vehicle("a", 0, 0, 0, 50)], [Target("t", 2000, 0)], keep_out=walls)
    result = plan(scenario, "mva")
    assert_flyable(scenario, result)
    assert result.total_length > 24_000
