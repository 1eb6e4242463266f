"""Missions flown by the models of the autopilots, for tests and benchmarks."""

import math

import numpy as np

from ras_planner import Scenario, Target, Vehicle, Zone
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.sim.autopilot.flying import fly_mission, make_model
from ras_planner.sim.tracks import miss_distances

ORIGIN = (47.4, 8.54)
BANK_LIMIT = {"px4": "FW_R_LIM", "ardupilot": "ROLL_LIMIT_DEG"}
BESIDE_A_HANGAR = Scenario(
    [Vehicle("a", 0, 0, math.pi / 2, 60)],
    [Target("t", 1500, 300)],
    keep_out=[Zone("hangar", [(-200, -100), (-40, -100), (-40, 100), (-200, 100)])],
    clearance=30,
    altitude=160,
    origin=ORIGIN,
)


def crowded_square(seed):
    """60 targets in a square of 1 km, for a turn radius of 80 m."""
    places = np.random.default_rng(seed).uniform(0, 1000, (60, 2))
    targets = [Target(f"t{index}", *place) for index, place in enumerate(places)]
    return Scenario([Vehicle("a", 0, 0, 0, 80, speed=20)], targets, origin=ORIGIN)


def fly(scenario, tour, autopilot, airframe="kinematic", bank=None, wind=(0, 0)):
    """Return a tour's mission, and the track to its landing as rows of (time, x, y, height)."""
    mission = tour_mission(scenario, tour, AUTOPILOTS[autopilot])
    parameters = {BANK_LIMIT[autopilot]: bank} if bank else {}
    model = make_model(
        autopilot, scenario.origin, tour.start, airframe=airframe, parameters=parameters, wind=wind
    )
    fly_mission(model, mission.items)
    assert model.landed
    return mission, np.array(model.track)


def misses(scenario, tour, track):
    """Only what is flown within 3 m of the tour's height counts as passing a target."""
    level = np.flatnonzero(np.abs(track[:, 3] - tour.altitude) < 3)
    points = [(target.x, target.y) for target in scenario.targets if target.id in tour.targets]
    return miss_distances(track[level[0] : level[-1] + 1, 1:3], points)
