"""About how much range a set of parallel passes will use, before any order is searched for."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ras_planner.model.cost import effort_series, straight_effort
from ras_planner.model.trajectory import Floats
from ras_planner.survey.lanes import Stretches

MOST_MATCHED = 120  # Passes. With more, the turns are a small part, or much alike in any layout.


class Flying(NamedTuple):
    """What the choice of passes needs to know of the fleet."""

    radius: float  # Over the ground
    wind_yaw: float = 0.0
    wind_share: float = 0.0  # Of the airspeed
    bases: tuple[complex, ...] = ()  # One for each aircraft that is likely to take part


def rough_range(passes: Stretches, yaw: float, flying: Flying, run_in: float) -> float:
    """Count the passes, and the shortest possible turn after each."""
    turns = len(passes.lanes) * (math.pi * flying.radius + 2 * run_in)
    return _range_of(passes.length, turns, yaw, flying)


def likely_range(passes: Stretches, ys: Floats, yaw: float, flying: Flying, run_in: float) -> float:
    """Count the passes, and the cheapest way to pair each end with another, or with a base."""
    count = len(passes.lanes)
    if not 0 < count <= MOST_MATCHED:
        return rough_range(passes, yaw, flying, run_in)
    ends = np.concatenate([passes.begins - run_in, passes.ends + run_in])
    ends = (ends + 1j * np.tile(ys[passes.lanes], 2)) / flying.radius
    outward = np.repeat([-1.0, 1.0], count)
    bases = np.repeat(flying.bases[:count], 2) * np.exp(-1j * yaw) / flying.radius
    costs = np.full((len(ends) + len(bases),) * 2, np.inf)
    costs[: len(ends), : len(ends)] = _turns(ends, outward)
    own = np.arange(len(ends))
    costs[own, own] = np.inf
    to_base = (bases[:, None] - ends) * outward
    costs[len(ends) :, : len(ends)] = np.abs(to_base) + _turn_towards(to_base)
    costs[: len(ends), len(ends) :] = costs[len(ends) :, : len(ends)].T
    turns = costs[linear_sum_assignment(costs)].sum() / 2 * flying.radius
    return _range_of(passes.length, turns + 2 * run_in * count, yaw, flying)


def _range_of(straight: float, turning: float, yaw: float, flying: Flying) -> float:
    along = straight_effort(1.0, math.sin(yaw - flying.wind_yaw), flying.wind_share)
    return straight * along + turning * effort_series(flying.wind_share)[0]


def _turn_towards(steps: np.ndarray) -> Floats:
    """Return what turning from along +x adds to a long leg, in turn radii."""
    angle = np.abs(np.angle(steps))
    return angle - np.sin(angle)


def _turns(ends: np.ndarray, outward: Floats) -> Floats:
    """Return about the flight from each end of a pass to each other, in turn radii."""
    steps = (ends - ends[:, None]) * outward[:, None]
    ahead = steps.real
    aside = np.abs(steps.imag)
    half_circle = math.pi + np.hypot(ahead, aside - 2)
    bulb = math.pi + 4 * np.arccos(np.minimum(np.hypot(ahead, aside + 2) / 4, 1.0))
    back = np.where(aside >= 2, half_circle, np.maximum(half_circle, bulb))
    room_to_swerve = (ahead >= 0) & (np.hypot(ahead, np.minimum(aside, 2) - 2) >= 2 - 1e-9)
    swerve = np.abs(steps) + 2 * _turn_towards(steps)
    onward = np.where(room_to_swerve, swerve, np.maximum(swerve, np.abs(steps) + math.tau))
    return np.where(outward == outward[:, None], back, onward)
