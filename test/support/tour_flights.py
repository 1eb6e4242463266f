"""Fly a tour in the simulator, with no ROS."""

import math

import numpy as np

from ras_planner.model import Trajectory
from ras_planner.model.cost import leg_seconds
from ras_planner.sim.aircraft import Aircraft, make_airframe
from ras_planner.sim.fleet import air_velocity
from ras_planner.sim.motion import USUAL_RATES, Motion
from ras_planner.sim.smooth_path import SmoothPath
from ras_planner.sim.tracks import PATIENCE


def path_of(tour):
    """Return a tour as a follower is given it."""
    trajectory = Trajectory(tour)
    corners = [distance for distance, _ in tour.heights if distance < tour.length]
    distances = np.union1d(trajectory.polyline().distances, corners)
    poses = trajectory.poses_at(distances)
    return SmoothPath(np.insert(poses, 2, trajectory.heights_at(distances), axis=1))


def fly_tour(tour, model="kinematic", *, turn_radius=None, wind=None, rates=USUAL_RATES):
    """Return the track as rows of (x, y, z, time).

    `turn_radius` is the vehicle's, and `wind` the air's velocity, where they are not the tour's.
    """
    wind = wind or air_velocity(tour.wind)
    x, y, yaw = tour.start
    start = Motion(x, y, float(Trajectory(tour).heights_at(0.0)), yaw, yaw, 0.0)
    airframe = make_airframe(model, start, tour.speed, turn_radius or tour.turn_radius, wind)
    aircraft = Aircraft(airframe, rates)
    aircraft.follow(path_of(tour))
    longest = PATIENCE * (tour.duration + leg_seconds(math.tau * tour.turn_radius, tour.speed))
    track = [(*start[:3], 0.0)]
    while not aircraft.parked and len(track) * airframe.max_step < longest:
        aircraft.fly(airframe.max_step)
        track.append((*aircraft.state[:3], len(track) * airframe.max_step))
    return np.array(track)
