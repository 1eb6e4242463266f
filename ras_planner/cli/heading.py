"""A take-off heading for vehicles that were given none."""

import cmath
import math
from dataclasses import replace
from functools import cache

import numpy as np

from ras_planner.flight.limits import straight_ahead
from ras_planner.flight.room import turns_by_size
from ras_planner.formats.writers.ground import Ground
from ras_planner.model import Point, Scenario

_CIRCLE_SIDES = 72
_ROOM = 1.05  # Turn radii: a circle that only just fits leaves the planner no margin.


def facing_targets(scenario: Scenario) -> Scenario:
    """Point each vehicle as nearly at the targets as leaves it room to turn and to climb."""
    goal = complex(*np.mean([(target.x, target.y) for target in scenario.targets], axis=0))
    ground = Ground(scenario)

    @cache
    def best(start: complex, radius: float, straight: float) -> float:
        yaws = [cmath.phase(goal - start) + turn for turn in turns_by_size()]
        return min(yaws, key=lambda yaw: _obstructions(ground, start, yaw, radius, straight))

    fleet = [
        replace(v, yaw=best(complex(v.x, v.y), v.turn_radius, straight_ahead(v)))
        for v in scenario.vehicles
    ]
    return replace(scenario, vehicles=fleet)


def _obstructions(
    ground: Ground, start: complex, yaw: float, radius: float, straight: float
) -> tuple[bool, bool]:
    centers = (start + cmath.rect(radius, yaw + side * math.pi / 2) for side in (1, -1))
    ahead = start + cmath.rect(straight, yaw)
    return (
        all(ground.breach(_circle(center, _ROOM * radius)) for center in centers),
        bool(ground.breach([(start.real, start.imag), (ahead.real, ahead.imag)])),
    )


def _circle(center: complex, radius: float) -> list[Point]:
    """Return a closed line that zigzags outside and inside a circle, and so covers its sides."""
    turn = math.tau / _CIRCLE_SIDES
    radii = (radius, radius / math.cos(turn))
    ring = [center + cmath.rect(radii[i % 2], i * turn) for i in range(_CIRCLE_SIDES + 1)]
    return [(each.real, each.imag) for each in ring]
