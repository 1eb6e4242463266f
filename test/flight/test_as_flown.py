"""Missions against the models of the autopilots, which share no code with their placing."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.autopilot_flights import BESIDE_A_HANGAR, ORIGIN, crowded_square, fly, misses

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.errors import InputError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.model import Trajectory

both = pytest.mark.parametrize("autopilot", AUTOPILOTS)
ROUND_A_MAST = Scenario(
    [Vehicle("a", 0, 0, 0, 70)],
    [Target("t", 1500, 0), Target("u", 1000, 400)],
    keep_out=[Zone("mast", center=(1000, 0), radius=250)],
    origin=ORIGIN,
)


def line_of(track):
    return shapely.LineString(track[:, 1:3])


@both
def test_crowded_targets_are_passed_closely_on_jsbsim(autopilot):
    scenario = crowded_square(0)
    (tour,) = plan(scenario, iterations=2000).tours
    missed = misses(scenario, tour, fly(scenario, tour, autopilot, "jsbsim")[1])
    assert np.median(missed) < 3
    assert missed.max() < 8


@both
def test_the_flight_keeps_its_clearance_from_a_hangar_beside_the_runway(autopilot):
    (tour,) = plan(BESIDE_A_HANGAR, "mva").tours
    _, track = fly(BESIDE_A_HANGAR, tour, autopilot, "jsbsim")
    assert line_of(track).distance(shapely.Polygon(BESIDE_A_HANGAR.keep_out[0].polygon)) >= 30
    assert misses(BESIDE_A_HANGAR, tour, track).max() < 8


@both
@pytest.mark.parametrize("target", [(0, 0), (300, 100), (-200, 0), (4000, 0)])
def test_the_climb_is_flown_where_and_when_it_was_planned(autopilot, target):
    targets = [Target("t", *target), Target("u", 4000, 900)]
    scenario = Scenario([Vehicle("a", 0, 0, 0, 70)], targets, altitude=200, origin=ORIGIN)
    (tour,) = plan(scenario, "mva").tours
    mission, track = fly(scenario, tour, autopilot)
    path = Trajectory(mission.flight.path)
    flown = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(track[:, 1:3], axis=0).T))])
    early = (flown > 400) & (flown < path.target_distances[0])
    planned = path.poses_at(flown[early])[:, :2]
    assert np.hypot(*(track[early, 1:3] - planned).T).max() < 100  # A circle would add 500.
    assert (track[early, 3] > path.heights_at(flown[early]) - 10).all()
    assert misses(scenario, tour, track).max() < 8
    assert flown[-1] <= mission.flight.range_used


@both
@pytest.mark.parametrize("clearance", [0, 25])
def test_the_flown_track_keeps_out_where_the_tour_skims_a_zone(autopilot, clearance):
    scenario = replace(ROUND_A_MAST, clearance=clearance)
    (tour,) = plan(scenario, "mva").tours
    mast = shapely.Point(1000, 0)
    skimmed = shapely.LineString(Trajectory(tour).polyline().points).distance(mast)
    _, track = fly(scenario, tour, autopilot)
    assert line_of(track).distance(mast) > 250 + clearance
    assert skimmed < 250 + clearance + 10


def test_a_tour_that_the_guidance_cannot_follow_past_a_zone_is_refused():
    # At this speed L1 turns no tighter than 54 m.
    strip = Zone("strip", [(-800, -200), (900, -200), (900, -15), (1500, -15), (1500, 60),
                           (900, 60), (900, 200), (-800, 200)])  # fmt: skip
    vehicle = Vehicle("a", 0, 0, 0, 25, speed=30)
    scenario = Scenario([vehicle], [Target("t", 1400, 0)], geofence=strip, origin=ORIGIN)
    (tour,) = plan(scenario, "mva").tours
    with pytest.raises(InputError, match="a would be steered into zone 'strip'"):
        tour_mission(scenario, tour, AUTOPILOTS["ardupilot"])


def test_px4_keeps_to_a_wide_low_circuit_until_it_faces_the_runway():
    vehicle = Vehicle("a", 0, 0, math.pi / 2, 300)
    scenario = Scenario([vehicle], [Target("t", 900, -1500)], altitude=12, origin=ORIGIN)
    (tour,) = plan(scenario, "mva").tours
    mission, track = fly(scenario, tour, "px4")
    planned = shapely.LineString(Trajectory(mission.flight.path).polyline().points)
    assert shapely.distance(planned, shapely.points(track[:, 1:3])).max() < 45
