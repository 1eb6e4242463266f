"""Where a mission meets a zone, a circle on which to wait short of it, and the way off that."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.airspace.zones import Airspace
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import DEGREE_DIGITS, FRAME_ABOVE_HOME, MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.link.forks import broken_zone, near_airspace
from ras_planner.link.held import StoredItem
from ras_planner.model import Point, Pose, Scenario, Segment, Tour, Trajectory

LEFT = 1
RIGHT = -1
_SEARCHED_EVERY = 10.0  # metres
_EXITS_TRIED = 24
_EXIT_SECONDS = 8.0  # Of straight flight, in which it settles after the circle
_PLANNERS_MARGIN = 1.0  # metres beyond the clearance


class ZoneAhead(NamedTuple):
    name: str
    way: float  # Metres along the mission


class HoldCircle(NamedTuple):
    """The entry and every lap lie within `reach` of the centre."""

    centre: complex
    radius: float
    side: int
    reach: float

    def room(self, airspaces: Sequence[Scenario]) -> float:
        """Return the distance from its centre to the nearest zone."""
        centre = np.array([_point(self.centre)])
        return min(float(Airspace(each).room(centre)[0]) for each in airspaces)

    def is_roomy(self, airspaces: Sequence[Scenario]) -> bool:
        """Say whether it keeps the clearance, so that a new tour may begin on it."""
        clearance = airspaces[0].clearance
        wanted = max(self.reach + clearance / 2, self.radius + clearance + _PLANNERS_MARGIN)
        return self.room(airspaces) >= wanted

    def lap_seconds(self, flown: Tour) -> float:
        lap = (Segment("L", math.tau * self.radius),)
        return Tour(
            "", flown.start, self.radius, (), lap, (), flown.speed, wind=flown.wind
        ).duration

    def lat_lon(self, projection: Projection) -> Point:
        return _degrees(projection, _point(self.centre))


def zone_ahead(scenario: Scenario, line: list[Point]) -> ZoneAhead | None:
    if not broken_zone(scenario, line):
        return None
    path = shapely.LineString([line[0], *line])
    points = shapely.get_coordinates(path.segmentize(_SEARCHED_EVERY) if path.length else path)
    first = int(np.argmax(near_airspace(scenario).broken_legs(points)))
    way = float(np.hypot(*np.diff(points[: first + 1], axis=0).T).sum())
    return ZoneAhead(broken_zone(scenario, points[: first + 2].tolist()) or "", way)


def circles_beside(place: complex, course: float, radius: float, reach: float) -> list[HoldCircle]:
    """Return the two circles that touch a course, which an autopilot joins with no swerve."""
    return [
        HoldCircle(place + side * 1j * cmath.rect(radius, course), radius, side, reach)
        for side in (LEFT, RIGHT)
    ]


def way_off(
    circle: HoldCircle,
    flown: Tour,
    seconds: float,
    goal: Point,
    airspaces: Sequence[Scenario],
    clears_ground: Callable[[list[Point], float], bool],
) -> Tour | None:
    """Return what a new tour must begin with: laps for `seconds`, and then a clear tangent."""
    lap = math.tau * flown.turn_radius
    circling = lap * math.ceil(seconds / circle.lap_seconds(flown))
    # A planner would take laps within the clearance for a breach. Its odometer still counts them.
    letter = "L" if circle.side == LEFT else "R"
    laps = [Segment(letter, circling)] if circle.is_roomy(airspaces) else []
    downwind = flown.speed + (flown.wind.speed if flown.wind else 0.0)
    straight = max(_EXIT_SECONDS * downwind, 2 * circle.radius)
    exits = [
        (start, end)
        for start, end in _clear_exits(circle, straight, airspaces)
        if clears_ground(
            [start[:2], _point((complex(*start[:2]) + end) / 2), _point(end)], straight / 3
        )
    ]
    if not exits:
        return None
    start, _ = min(exits, key=lambda each: abs(each[1] - complex(*goal)))
    return Tour(
        vehicle=flown.vehicle,
        start=start,
        turn_radius=flown.turn_radius,
        speed=flown.speed,
        altitude=flown.altitude,
        segments=(*laps, Segment("S", straight)),
        wind=flown.wind,
    )


def leaving_items(
    circle: HoldCircle, way: Tour, height: float, projection: Projection
) -> list[StoredItem]:
    """Return the first items of the next mission. They may be begun anywhere on the circle.

    The autopilot stays on the circle until it faces the waypoint, and leaves by the tangent.
    """
    end = Trajectory(way).end[:2]
    altitude = round(height, 2) if way.profile else way.altitude
    clockwise_radius = -circle.side * round(circle.radius)
    loiter = Item(
        MavCommand.LOITER_TO_ALTITUDE,
        (1, clockwise_radius, 0, 1),
        (*circle.lat_lon(projection), altitude),
        FRAME_ABOVE_HOME,
    )
    speed = Item(MavCommand.CHANGE_SPEED, (0, way.speed, -1, 0))  # A change of mode resets it.
    position = (*_degrees(projection, end), altitude)
    waypoint = Item(MavCommand.WAYPOINT, (0, 0, 0, None), position, FRAME_ABOVE_HOME)
    return [
        StoredItem(loiter, _point(circle.centre), 0.0, False),
        StoredItem(speed, None, 0.0, False),
        StoredItem(waypoint, end, way.length, True),
    ]


def _clear_exits(
    circle: HoldCircle, straight: float, airspaces: Sequence[Scenario]
) -> Iterator[tuple[Pose, complex]]:
    """Yield the start and end of each tangent that is clear, with room to turn at its end."""
    clearance = airspaces[0].clearance
    wide = [Airspace(replace(each, clearance=clearance)) for each in airspaces]
    stray = max((circle.reach - circle.radius - clearance) / 2, _PLANNERS_MARGIN)
    for course in np.linspace(-math.pi, math.pi, _EXITS_TRIED, endpoint=False).tolist():
        start = circle.centre - circle.side * 1j * cmath.rect(circle.radius, course)
        end = start + cmath.rect(straight, course)
        line = [_point(start), _point(end), _point(circle.centre)]
        turns = circles_beside(end, course, circle.radius, circle.reach)
        is_clear = not any(each.breach(line, stray) for each in wide)
        if is_clear and any(turn.is_roomy(airspaces) for turn in turns):
            yield Pose(start.real, start.imag, course), end


def _point(place: complex) -> Point:
    return place.real, place.imag


def _degrees(projection: Projection, point: Point) -> Point:
    lat, lon = projection.to_lat_lon(point)[0].round(DEGREE_DIGITS).tolist()
    return lat, lon
