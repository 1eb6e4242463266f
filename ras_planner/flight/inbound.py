"""From the last target to the ground: the way to a circle, the descent in it, and the approach."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ras_planner.errors import InputError
from ras_planner.flight import limits
from ras_planner.flight.room import Room, ahead, stations, turns_by_size
from ras_planner.model import Pose, Segment, Tour, Trajectory
from ras_planner.model.result import Circuit
from ras_planner.model.scenario import cruise_speed
from ras_planner.model.trajectory import LETTER, Corners
from ras_planner.planning.heights import ends
from ras_planner.planning.heights.corridor import Rates
from ras_planner.survey.course import Course

_ENTRIES = 12  # Places round a circle at which it may be joined
_LEAVES_WITHIN_RADII = 6  # Beyond the length of the approach, back from the tour's end
_EARLY_LEAVE_COST = 0.1  # For each metre of the tour that is left unflown
_HEADINGS_TRIED = 8
_DIRECT_WAYS_TRIED = 60
_HIGHER_APPROACHES = (45.0, 60.0, 90.0)  # Metres: their circles may clear ground that is higher.
_DESCENT_STEP = math.radians(20)


class Way(NamedTuple):
    """The way from a tour to the circle that ends the flight, and where that leads to land."""

    leaves_tour: float
    connection: Course
    circuit: Circuit
    touchdown: Pose | None = None


def way_to_land(path: Tour, earliest: float, height: float, runway_yaw: float, room: Room) -> Way:
    """Land as nearly along the runway as the zones and the ground allow.

    The path may be left from the distance `earliest` on, and is at `height` by then.
    """
    finals = _finals(path, height, runway_yaw, room)
    # Each is kept for the second pass, and none is looked for that is not needed.
    direct, again = itertools.tee(itertools.islice(finals, _HEADINGS_TRIED))
    for find, some in ((_direct_way, direct), (_detour, again)):
        for touchdown, circuits in some:
            if way := find(path, earliest, circuits, room):
                return way._replace(touchdown=touchdown)
    raise _no_way(path, "land")


def way_to_loiter(path: Tour, earliest: float, height: float, room: Room) -> Way:
    home = room.vehicle.end
    radius = path.turn_radius
    if zone := room.disc_breaks(home, ends.circle_reach(room.downwind, radius)):
        raise InputError(
            f"{path.vehicle} cannot loiter over its home: a circle of radius "
            f"{math.ceil(radius)} m breaks zone {zone!r}; move its base, or try --ending land"
        )
    circuits = [Circuit(home, -1, height)]
    way = _direct_way(path, earliest, circuits, room) or _detour(path, earliest, circuits, room)
    if way is None:
        raise _no_way(path, "loiter")
    return way


def ending(way: Way, height: float, room: Room) -> tuple[tuple[Segment, ...], Corners]:
    """Return what is flown from reaching the circle at `height`, and its heights above home."""
    vehicle = room.vehicle
    circuit = way.circuit
    radius = vehicle.turn_radius
    lap = math.tau * radius
    if way.touchdown is None:
        return (Segment("R", lap),), ((lap, height),)
    descent = _descent(way, height, room)
    down = descent[-1][0]
    circling = (circuit.side * (way.touchdown.yaw - way.connection.end.yaw)) % math.tau * radius
    circling += max(math.ceil((down - circling) / lap), 0) * lap
    approach = ends.approach_length(room.along(way.touchdown.yaw), circuit.height)
    segments = (Segment(LETTER[circuit.side], circling), Segment("S", approach))
    return segments, (*descent, (circling, circuit.height), (circling + approach, 0.0))


def _descent(way: Way, height: float, room: Room) -> Corners:
    """An autopilot sinks at a steady rate, which in wind is no steady slope."""
    vehicle = room.vehicle
    drop = max(height - way.circuit.height, 0.0)
    seconds = drop / Rates.of(vehicle).sink
    longest = seconds * cruise_speed(room.downwind)
    corners = 2 if room.wind is None else 2 + int(longest / vehicle.turn_radius / _DESCENT_STEP)
    circling = (Segment(LETTER[way.circuit.side], longest),)
    circles = Tour(vehicle.id, way.connection.end, vehicle.turn_radius, segments=circling)
    circles = replace(circles, speed=cruise_speed(vehicle), wind=room.wind)
    shares = np.linspace(0, 1, corners)
    distances = Trajectory(circles).distances_at(shares * seconds)
    return tuple(zip(distances.tolist(), (height - shares * drop).tolist(), strict=True))


def _no_way(path: Tour, verb: str) -> InputError:
    return InputError(
        f"{path.vehicle} has no way from its tour to a circle in which to {verb}, clear of the "
        "zones; move its base"
    )


def _finals(
    path: Tour, height: float, runway_yaw: float, room: Room
) -> Iterator[tuple[Pose, list[Circuit]]]:
    """Yield each clear touchdown with the circles that lead to it, the best first."""
    radius = path.turn_radius
    reach = ends.circle_reach(room.downwind, radius)
    found = False
    zone = None
    for (roll_out, width), top, turn in _landings_in_order(path, height, room):
        touchdown = Pose(*room.vehicle.end, runway_yaw + turn)
        length = ends.approach_length(room.along(touchdown.yaw), top)
        tangent = ahead(touchdown, -length)
        # An aircraft leaves its circle a little early or wide, and closes on the line from there.
        left, right = (ahead(tangent, 0.0, side * (reach - radius)) for side in (1, -1))
        stop = [ahead(touchdown, roll_out, side * width) for side in (1, -1)]
        funnel = (tangent, touchdown, stop[0], left, right, stop[1], stop[0])
        if broken := room.line_breaks(*funnel):
            zone = broken
            continue
        if room.airfield and room.airfield.blocks_approach(touchdown, length, top):
            continue
        circuits = []
        for side in (-1, 1):
            center = ahead(tangent, 0.0, side * radius)[:2]
            if broken := room.disc_breaks(center, reach) or room.line_breaks(center, touchdown):
                zone = broken
            elif _suits_the_ground(Circuit(center, side, top), path, room, anywhere=width > 0):
                circuits.append(Circuit(center, side, top))
        if circuits:
            found = True
            yield touchdown, circuits
    if not found:
        shortest = ends.approach_length(room.vehicle, min(*ends.APPROACH_HEIGHTS, height))
        faults = [f"breaks a zone, such as {zone!r},"] if zone else []
        faults += ["comes too near the ground, or leaves the terrain's data,"] * bool(room.airfield)
        raise InputError(
            f"{path.vehicle} has no room to land: a circle of radius {math.ceil(radius)} m with "
            f"an approach of {shortest:.0f} m {' or '.join(faults)} in every direction from its "
            "home; move its base, or try --ending loiter"
        )


def _landings_in_order(
    path: Tour, height: float, room: Room
) -> Iterator[tuple[tuple[float, float], float, float]]:
    """Yield the room to spare beyond and beside home, the approach's height, and its turn."""
    # Room to spare at home itself is preferred, but a base may be where there is none.
    spares = ((limits.ROLL_OUT_SECONDS * path.speed, limits.TOUCHDOWN_WIDTH), (0.0, 0.0))
    tops = ends.APPROACH_HEIGHTS + (_HIGHER_APPROACHES if room.airfield else ())
    tops = tuple(dict.fromkeys(min(top, height) for top in tops))
    if room.airfield is None and room.wind is None:
        return itertools.product(spares, tops, turns_by_size())
    # The runway's heading then counts for more than the approach's height.
    by_turn = itertools.product(spares, turns_by_size(), tops)
    return ((spare, top, turn) for spare, turn, top in by_turn)


