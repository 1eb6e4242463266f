"""A mission with a published plan, and vehicles that fly it exactly."""

import numpy as np

from ras_planner import Scenario, Target, Vehicle, plan
from ras_planner.mission.mission import Mission
from ras_planner.mission.published import Published
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Trajectory

SPEED = 20.0
VEHICLES = [Vehicle("a", 0, 0, 0, 100), Vehicle("b", 9000, 0, 0, 100)]
TARGETS = [Target("t1", 1000, 0), Target("t2", 1000, 1200), Target("t3", 0, 2000)]


def parked(x, y, time=0.0, yaw=0.0):
    return VehicleState(time, x, y, 0.0, yaw, 0.0)


def started(targets=TARGETS, planned_as=None):
    """`planned_as` are the same targets without the constraints that mva would refuse."""
    mission = Mission(targets)
    result = plan(Scenario(VEHICLES, planned_as or targets), "mva")
    mission.begin(Published("p1", result, targets), {v.id: parked(v.x, v.y) for v in VEHICLES})
    return mission, result.tours[0]


def state_at(tour, distance):
    x, y, yaw = Trajectory(tour).poses_at(distance)[0].tolist()
    return VehicleState(distance / SPEED, x, y, 100.0, yaw, SPEED)


def fly(mission, tour, start, end, step=7.0):
    """Report along a stretch of a tour, and return the visits."""
    states = [state_at(tour, at) for at in [*np.arange(start, end, step).tolist(), end]]
    return [name for state in states for name in mission.observe(tour.vehicle, state)]
