import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from ras_planner import Scenario, Target, Vehicle, plan
from ras_planner.airspace.separation import least_separations
from ras_planner.errors import InfeasibleError, InputError
from ras_planner.model import Algorithm, Code, Pose, Segment, Tour, Trajectory
from ras_planner.planning.certify import certify


def star(count, **settings):
    """Vehicles at one base, each with a target of its own in another direction."""
    fleet = [Vehicle(f"v{i}", 0, 0, 0, 60) for i in range(count)]
    targets = [
        Target(
            f"t{i}", (2000 + 300 * i) * math.cos(i), (2000 + 300 * i) * math.sin(i), vehicles=[v.id]
        )
        for i, v in enumerate(fleet)
    ]
    return Scenario(fleet, targets, **settings)


def planned(scenario, objective="total"):
    return plan(scenario, objective=objective, iterations=50)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_vehicles_leave_each_base_in_turn_and_the_idle_take_no_turn():
    scenario = star(3, launch_interval=60)
    others = [Vehicle("idle", 0, 0, 0, 60), Vehicle("far", 0, 9000, 0, 60)]
    scenario = replace(
        scenario,
        vehicles=[*others, *scenario.vehicles[:2], replace(scenario.vehicles[2], y=30)],
        targets=[*scenario.targets, Target("own", 900, 9000, vehicles=["far"])],
    )
    result = planned(scenario)
    assert [tour.departure for tour in result.tours] == [0, 0, 0, 60, 120]
    assert result.makespan == pytest.approx(120 + result.tours[-1].duration)


def test_for_makespan_the_longest_leaves_first():
    result = planned(star(3, launch_interval=60), "makespan")
    assert [tour.departure for tour in result.tours] == [120, 60, 0]


def test_separation_counts_the_climb_once_the_scenario_speaks_of_it():
    assert Code.CLOSE_PASS not in codes(planned(star(2)))
    assert Code.CLOSE_PASS in codes(planned(star(2, ceiling=500)))
    assert Code.CLOSE_PASS not in codes(planned(star(2, ceiling=500, launch_interval=30)))


def test_separation_follows_departures_and_heights():
    level = Tour("a", Pose(0, 0, 0), 50, segments=(Segment("S", 2000),), altitude=100)
    climbing = Tour(
        "b", Pose(1000, -800, math.pi / 2), 50, segments=(Segment("S", 1600),),
        departure=10, heights=((0, 0), (1600, 200)),
    )  # fmt: skip
    (pair,) = least_separations([level, climbing])
    assert (pair.distance, pair.time) == pytest.approx((0, 50), abs=1e-6)
    assert least_separations([level, replace(climbing, departure=101)]) == []


def test_a_ceiling_with_room_for_all_shares_nothing():
    result = planned(star(3, ceiling=140, launch_interval=30))
    assert [tour.altitude for tour in result.tours] == [100, 120, 140]
    assert Code.SHARED_LAYER not in codes(result)


def test_an_idle_vehicle_gives_up_its_layer_before_any_is_shared():
    scenario = star(3, ceiling=120, launch_interval=30)
    result = planned(replace(scenario, targets=scenario.targets[::2]))
    assert {result.tours[0].altitude, result.tours[2].altitude} == {100, 120}


def test_those_that_share_a_layer_never_meet_and_are_named():
    result = planned(star(6, ceiling=120, launch_interval=40))
    assert {tour.altitude for tour in result.tours} == {100, 120}
    assert Code.SHARED_LAYER in codes(result)
    for a, b in combinations(result.tours, 2):
        ends = min(each.departure + each.duration for each in (a, b))
        times = np.arange(max(a.departure, b.departure), ends, 0.1)
        here, there = (Trajectory(t).poses_at((times - t.departure) * 20)[:, :2] for t in (a, b))
        assert a.altitude != b.altitude or np.hypot(*(here - there).T).min(initial=1e9) > 200


def test_no_layer_is_left_empty_while_another_is_shared():
    result = planned(star(4, ceiling=140, launch_interval=200))
    assert {tour.altitude for tour in result.tours} == {100, 120, 140}


def test_a_vehicles_own_altitude_is_kept_and_avoided():
    scenario = star(2, ceiling=120)
    fleet = [scenario.vehicles[0], replace(scenario.vehicles[1], altitude=102)]
    assert [t.altitude for t in planned(replace(scenario, vehicles=fleet)).tours] == [120, 102]


def test_what_cannot_fit_is_refused_by_name():
    with pytest.raises(InfeasibleError, match=r"'v2' does not fit under .* 120 m.*v0, v1"):
        planned(star(3, ceiling=120))
    with pytest.raises(InputError, match="'v0': its altitude of 100 m is above the ceiling of 90"):
        star(1, ceiling=90)


def test_vehicles_in_the_air_do_not_wait_and_are_warned_rather_than_refused():
    scenario = star(2, ceiling=100, launch_interval=60)
    tours = planned(scenario).tours
    scenario = replace(scenario, vehicles=[replace(v, altitude=100) for v in scenario.vehicles])
    result = certify(scenario, Algorithm.REFINE, tours, airborne={"v0", "v1"})
    assert [tour.departure for tour in result.tours] == [0, 0]
    assert {Code.SHARED_LAYER, Code.CLOSE_PASS} <= codes(result)


@pytest.mark.parametrize("key", ["ceiling", "launch_interval"])
@pytest.mark.parametrize("value", [-1, math.nan, "high"])
def test_a_bad_setting_is_named(key, value):
    with pytest.raises(InputError, match=key):
        star(1, **{key: value})
