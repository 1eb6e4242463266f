import numpy as np

from ras_planner.mission.replanning.policy import Attendance, ReplanPolicy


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
