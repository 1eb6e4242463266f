import math
from functools import partial

import numpy as np
import pytest

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.errors import InfeasibleError
from ras_planner.mission.replanning import (
    Attendance,
    ReplanPolicy,
    plan_in_flight,
    without_targets,
    without_vehicles,
)
from ras_planner.model import Trajectory

SOLVE = partial(plan, iterations=20)
SPENT = Vehicle("spent", 2000, 0, 0, 100, home=(0, 0), max_range=500)
FRESH = Vehicle("fresh", 0, 3000, 0, 100)
TARGETS = [Target("any", 2500, 0), Target("own", 2500, 400, vehicles=["spent"])]


def test_targets_that_only_an_absent_vehicle_may_visit_are_unassigned():
    shared = Target("shared", 0, 0, vehicles=["spent", "fresh"])
    kept, stranded = without_vehicles([*TARGETS, shared], ["spent"], "silent")
    assert [(t.id, t.vehicles) for t in kept] == [("any", None), ("shared", ("fresh",))]
    assert stranded == [("own", "every allowed vehicle (spent) is silent")]


def test_a_vehicle_out_of_range_goes_straight_home_and_the_others_carry_on():
    result = plan_in_flight(Scenario([SPENT, FRESH], TARGETS), SOLVE, {"spent"})
    assert [(t.targets, t.altitude) for t in result.tours] == [((), 100), (("any",), 120)]
    assert math.hypot(*Trajectory(result.tours[0]).joints[-1, :2]) < 1e-6
    assert [left.id for left in result.unassigned] == ["own"]
    assert "'spent' is sent straight home" in result.warnings[0]


def test_a_lone_vehicle_out_of_range_leaves_every_target_unassigned():
    result = plan_in_flight(Scenario([SPENT], TARGETS), SOLVE, {"spent"})
    assert sorted(left.id for left in result.unassigned) == ["any", "own"]


def test_a_vehicle_inside_a_zone_gets_no_tour():
    scenario = Scenario([SPENT, FRESH], keep_out=[Zone("z", center=(2000, 0), radius=50)])
    result = plan_in_flight(scenario, SOLVE, {"spent"})
    assert [tour.vehicle for tour in result.tours] == ["fresh"]
    assert "'spent' is left out" in result.warnings[0]


def test_a_vehicle_that_has_not_set_out_is_refused():
    with pytest.raises(InfeasibleError, match="spent"):
        plan_in_flight(Scenario([SPENT, FRESH], TARGETS), SOLVE, set())


def test_striking_a_target_keeps_the_path_and_drops_the_bounds():
    whole = plan(Scenario([FRESH], [Target("a", 900, 3000), Target("b", 2000, 3000)]), "mva")
    result = without_targets(whole, {"a"})
    tour = result.tours[0]
    assert (tour.targets, tour.segments) == (("b",), whole.tours[0].segments)
    assert Trajectory(tour).joints[tour.arrivals[0], :2] == pytest.approx((2000, 3000))
    assert (result.lower_bound, result.guarantee) == (0, None)


def plan_times(situation_at, seconds=30):
    policy, planned_for, times = ReplanPolicy(), situation_at(0), []
    for now in np.arange(0, seconds, 0.25).tolist():
        if policy.due(now, situation_at(now), planned_for, interval=5):
            planned_for = situation_at(now)
            policy.planned(now)
            times.append(now)
    return times


def test_a_burst_of_changes_makes_one_plan():
    assert plan_times(lambda now: min(now, 2)) == [3]


def test_endless_changes_are_planned_but_no_faster_than_the_interval():
    times = plan_times(lambda now: now)
    assert len(times) == 5
    assert min(np.diff(times)) >= 5


def test_a_change_that_is_undone_at_once_makes_no_plan():
    assert plan_times(lambda now: 4 <= now < 4.5) == []


def test_a_refused_situation_is_not_tried_again():
    policy = ReplanPolicy()
    policy.refused("bad")
    assert not any(policy.due(now, "bad", "old", 5) for now in range(20))


def test_a_vehicle_left_out_is_back_only_after_it_has_stayed_in_touch():
    attendance = Attendance()
    history = [(0, True), (2, False), (3, True), (7, False), (8, False)]
    absent = [bool(attendance.absent(now, {"a": silent}, ["a"], 5)) for now, silent in history]
    assert absent == [True, True, True, True, False]
