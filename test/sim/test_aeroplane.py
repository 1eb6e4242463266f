import math
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support.margins import CALM_MARGIN, flown_with_margin
from support.tour_flights import fly_tour

from ras_planner import Scenario, Target, Vehicle, Wind, plan
from ras_planner.errors import InputError, UnsupportedError
from ras_planner.model import Pose, Segment, Tour, Trajectory
from ras_planner.sim import aeroplane
from ras_planner.sim.aircraft import make_airframe
from ras_planner.sim.motion import Command, Motion
from ras_planner.sim.tracks import miss_distances

jsbsim = pytest.importorskip("jsbsim", reason="the optional jsbsim package is not installed")

SPEED, RADIUS = 20.0, 70.0  # 30 degrees of bank
START = Motion(0, 0, 100, 1.0, 1.0, 0)
POINTS = np.random.default_rng(4).uniform(0, 900, (12, 2))
TARGETS = [Target(f"t{i}", x, y) for i, (x, y) in enumerate(POINTS)]


def hold(airframe, command, seconds):
    for _ in range(round(seconds / airframe.max_step)):
        airframe.step(command, airframe.max_step)
    return airframe.state


def worst_miss(algorithm, margin):
    first = Vehicle("a", 0, 0, 2.0, RADIUS * margin, speed=SPEED)
    scenario = Scenario([first, replace(first, id="b", x=900, y=900)], TARGETS)
    tours = plan(scenario, algorithm, iterations=200).tours
    tracks = [fly_tour(tour, "jsbsim", turn_radius=RADIUS) for tour in tours]
    for tour, track in zip(tours, tracks, strict=True):
        assert math.dist(track[-1, :2], tour.start[:2]) < RADIUS / 4
        assert np.abs(track[:, 2] - tour.altitude).max() < 5
    return np.min([miss_distances(track, POINTS) for track in tracks], axis=0).max()


@pytest.mark.parametrize("algorithm", ["mva", "refine"])
def test_a_fleet_passes_every_target_within_a_tenth_of_the_radius_in_calm_air(algorithm):
    assert worst_miss(algorithm, 1.1) < RADIUS / 10


def test_in_wind_its_own_plan_is_flown_closely_and_on_time_and_the_calm_one_is_not():
    wind = Wind(0.3 * SPEED, 250)
    scenario = Scenario([Vehicle("a", 0, 0, 2.0, RADIUS, speed=SPEED)], TARGETS[:8])
    own = flown_with_margin(replace(scenario, wind=wind), "refine", CALM_MARGIN, wind, 200)
    assert len(own.misses) == 8
    assert max(own.misses) < 0.1
    assert abs(own.lateness[0]) < 0.02
    calm = flown_with_margin(scenario, "refine", CALM_MARGIN, wind, 200)
    assert max(calm.misses) > 0.1
    assert calm.lateness[0] > 0.02


def test_it_follows_heights_at_the_usual_climb_and_sink_rates():
    heights = ((0, 100), (200, 100), (800, 190), (1400, 130))
    tour = Tour("a", Pose(0, 0, 0), RADIUS, segments=(Segment("S", 1400),), heights=heights)
    track = fly_tour(tour, "jsbsim")
    assert np.abs(track[:, 2] - Trajectory(tour).heights_at(track[:, 0])).max() < 2


def test_the_turn_builds_up_with_a_lag_to_the_rate_that_the_radius_gives():
    airframe = make_airframe("jsbsim", START, SPEED, RADIUS)
    hard_left = Command(SPEED, 10.0, 0.0)
    assert hold(airframe, hard_left, 0.12).turn_rate < SPEED / RADIUS / 2
    assert hold(airframe, hard_left, 8).turn_rate == pytest.approx(SPEED / RADIUS, rel=0.03)


def test_in_a_crosswind_it_starts_on_course_with_its_nose_into_the_wind():
    airframe = make_airframe("jsbsim", START._replace(course=0.0), SPEED, RADIUS, (0, 4))
    state = hold(airframe, Command(SPEED, 0, 0), 2)
    assert state.course == pytest.approx(0, abs=0.01)
    assert math.sin(state.yaw) == pytest.approx(-4 / SPEED, abs=0.01)


def test_the_bundled_aircraft_declares_no_input_or_output():
    folder = Path(jsbsim.get_default_root_dir(), "aircraft", aeroplane.MODEL)
    sections = {part.tag for part in ElementTree.parse(folder / f"{aeroplane.MODEL}.xml").getroot()}
    assert "aerodynamics" in sections
    assert not sections & {"input", "output"}


@pytest.mark.parametrize(
    ("model", "radius", "wind", "cause"),
    [
        ("jsbsim", 10, (0, 0), "76 degrees of bank"),
        ("jsbsim", RADIUS, (15, 0), "wind must be at most"),
        ("kinematic", RADIUS, (0, SPEED), "wind must be slower than the airspeed"),
        ("glider", RADIUS, (0, 0), "model must be one of"),
    ],
)
def test_what_cannot_be_flown_is_refused(model, radius, wind, cause):
    with pytest.raises(InputError, match=cause):
        make_airframe(model, START, SPEED, radius, wind)


def test_without_the_package_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "jsbsim", None)
    with pytest.raises(UnsupportedError, match="pip install jsbsim"):
        make_airframe("jsbsim", START, SPEED, RADIUS)
