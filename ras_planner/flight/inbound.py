"""From the last target to the ground: the way to a circle, the descent in it, and the approach."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ras_planner.errors import InputError
from ras_planner.flight import limits
from ras_planner.flight.room import Connection, Room, ahead, stations, turns_by_size
from ras_planner.model import Pose, Segment, Tour, Trajectory
from ras_planner.model.result import Circuit
from ras_planner.model.scenario import sink_slope
from ras_planner.model.trajectory import LETTER
from ras_planner.planning.heights import ends

_ENTRIES = 12  # Places round a circle at which it may be joined
_LEAVES_WITHIN_RADII = 6  # Beyond the length of the approach, back from the tour's end
_EARLY_LEAVE_COST = 0.1  # For each metre of the tour that is left unflown
_HEADINGS_TRIED = 8
_DIRECT_WAYS_TRIED = 60


class Inbound(NamedTuple):
    """`segments` follow on from `leaves_tour`. Other distances count from there too."""

    leaves_tour: float
    segments: tuple[Segment, ...]
    heights: tuple[tuple[float, float], ...]
    reaches_circuit: float
    circuit: Circuit


class _Way(NamedTuple):
    leaves_tour: float
    connection: Connection
    circuit: Circuit


def land(path: Tour, earliest: float, height: float, runway_yaw: float, room: Room) -> Inbound:
    """Land as nearly along the runway as the zones allow: the wind is that of the take-off.

    The path may be left from the distance `earliest` on, and is at `height` by then.
    """
    finals = list(itertools.islice(_finals(path, height, runway_yaw, room), _HEADINGS_TRIED))
    for find in (_direct_way, _detour):
        for touchdown, circuits in finals:
            if way := find(path, earliest, circuits, room):
                return _landing(way, height, touchdown, room)
    raise _no_way(path, "land")


def loiter(path: Tour, earliest: float, height: float, room: Room) -> Inbound:
    home = room.vehicle.end
    radius = path.turn_radius
    if zone := room.disc_breaks(home, ends.circle_reach(room.vehicle, radius)):
        raise InputError(
            f"{path.vehicle} cannot loiter over its home: a circle of radius "
            f"{math.ceil(radius)} m breaks zone {zone!r}; move its base, or try --ending land"
        )
    circuits = [Circuit(home, -1, height)]
    way = _direct_way(path, earliest, circuits, room) or _detour(path, earliest, circuits, room)
    if way is None:
        raise _no_way(path, "loiter")
    segments = (*way.connection.segments, Segment("R", math.tau * radius))
    return Inbound(way.leaves_tour, segments, (), way.connection.length, way.circuit)


def _no_way(path: Tour, verb: str) -> InputError:
    return InputError(
        f"{path.vehicle} has no way from its tour to a circle in which to {verb}, clear of the "
        "zones; move its base"
    )


def _finals(
    path: Tour, height: float, runway_yaw: float, room: Room
) -> Iterator[tuple[Pose, list[Circuit]]]:
    """Yield each clear touchdown with the circles that lead to it, the best first."""
    vehicle = room.vehicle
    radius = path.turn_radius
    reach = ends.circle_reach(vehicle, radius)
    tops = [min(top, height) for top in ends.APPROACH_HEIGHTS]
    # Room to spare at home itself is preferred, but a base may be where there is none.
    spares = ((limits.ROLL_OUT_SECONDS * path.speed, limits.TOUCHDOWN_WIDTH), (0.0, 0.0))
    found = False
    zone = None
    for (roll_out, width), top, turn in itertools.product(spares, tops, turns_by_size()):
        touchdown = Pose(*vehicle.end, runway_yaw + turn)
        tangent = ahead(touchdown, -ends.approach_length(vehicle, top))
        # An aircraft leaves its circle a little early or wide, and closes on the line from there.
        left, right = (ahead(tangent, 0.0, side * (reach - radius)) for side in (1, -1))
        stop = [ahead(touchdown, roll_out, side * width) for side in (1, -1)]
        funnel = (tangent, touchdown, stop[0], left, right, stop[1], stop[0])
        if broken := room.line_breaks(*funnel):
            zone = broken
            continue
        circuits = []
        for side in (-1, 1):
            center = ahead(tangent, 0.0, side * radius)[:2]
            if broken := room.disc_breaks(center, reach) or room.line_breaks(center, touchdown):
                zone = broken
            else:
                circuits.append(Circuit(center, side, top))
        if circuits:
            found = True
            yield touchdown, circuits
    if not found:
        raise InputError(
            f"{path.vehicle} has no room to land: a circle of radius {math.ceil(radius)} m with "
            f"an approach of {ends.approach_length(vehicle, tops[-1]):.0f} m breaks a zone, such "
            f"as {zone!r}, in every direction from its home; move its base, or try --ending loiter"
        )


def _entries(circuit: Circuit, radius: float) -> list[Pose]:
    yaws = (math.tau * index / _ENTRIES for index in range(_ENTRIES))
    return [ahead(Pose(*circuit.center, yaw), 0.0, -circuit.side * radius) for yaw in yaws]


def _direct_way(
    path: Tour, earliest: float, circuits: Sequence[Circuit], room: Room
) -> _Way | None:
    trajectory = Trajectory(path)
    radius = path.turn_radius
    approach = ends.approach_length(room.vehicle, ends.APPROACH_HEIGHTS[0])
    first = max(earliest, path.length - approach - _LEAVES_WITHIN_RADII * radius)
    places = stations(first, path.length, max(radius, (path.length - first) / 12))
    ways = [
        _Way(place, room.direct(trajectory.pose_at(place), entry), circuit)
        for circuit in circuits
        for place, entry in itertools.product(places, _entries(circuit, radius))
    ]
    ways.sort(key=lambda way: way.connection.length + (1 - _EARLY_LEAVE_COST) * way.leaves_tour)
    for way in ways[:_DIRECT_WAYS_TRIED]:
        if not room.path_breaks(way.connection.start, way.connection.segments):
            return way
    return None


def _detour(path: Tour, earliest: float, circuits: Sequence[Circuit], room: Room) -> _Way | None:
    start = Trajectory(path).pose_at(earliest)
    ways = [
        _Way(earliest, connection, circuit)
        for circuit in circuits
        for entry in _entries(circuit, path.turn_radius)
        if (connection := room.detour(start, entry))
    ]
    return min(ways, key=lambda way: way.connection.length, default=None)


def _landing(way: _Way, height: float, touchdown: Pose, room: Room) -> Inbound:
    vehicle = room.vehicle
    circuit = way.circuit
    lap = math.tau * vehicle.turn_radius
    descent = (height - circuit.height) / sink_slope(vehicle)
    turn = (circuit.side * (touchdown.yaw - way.connection.end.yaw)) % math.tau
    circling = turn * vehicle.turn_radius
    circling += max(math.ceil((descent - circling) / lap), 0) * lap
    approach = ends.approach_length(vehicle, circuit.height)
    entry = way.connection.length
    segments = (Segment(LETTER[circuit.side], circling), Segment("S", approach))
    heights = (
        (entry, height),
        (entry + descent, circuit.height),
        (entry + circling, circuit.height),
        (entry + circling + approach, 0.0),
    )
    return Inbound(way.leaves_tour, way.connection.segments + segments, heights, entry, circuit)
