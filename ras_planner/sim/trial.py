"""Fly a tour with no ROS, and measure how closely a track passes given points."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ras_planner.model import Point, Tour, Trajectory
from ras_planner.model.cost import leg_seconds
from ras_planner.sim.aircraft import Aircraft, make_airframe
from ras_planner.sim.fleet import air_velocity
from ras_planner.sim.motion import USUAL_RATES, Motion, VerticalRates
from ras_planner.sim.smooth_path import path_of

# A flight that takes this many times as long as planned, plus a few circles, has lost its way.
PATIENCE = 5


def fly_tour(
    tour: Tour,
    model: str = "kinematic",
    *,
    turn_radius: float | None = None,
    wind: Point | None = None,
    rates: VerticalRates = USUAL_RATES,
) -> NDArray[np.float64]:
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


def miss_distances(track: ArrayLike, points: ArrayLike) -> NDArray[np.float64]:
    """Return each point's least distance from the lines between a track's rows of (x, y, ...)."""
    corners = np.asarray(track, dtype=float)[:, :2]
    line = shapely.LineString(np.vstack([corners, corners[-1:]]))
    return shapely.distance(line, shapely.points(np.asarray(points, dtype=float).reshape(-1, 2)))
