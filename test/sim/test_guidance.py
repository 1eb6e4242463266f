import math
from dataclasses import replace

import numpy as np
import pytest
from support.tour_flights import fly_tour

from ras_planner import Scenario, Target, Vehicle, Wind, plan
from ras_planner.dubins.paths import tour_by_s
from ras_planner.model import Pose, Segment, Tour, Trajectory
from ras_planner.sim.aircraft import Aircraft, make_airframe
from ras_planner.sim.guidance import Follower
from ras_planner.sim.motion import Command, Motion, VerticalRates
from ras_planner.sim.smooth_path import SmoothPath
from ras_planner.sim.tracks import miss_distances

RADIUS, SPEED, STEP = 100.0, 20.0, 0.1
CIRCLE = math.tau * RADIUS


def tour_of(*segments):
    return Tour("a", Pose(0, 0, 0), RADIUS, segments=tuple(Segment(*s) for s in segments))


def route_of(tour, altitude=100.0):
    return SmoothPath(np.insert(Trajectory(tour).polyline().poses, 2, altitude, axis=1))


def aircraft_at(x=0.0, y=0.0, yaw=0.0):
    return Aircraft(make_airframe("kinematic", Motion(x, y, 100, yaw, yaw, 0), SPEED, RADIUS))


def fly(aircraft, seconds=1000):
    states = [aircraft.state]
    while not aircraft.parked and len(states) <= seconds / STEP:
        aircraft.fly(STEP)
        states.append(aircraft.state)
    return np.array(states)


def length(track):
    return np.hypot(*np.diff(track[:, :2], axis=0).T).sum()


@pytest.mark.parametrize(
    "segments",
    [
        [("L", CIRCLE)],
        [("S", 200), ("R", 3 * CIRCLE), ("S", 200)],
        [("L", CIRCLE), ("R", CIRCLE), ("L", CIRCLE)],
        [("S", 500), ("L", 0.75 * CIRCLE), ("S", 500)],
    ],
    ids=["circle", "three loops", "figure of eight", "crossing"],
)
def test_loops_and_crossings_at_the_least_radius_are_flown_in_full(segments):
    tour = tour_of(*segments)
    track = fly_tour(tour)
    assert length(track) == pytest.approx(tour.length, rel=1e-3)
    assert miss_distances(track, Trajectory(tour).polyline().points).max() < RADIUS / 1000
    assert math.dist(track[-1, :2], Trajectory(tour).joints[-1, :2]) < RADIUS / 1000


@pytest.mark.parametrize("algorithm", ["mva", "refine"])
@pytest.mark.parametrize("offset", [0.0, 5e6], ids=["local", "utm"])
def test_dense_targets_are_all_passed_within_a_hundredth_of_the_radius(algorithm, offset):
    points = np.random.default_rng(1).uniform(0, 600, (30, 2)) + offset
    targets = [Target(f"t{i}", x, y) for i, (x, y) in enumerate(points)]
    scenario = Scenario([Vehicle("a", offset, offset, 1.0, RADIUS)], targets)
    track = fly_tour(plan(scenario, algorithm, iterations=200).tours[0])
    assert miss_distances(track, points).max() < RADIUS / 100


def test_a_vehicle_keeps_its_speed_and_yaw_rate_limits_whatever_it_is_told():
    aircraft = aircraft_at()
    aircraft.hold(Command(5 * SPEED, 10.0, 0.0))
    aircraft.fly(CIRCLE / 2 / SPEED)
    assert aircraft.state[:2] == pytest.approx((0, 2 * RADIUS), abs=1e-6)


def test_the_law_steers_back_after_a_push():
    airframe = aircraft_at().airframe
    follower = Follower(SPEED, RADIUS)
    follower.follow(route_of(tour_of(("S", 2000))))
    airframe.step(follower.command(airframe.state, STEP), STEP)
    airframe.state = airframe.state._replace(y=80.0)
    offsets = []
    while not follower.done:
        airframe.step(follower.command(airframe.state, STEP), STEP)
        offsets.append(airframe.state.y)
    assert offsets[0] > 79
    assert abs(offsets[-1]) < 0.01
    assert min(offsets) > -RADIUS / 20


@pytest.mark.parametrize("seed", range(20))
def test_no_part_of_a_path_that_comes_late_is_left_out(seed):
    rng = np.random.default_rng(seed)
    aircraft = aircraft_at()
    aircraft.follow(route_of(tour_of(("S", 300), ("L", 400), ("S", 3000))))
    before = fly(aircraft, rng.uniform(5, 40))[-1]
    vehicle = Vehicle("a", before[0], before[1], before[3], RADIUS, home=(0, 0))
    tour = tour_by_s(vehicle, "xyz", before[:2] + rng.uniform(-300, 300, (3, 2)))
    meanwhile = fly(aircraft, rng.choice([0.2, 1, 5, 30]))
    aircraft.follow(route_of(tour))
    track = np.vstack([meanwhile, fly(aircraft)])
    assert miss_distances(track, Trajectory(tour).polyline(max_step=5).points).max() < RADIUS / 19
    assert math.hypot(*track[-1, :2]) < RADIUS / 20
    assert np.abs(np.diff(track[:, 3])).max() <= SPEED / RADIUS * STEP * (1 + 1e-9)