def _suits_the_ground(circuit: Circuit, path: Tour, room: Room, *, anywhere: bool) -> bool:
    """`anywhere` asks that it can be entered at any place, and be under the ceiling all round."""
    airfield = room.airfield
    if airfield is None:
        return True
    if not airfield.is_clear(circuit, ends.circle_reach(room.downwind, path.turn_radius)):
        return False
    at_altitude, under_ceiling = airfield.heights_in(circuit, path)
    least = airfield.elevation + circuit.height
    if math.isnan(at_altitude):
        return False
    return (max(least, at_altitude) if anywhere else least) <= under_ceiling


def _entries(circuit: Circuit, radius: float) -> list[Pose]:
    yaws = (math.tau * index / _ENTRIES for index in range(_ENTRIES))
    return [ahead(Pose(*circuit.center, yaw), 0.0, -circuit.side * radius) for yaw in yaws]


def _direct_way(path: Tour, earliest: float, circuits: Sequence[Circuit], room: Room) -> Way | None:
    trajectory = Trajectory(path)
    radius = path.turn_radius
    approach = ends.approach_length(room.downwind, ends.APPROACH_HEIGHTS[0])
    first = max(earliest, path.length - approach - _LEAVES_WITHIN_RADII * radius)
    places = stations(first, path.length, max(radius, (path.length - first) / 12))
    ways = [
        Way(place, room.direct(trajectory.pose_at(place), entry), circuit)
        for circuit in circuits
        for place, entry in itertools.product(places, _entries(circuit, radius))
    ]
    ways.sort(key=lambda way: way.connection.length + (1 - _EARLY_LEAVE_COST) * way.leaves_tour)
    for way in ways[:_DIRECT_WAYS_TRIED]:
        if not room.path_breaks(way.connection.start, way.connection.segments):
            return way
    return None


def _detour(path: Tour, earliest: float, circuits: Sequence[Circuit], room: Room) -> Way | None:
    start = Trajectory(path).pose_at(earliest)
    ways = [
        Way(earliest, connection, circuit)
        for circuit in circuits
        for entry in _entries(circuit, path.turn_radius)
        if (connection := room.detour(start, entry))
    ]
    return min(ways, key=lambda way: way.connection.length, default=None)
