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
from ras_planner.model.scenario import ground_radius

_CIRCLE_SIDES = 72
_ROOM = 1.05  # Turn radii: a circle that only just fits leaves the planner no margin.


def with_headings(scenario: Scenario) -> tuple[Scenario, str]:
    """Point each vehicle into the wind, or else at the targets, and say which.

    It faces as nearly that way as leaves it room to turn and to climb.
    """
    wind = scenario.wind if scenario.wind and scenario.wind.speed else None
    corners = [corner for target in scenario.targets for corner in target.corners]
    goal = complex(*np.mean(corners, axis=0))
    ground = Ground(scenario)
    detours = []

    @cache
    def best(start: complex, radius: float, straight: float) -> float:
        wanted = wind.yaw + math.pi if wind else cmath.phase(goal - start)
        turn = min(
            turns_by_size(),
            key=lambda turn: _obstructions(ground, start, wanted + turn, radius, straight),
        )
        detours.append(abs(math.degrees(turn)))
        return math.remainder(wanted + turn, math.tau)

    fleet = [
        replace(v, yaw=best(complex(v.x, v.y), ground_radius(v, wind), straight_ahead(v)))
        for v in scenario.vehicles
    ]
    way = "into the wind" if wind else "towards the targets"
    if wind and max(detours):
        way = f"up to {max(detours):.0f}° off the wind, as zones leave no room to face it"
    note = f"Vehicles take off {way}; --heading gives a runway's direction"
    return replace(scenario, vehicles=fleet), note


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
