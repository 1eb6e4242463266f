"""A take-off heading for vehicles that were given none."""

import cmath
import math
from dataclasses import replace
from functools import cache

import numpy as np

from ras_planner.errors import InputError
from ras_planner.flight.outbound import climb_out
from ras_planner.flight.room import Room, turns_by_size
from ras_planner.formats.writers.ground import Ground
from ras_planner.model import Point, Pose, Scenario, Tour, Vehicle
from ras_planner.model.scenario import ground_radius
from ras_planner.planning.heights.binding import with_binding_zones
from ras_planner.planning.heights.corridor import HeightRules, Rates
from ras_planner.terrain import terrain_of

_CIRCLE_SIDES = 72
_ROOM = 1.05  # Turn radii: a circle that only just fits leaves the planner no margin.


def with_headings(scenario: Scenario) -> tuple[Scenario, str]:
    """Point each vehicle into the wind, or else at the targets, and say which.

    It faces as nearly that way as leaves it room to turn and to climb.
    """
    wind = scenario.wind if scenario.wind and scenario.wind.speed else None
    corners = [corner for target in scenario.targets for corner in target.corners]
    goal = complex(*np.mean(corners, axis=0))
    bound = with_binding_zones(scenario)
    ground = Ground(bound)
    terrain = terrain_of(scenario)
    detours = []

    @cache
    def best(vehicle: Vehicle) -> float:
        start = complex(vehicle.x, vehicle.y)
        wanted = wind.yaw + math.pi if wind else cmath.phase(goal - start)
        rates = Rates.of(vehicle)
        rules = HeightRules(scenario, terrain, scenario.altitude, rates) if terrain else None
        room = Room(bound, vehicle, wind, rules)
        turn = min(turns_by_size(), key=lambda turn: _obstructions(ground, room, wanted + turn))
        detours.append(abs(math.degrees(turn)))
        return math.remainder(wanted + turn, math.tau)

    fleet = []
    for vehicle in scenario.vehicles:
        radius = ground_radius(vehicle, wind)
        alike = replace(vehicle, id="any", turn_radius=radius)
        fleet.append(replace(vehicle, yaw=best(alike)))
    way = "into the wind" if wind else "towards the targets"
    if wind and max(detours):
        way = f"up to {max(detours):.0f}° off the wind, for want of room to face it"
    note = f"Vehicles take off {way}; --heading gives a runway's direction"
    return replace(scenario, vehicles=fleet), note


def _obstructions(ground: Ground, room: Room, yaw: float) -> tuple[bool, bool]:
    vehicle = room.vehicle
    radius = vehicle.turn_radius
    start = complex(vehicle.x, vehicle.y)
    centers = (start + cmath.rect(radius, yaw + side * math.pi / 2) for side in (1, -1))
    cannot_turn = all(ground.breach(_circle(center, _ROOM * radius)) for center in centers)
    tour = Tour(vehicle.id, Pose(vehicle.x, vehicle.y, yaw), radius)
    try:
        climb_out(tour, room)
    except InputError:
        return cannot_turn, True
    return cannot_turn, False


def _circle(center: complex, radius: float) -> list[Point]:
    """Return a closed line that zigzags outside and inside a circle, and so covers its sides."""
    turn = math.tau / _CIRCLE_SIDES
    radii = (radius, radius / math.cos(turn))
    ring = [center + cmath.rect(radii[i % 2], i * turn) for i in range(_CIRCLE_SIDES + 1)]
    return [(each.real, each.imag) for each in ring]
