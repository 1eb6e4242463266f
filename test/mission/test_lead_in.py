import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import shapely

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.mission.lead_in import plan_with_lead_ins
from ras_planner.mission.locator import VehicleState
from ras_planner.mission.mission import Mission, Published
from ras_planner.model import Trajectory
from ras_planner.sim import motion
from ras_planner.sim.aircraft import Aircraft, make_airframe
from ras_planner.sim.smooth_path import SmoothPath

RADIUS, SPEED, LATENCY, STEP = 70.0, 20.0, 1.0, 0.1
VEHICLE = Vehicle("a", 0, 0, 0, RADIUS, speed=SPEED)
OLD = [Target("ahead", 600, 0), Target("aside", 600, 500)]
NEW = Target("new", 100, -400)
MVA = partial(plan, algorithm="mva")


class Trial:
    """A simulated aircraft on its first tour, followed by a mission."""

    def __init__(self, seconds):
        start = motion.Motion(0, 0, 100, 0, 0, 0)
        self.aircraft = Aircraft(make_airframe("kinematic", start, SPEED, RADIUS))
        self.mission, self.track = Mission(OLD), [(0, 0)]
        first = MVA(Scenario([VEHICLE], OLD))
        self.mission.begin(Published("first", first, OLD), {"a": self.state()})
        self.follow(first.tours[0])
        self.fly(seconds)

    def state(self):
        now = self.aircraft.state
        return VehicleState(STEP * len(self.track), now.x, now.y, now.z, now.course, now.speed)

    def follow(self, tour):
        self.aircraft.follow(
            SmoothPath(np.insert(Trajectory(tour).polyline().poses, 2, 100, axis=1))
        )

    def fly(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.aircraft.fly(STEP)
            self.track.append(self.aircraft.state[:2])
            self.mission.observe("a", self.state())
            if self.aircraft.parked:
                break

    def replan(self, targets, lead_time=1.5 * LATENCY, max_range=None, **zones):
        state = self.state()
        here = replace(VEHICLE, x=state.x, y=state.y, yaw=state.yaw, max_range=max_range)
        scenario = Scenario([self.mission.under_way(here, state)], targets, **zones)
        stretch = self.mission.ahead("a", state, lead_time)
        return plan_with_lead_ins(scenario, MVA, {"a": stretch} if lead_time and stretch else {})

    def flown_beyond(self, tour):
        """Hand over a tour late, fly it, and return the metres flown that it does not hold."""
        since = len(self.track) - 1
        self.fly(LATENCY)
        self.follow(tour)
        self.fly(1000)
        return shapely.LineString(self.track[since:]).length - tour.length


# On the straight, up to and round the first target, and on the way home.
@pytest.mark.parametrize("seconds", [10, 28.6, 29.3, 30.5, 33, 55.5, 58, 80])
def test_a_tour_that_comes_a_second_late_is_flown_with_no_loop(seconds):
    trial = Trial(seconds)
    tour = trial.replan([*trial.mission.targets.pending(OLD), NEW]).tours[0]
    assert tour.start == trial.state().pose
    assert abs(trial.flown_beyond(tour)) < 0.1 * RADIUS


def test_without_a_lead_in_the_same_delay_costs_a_loop():
    trial = Trial(10)
    assert trial.flown_beyond(trial.replan([NEW], lead_time=0).tours[0]) > math.pi * RADIUS


def test_a_target_on_the_lead_in_is_passed_there_and_not_circled_back_to():
    tour = Trial(29).replan(OLD).tours[0]
    assert tour.targets == ("ahead", "aside")
    assert sum(s.length for s in tour.segments[: tour.arrivals[0]]) == pytest.approx(20, abs=0.1)


def test_a_lead_in_that_reaches_home_ends_there():
    trial = Trial(95)
    distance = math.hypot(*trial.state()[1:3])
    assert trial.replan([], lead_time=60).tours[0].length == pytest.approx(distance, abs=0.1)


@pytest.mark.parametrize("x", [320, 400], ids=["on the lead-in", "too close after it"])
def test_a_lead_in_gives_way_to_a_new_zone(x):
    trial, zones = Trial(10), {"keep_out": [Zone("z", center=(x, 0), radius=25)]}
    assert trial.replan([NEW], 8, **zones).tours == trial.replan([NEW], 0, **zones).tours


def test_a_lead_in_gives_way_to_the_range():
    trial = Trial(10)
    direct = trial.replan([], lead_time=0).tours
    assert trial.replan([], max_range=200 + direct[0].length + 10).tours == direct


def test_the_bound_is_that_of_the_true_start():
    trial = Trial(10)
    result = trial.replan([Target("behind", 0, 0)], lead_time=15)
    assert (result.lower_bound, result.guarantee) == (pytest.approx(200), None)


def test_a_vehicle_at_rest_or_off_its_tour_has_no_lead_in():
    trial = Trial(10)
    for change in ({"speed": 0.0}, {"y": 50.0}):
        assert trial.mission.ahead("a", trial.state()._replace(**change), 1.5) is None
