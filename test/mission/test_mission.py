import math
from dataclasses import replace

import pytest
from support.mission import TARGETS, VEHICLES, fly, parked, started, state_at

from ras_planner import Target
from ras_planner.mission.fleet import under_way
from ras_planner.mission.mission import Mission
from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.model import Trajectory


@pytest.mark.parametrize("step", [3.0, 37.0, 170.0, 900.0])
def test_every_visit_and_the_distance_are_found_however_sparse_the_reports(step):
    mission, tour = started()
    assert fly(mission, tour, 0, tour.length, step) == list(tour.targets)
    assert mission.activity("a") == "home"
    assert mission.flights["a"].flown == pytest.approx(tour.length, rel=0.01)


def test_a_pass_outside_the_visit_radius_is_no_visit():
    mission, _ = started()
    assert [mission.observe("a", parked(x, 11)) for x in (980, 1000, 1020)] == [[], [], []]
    assert mission.observe("a", parked(1001, 11), visit_radius=12) == ["t1"]


def test_nothing_is_visited_before_a_plan():
    mission = Mission(TARGETS)
    assert [mission.observe("a", parked(x, 0)) for x in (990, 1010)] == [[], []]


@pytest.mark.parametrize(
    ("constraint", "visits"),
    [({}, ["t"]), ({"vehicles": ["a"]}, []), ({"yaw": 0.1}, ["t"]), ({"yaw": math.pi}, [])],
)
def test_another_vehicles_pass_counts_if_it_meets_the_targets_constraints(constraint, visits):
    mission, _ = started([Target("t", 1000, 0, **constraint)], [Target("t", 1000, 0)])
    mission.observe("b", parked(985, 0))
    assert mission.observe("b", parked(1015, 0)) == visits


def test_a_vehicle_found_further_along_its_tour_has_visited_what_lay_between():
    mission, tour = started()
    fly(mission, tour, 0, 500)
    mission.lose_touch("a")
    assert mission.observe("a", state_at(tour, Trajectory(tour).target_distances[1] + 300)) == [
        "t1",
        "t2",
    ]


@pytest.mark.parametrize("change", [{"time": 30.0}, {"time": 9000.0}, {"y": -500.0}, {"yaw": 0.0}])
def test_a_gap_credits_nothing_if_the_time_place_or_course_does_not_fit(change):
    mission, tour = started()
    fly(mission, tour, 0, 500)
    mission.lose_touch("a")
    later = state_at(tour, Trajectory(tour).target_distances[1] + 300)
    assert mission.observe("a", later._replace(**change)) == []


def test_jitter_on_the_ground_uses_no_range():
    mission, _ = started()
    for tick in range(500):
        mission.observe("b", parked(9000 + 0.4 * (tick % 2), 0, tick / 50))
    assert mission.flights["b"].flown == 0


def test_a_replan_ends_at_home_with_the_range_that_is_left():
    mission, tour = started()
    fly(mission, tour, 0, 1500)
    state = state_at(tour, 1500)
    vehicle = under_way(mission, replace(VEHICLES[0], x=state.x, y=state.y, max_range=8000), state)
    assert vehicle.home == (0, 0)
    assert vehicle.max_range == pytest.approx(6500, abs=8)


def test_a_vehicle_parked_beside_its_home_is_not_sent_round_a_circle():
    mission, _ = started()
    assert under_way(mission, replace(VEHICLES[1], x=9001), parked(9001, 0)).home is None


def test_a_corrected_origin_moves_the_home_and_is_no_flight():
    mission, _ = started()
    mission.move_origin("a", OwnFrame(), OwnFrame(1500, 0))
    assert mission.observe("a", parked(1500, 0)) == []
    assert (mission.flights["a"].home, mission.flights["a"].flown) == ((1500, 0), 0)


def test_a_missed_target_calls_for_one_more_plan():
    mission, tour = started()
    for distance in range(0, round(tour.length) + 5, 5):
        state = state_at(tour, distance)
        off = math.dist(state[1:3], (1000, 0)) < 50
        mission.observe("a", state._replace(y=state.y - 30) if off else state)
    assert (mission.activity("a"), mission.remaining("a"), mission.revision) == ("home", [], 1)
    assert mission.targets.pending(TARGETS) == TARGETS[:1]


def test_a_target_under_a_vehicle_with_nowhere_to_fly_is_visited_by_waiting():
    mission, _ = started([Target("here", 0, 0)])
    assert [mission.observe("a", parked(0, 0, time)) for time in (1, 2, 9)] == [[], [], ["here"]]
