"""A tour as the items of an autopilot's mission."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.autopilots import Autopilot
from ras_planner.formats.mavlink import FRAME_ABOVE_HOME, FRAME_MISSION, MavCommand
from ras_planner.formats.writers.circuit import circle, find_circuit, loiter_radius
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.waypoints import Waypoint, waypoints
from ras_planner.model import Point, Tour, Vehicle

ARC_STEPS_DEG = (20, 30, 45, 60, 90)  # The first that fits the autopilot is used.
TARGET_RADIUS = 5.0  # Marks a target: other waypoints leave the acceptance radius at its default.

MIN_ALTITUDE = 12.0  # PX4 rejects a take-off that ends within a metre of NAV_ACC_RAD, 10 m.
TAKEOFF_HEIGHT = 20.0  # Low, because an autopilot flies straight ahead until it gets there.
TAKEOFF_PITCH_DEG = 15.0
CLIMB_OUT = 200.0  # Metres in which an aircraft reaches that height.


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
    distances: Sequence[float] = ()  # For each item, about how far along the tour it lies
    extra_range: float = 0.0  # Metres of range that the flight uses beyond its tour
    fence: Sequence[Item] = ()


def build_mission(
    vehicle: Vehicle, tour: Tour, ground: Ground, autopilot: Autopilot, ending: str
) -> AutopilotMission:
    """Make the mission of a tour that leaves the ground, or say why there can be none."""
    if tour.altitude < MIN_ALTITUDE:
        raise InputError(
            f"{tour.vehicle} flies at {tour.altitude:g} m; missions need at least {MIN_ALTITUDE:g}"
        )
    builder = _ItemBuilder(vehicle, tour, ground)
    last = builder.landing(autopilot) if ending == "land" else builder.loiter()
    for step in ARC_STEPS_DEG:
        line = waypoints(tour, ground, math.radians(step))
        items = [*builder.flight(line), *last]
        count = len(items) + autopilot.stores_home
        if count <= autopilot.max_items:
            notes = [f"{count} items", *builder.notes, *builder.climb_out_warning()]
            if step != ARC_STEPS_DEG[0]:
                notes.insert(
                    1, f"arcs in steps of {step}° to fit the limit of {autopilot.max_items}"
                )
            lat, lon = ground.lat_lon(line[0].point)[0].tolist()
            distances = [each.distance for each in line[1:]] + [tour.length] * len(last)
            distances = [0.0] * (len(items) - len(distances)) + distances
            return AutopilotMission(
                tour, autopilot, (lat, lon), items, notes, distances, builder.extra_range
            )
    raise TooLargeError(
        f"{tour.vehicle} needs {count:,} items for its {len(tour.targets):,} targets, even with "
        f"arcs in steps of {step}°, and the limit for {autopilot.name} is {autopilot.max_items:,}: "
        "share the work with more --vehicles and --objective makespan, or raise --max-items"
    )


class _ItemBuilder:
    def __init__(self, vehicle: Vehicle, tour: Tour, ground: Ground) -> None:
        self._vehicle = vehicle
        self._tour = tour
        self._ground = ground
        self._home = ground.settle(vehicle.end)
        self.notes: list[str] = []
        self.extra_range = 0.0

    def flight(self, line: Sequence[Waypoint]) -> list[Item]:
        height = min(TAKEOFF_HEIGHT, self._tour.altitude)
        aim = self._takeoff_point(line)
        items = [self._at(MavCommand.TAKEOFF, (TAKEOFF_PITCH_DEG, 0, 0, None), aim, height)]
        items[0] = items[0]._replace(targets=line[0].targets)
        if self._vehicle.speed is not None:
            items.append(Item(MavCommand.CHANGE_SPEED, (0, self._vehicle.speed, -1, 0)))
        places = self._ground.lat_lon([each.point for each in line[1:]]).tolist()
        for waypoint, (lat, lon) in zip(line[1:], places, strict=True):
            parameters = (0, TARGET_RADIUS if waypoint.targets else 0, 0, None)
            position = (lat, lon, self._tour.altitude)
            items.append(
                Item(MavCommand.WAYPOINT, parameters, position, FRAME_ABOVE_HOME, waypoint.targets)
            )
        return items

    def landing(self, autopilot: Autopilot) -> list[Item]:
        circuit = find_circuit(self._tour, self._home, self._ground)
        self.notes.append(f"lands heading {round(90 - math.degrees(circuit.yaw)) % 360:03}°")
        self.extra_range = circuit.length
        limit = self._vehicle.max_range
        if limit is not None and self._tour.length + circuit.length > limit:
            self.notes.append(
                f"WARNING: landing adds about {circuit.length:,.0f} m, which passes its range; "
                "lower max_range by that much"
            )
        # The ones ask the aircraft to leave the circle facing the landing point, on the tangent.
        descent = (1, circuit.radius, 0, 1)
        return [
            *([Item(MavCommand.LAND_START)] if autopilot.marks_landing else []),
            self._at(MavCommand.LOITER_TO_ALTITUDE, descent, circuit.center, circuit.height),
            self._at(MavCommand.LAND, (0, 0, 0, None), self._home, 0),
        ]

    def loiter(self) -> list[Item]:
        radius = loiter_radius(self._tour)
        if zone := self._ground.breach(circle(complex(*self._home), radius)):
            raise InputError(
                f"{self._tour.vehicle} cannot loiter over its home: a circle of radius "
                f"{radius:g} m breaks zone {zone!r}; move its base, or try --ending land"
            )
        parameters = (0, 0, radius, 0)
        return [self._at(MavCommand.LOITER_UNLIMITED, parameters, self._home, self._tour.altitude)]

    def climb_out_warning(self) -> list[str]:
        x, y, yaw = self._tour.start
        ahead = x + CLIMB_OUT * math.cos(yaw), y + CLIMB_OUT * math.sin(yaw)
        if zone := self._ground.breach([(x, y), ahead]):
            return [f"WARNING: a straight climb of {CLIMB_OUT:g} m would break zone {zone!r}"]
        return []

    def _takeoff_point(self, line: Sequence[Waypoint]) -> Point:
        """PX4 takes off towards this point, so it lies on the first leg where that is legal."""
        start = line[0].point
        first = line[1].point
        leg = complex(*first) - complex(*start)
        aim = complex(*start) + leg * CLIMB_OUT / max(abs(leg), 2 * CLIMB_OUT)
        point = self._ground.settle((aim.real, aim.imag))
        return start if line[0].targets or self._ground.breach([start, point, first]) else point

    def _at(
        self,
        command: MavCommand,
        parameters: tuple[float | None, ...],
        point: Point,
        altitude: float,
    ) -> Item:
        lat, lon = self._ground.lat_lon(point)[0].tolist()
        return Item(command, parameters, (lat, lon, altitude), FRAME_ABOVE_HOME)