def test_a_late_path_that_the_vehicle_is_already_on_is_not_started_again():
    aircraft = aircraft_at()
    aircraft.follow(route_of(tour_of(("S", 200), ("L", 300), ("S", 900))))
    flown = fly(aircraft, 20)
    tour = tour_of(("S", 200), ("L", 300), ("S", 100), ("R", 200))
    aircraft.follow(route_of(tour))
    assert length(flown) + length(fly(aircraft)) == pytest.approx(tour.length, abs=1)


def test_a_second_tour_from_home_is_flown_although_the_first_covered_it():
    aircraft = aircraft_at()
    aircraft.follow(route_of(tour_of(("L", CIRCLE))))
    fly(aircraft)
    aircraft.follow(route_of(tour_of(("L", 2 * CIRCLE))))
    assert length(fly(aircraft)) == pytest.approx(2 * CIRCLE, abs=1)


def test_the_same_path_again_changes_nothing():
    aircraft = aircraft_at()
    aircraft.follow(route_of(tour_of(("L", CIRCLE))))
    fly(aircraft)
    aircraft.follow(route_of(tour_of(("L", CIRCLE))))
    assert aircraft.parked


def test_an_empty_path_parks_the_vehicle():
    aircraft = aircraft_at()
    aircraft.follow(route_of(tour_of(("S", 1000))))
    fly(aircraft, 10)
    aircraft.follow(SmoothPath([]))
    assert fly(aircraft)[-1, 0] == pytest.approx(10 * SPEED)
    assert aircraft.parked


def test_sharp_corners_of_a_plain_polyline_are_flown_round():
    aircraft = aircraft_at()
    corners = [(0, 0), (1500, 0), (1500, 1500), (1500, -500)]
    aircraft.follow(SmoothPath([(x, y, 100, 0) for x, y in corners]))
    assert miss_distances(fly(aircraft), corners).max() < RADIUS / 20
    assert aircraft.parked


def test_the_vehicle_climbs_to_the_altitude_of_its_path():
    aircraft = aircraft_at()
    aircraft.follow(route_of(tour_of(("S", 2000)), altitude=160))
    assert fly(aircraft)[-1, 2] == pytest.approx(160, abs=0.1)


@pytest.mark.parametrize("from_deg", [0, 100, 270])
def test_a_wind_of_half_the_airspeed_is_flown_on_the_path_and_on_time(from_deg):
    points = np.random.default_rng(2).uniform(0, 1500, (6, 2))
    targets = [Target(f"t{i}", x, y) for i, (x, y) in enumerate(points)]
    scenario = Scenario([Vehicle("a", 0, 0, 1.0, RADIUS)], targets, wind=Wind(SPEED / 2, from_deg))
    (tour,) = plan(scenario, "mva").tours
    track = fly_tour(tour, turn_radius=RADIUS)
    assert miss_distances(track, points).max() < RADIUS / 100
    assert math.hypot(*track[-1, :2]) < RADIUS / 100
    assert track[-1, 3] == pytest.approx(tour.duration, rel=2e-3)
    through_air = np.diff(track[:-2, :2], axis=0) / track[1, 3] - scenario.wind.velocity
    assert np.hypot(*through_air.T) == pytest.approx(SPEED, rel=1e-3)


def test_in_wind_a_way_back_to_the_path_turns_wide_enough_to_be_flown():
    aircraft = aircraft_at(yaw=math.pi)
    aircraft.set_wind((8.0, 0.0))
    aircraft.follow(route_of(tour_of(("S", 600))))
    assert miss_distances(fly(aircraft), [(x, 0) for x in range(0, 600, 20)]).max() < RADIUS / 20


def test_heights_are_followed_as_far_as_the_vehicles_rates_allow():
    heights = ((0, 100), (1000, 250), (2000, 150))
    tour = replace(tour_of(("S", 2000)), heights=heights)
    track = fly_tour(tour)
    assert np.abs(track[:, 2] - Trajectory(tour).heights_at(track[:, 0])).max() < 0.5
    weak = fly_tour(tour, rates=VerticalRates(climb=1.0))
    assert (np.diff(weak[:, 2]) / np.diff(weak[:, 3])).max() == pytest.approx(1.0)


def test_the_next_sortie_sets_off_on_its_own_heading_with_no_loop():
    aircraft = aircraft_at()
    aircraft.follow(route_of(tour_of(("L", CIRCLE))))
    fly(aircraft)
    aircraft.follow(SmoothPath([]))
    aircraft.follow(route_of(replace(tour_of(("S", 500)), start=Pose(0, 0, 2.5))))
    assert length(fly(aircraft)) == pytest.approx(500, abs=1)
