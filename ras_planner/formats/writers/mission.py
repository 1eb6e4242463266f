"""A whole flight as the items of an autopilot's mission."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.errors import TooLargeError
from ras_planner.flight.room import ahead
from ras_planner.formats.autopilots import Autopilot
from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, FRAME_MISSION, MavCommand
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.guided import GuidedLine
from ras_planner.model import Point, Scenario, Tour, Trajectory, Vehicle, WholeFlight

ARC_STEPS_DEG = (20, 30, 45, 60, 90)  # The first that fits the autopilot is used.
TAKEOFF_PITCH_DEG = 15.0


class Item(NamedTuple):
    """A parameter of None asks for the autopilot's own choice."""

    command: int
    parameters: tuple[float | None, ...] = (0, 0, 0, 0)
    position: tuple[float, ...] = (0, 0, 0)  # Latitude, longitude and altitude.
    frame: int = FRAME_MISSION
    targets: tuple[str, ...] = ()


class AutopilotMission(NamedTuple):
    tour: Tour
    autopilot: Autopilot
    launch: tuple[float, float]
    items: list[Item]
    notes: list[str]
    flight: WholeFlight
    distances: Sequence[float]  # For each item, about how far along the tour it lies
    fence: Sequence[Item] = ()


def build_mission(
    scenario: Scenario,
    vehicle: Vehicle,
    tour: Tour,
    flight: WholeFlight,
    autopilot: Autopilot,
    escape: float = 0.0,
) -> AutopilotMission:
    """Make the mission that flies a tour's whole flight, or say why there can be none."""
    ground = Ground(scenario)
    first = _opening(vehicle, flight, ground)
    last = _ending(vehicle, flight, ground, autopilot)
    for step in ARC_STEPS_DEG:
        line = GuidedLine(scenario, flight, math.radians(step), escape)
        count = len(first) + len(line.waypoints) + len(last) + autopilot.stores_home
        if count <= autopilot.max_items:
            break
    else:
        raise TooLargeError(
            f"{tour.vehicle} needs {count:,} items for its {len(tour.targets):,} targets, even "
            f"with arcs in steps of {step}°, and the limit for {autopilot.name} is "
            f"{autopilot.max_items:,}: share the work with more --vehicles and --objective "
            "makespan, or raise --max-items"
        )
    placed = line.placed_for(autopilot.law)
    along = [each.distance for each in line.waypoints]
    places = ground.lat_lon(placed.points).tolist()
    heights = Trajectory(flight.path).heights_at(along).round(2).tolist()
    middle = [
        Item(MavCommand.WAYPOINT, (0, radius, 0, None), (*place, z), FRAME_ABOVE_HOME, each.targets)
        for each, radius, place, z in zip(
            line.waypoints, placed.radii, places, heights, strict=True
        )
    ]
    distances = np.interp(along, *np.transpose(flight.along_tour)).tolist()
    distances = [0.0] * len(first) + distances + [tour.length] * len(last)

    notes = [f"{count} items"]
    if step != ARC_STEPS_DEG[0]:
        notes.append(f"arcs in steps of {step}° to fit the limit of {autopilot.max_items}")
    if flight.lands:
        heading = round(90 - math.degrees(Trajectory(flight.path).end.yaw)) % 360
        notes.append(f"lands heading {heading:03}°")
    lat, lon = ground.lat_lon(tour.start[:2])[0].tolist()
    items = [*first, *middle, *last]
    notes += placed.notes
    return AutopilotMission(tour, autopilot, (lat, lon), items, notes, flight, distances)


def _opening(vehicle: Vehicle, flight: WholeFlight, ground: Ground) -> list[Item]:
    items = []
    if flight.take_off:
        run, height = flight.take_off
        aim = ahead(flight.path.start, run)[:2]
        items.append(_at(MavCommand.TAKEOFF, (TAKEOFF_PITCH_DEG, 0, 0, None), aim, height, ground))
    if vehicle.speed is not None:
        items.append(Item(MavCommand.CHANGE_SPEED, (0, flight.path.speed, -1, 0)))
    return items


def _ending(
    vehicle: Vehicle, flight: WholeFlight, ground: Ground, autopilot: Autopilot
) -> list[Item]:
    center, side, height = flight.circuit
    # MAVLink counts clockwise as positive, and ArduPilot stores whole metres.
    radius = float(-side * math.ceil(flight.path.turn_radius))
    if not flight.lands:
        # Before 4.6, ArduPilot refuses a NaN here.
        return [_at(MavCommand.LOITER_UNLIMITED, (0, 0, radius, 0), center, height, ground)]
    # The ones ask the aircraft to leave the circle facing the landing point, on the tangent.
    return [
        *([Item(MavCommand.LAND_START)] if autopilot.marks_landing else []),
        _at(MavCommand.LOITER_TO_ALTITUDE, (1, radius, 0, 1), center, height, ground),
        _at(MavCommand.LAND, (0, 0, 0, None), vehicle.end, 0, ground),
    ]


def _at(
    command: MavCommand,
    parameters: tuple[float | None, ...],
    point: Point,
    altitude: float,
    ground: Ground,
) -> Item:
    lat, lon = ground.lat_lon(point)[0].tolist()
    return Item(command, parameters, (lat, lon, altitude), FRAME_ABOVE_HOME)
