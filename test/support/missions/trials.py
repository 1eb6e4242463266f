"""Small missions for tests of one fault at a time."""

import math
import random

import numpy as np

from ras_planner import Scenario, Target, Vehicle, Zone
from support.missions.judge import room
from support.missions.world import Setup, World

EAST = [Target(f"km{n}", 1000 * n, 0) for n in (1, 2, 3)]


def vehicle(name="a", x=0, y=0, turn_radius=70, **more):
    return Vehicle(name, x, y, 0, turn_radius, speed=20, **more)


def flying(scenario, seconds, state_file=None, ids=None, **settings):
    """Return a world that is so many seconds into its first plan."""
    world = World(Setup(scenario, ids, **settings), state_file)
    assert world.run(30, lambda: world.plans), world.refusals
    world.run(seconds)
    return world


def tour_of(world, name="a"):
    return next(tour for tour in world.plans[-1][1].plan.tours if tour.vehicle == name)


def codes(world):
    return {warning.code for warning in world.plans[-1][1].plan.warnings}


def visited(world):
    return sorted(name for name, _, _ in world.visits)


def least_room(world, zones, name="a"):
    points = np.array(world.tracks[name])[:, 1:3]
    return min(room(zone, points, is_fence=False).min() for zone in zones)


def crowded_square(seed):
    """One vehicle with a wide turn, among 20 targets and 7 circles."""
    rng = random.Random(seed)

    def place_away_from(others, distance):
        while True:
            place = rng.uniform(0, 1800), rng.uniform(0, 1800)
            if all(math.dist(place, other) > distance for other in others):
                return place

    centres = [place_away_from([(0, 0)], 500) for _ in range(7)]
    return Scenario(
        [vehicle(turn_radius=160)],
        [Target(f"t{index}", *place_away_from(centres, 130)) for index in range(20)],
        keep_out=[Zone(f"z{index}", center=at, radius=70) for index, at in enumerate(centres)],
        clearance=30,
    )


def flown_with_replans(world, every):
    """Fly a mission to its end, asking for a plan every so many seconds of flight."""
    assert world.run(30, lambda: world.plans), world.refusals
    for _ in range(math.ceil(3000 / min(every, 3000))):
        if world.run(min(every, 3000), world.has_ended):
            return world
        world.request_plan()
    raise AssertionError("the mission does not end")
