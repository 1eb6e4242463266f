"""From the start to the first target: the take-off run, the way onto the tour, and the climb."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ras_planner.errors import InputError
from ras_planner.flight import limits
from ras_planner.flight.room import Room, ahead, stations
from ras_planner.model import Segment, Tour, Trajectory
from ras_planner.model.scenario import cruise_speed
from ras_planner.model.trajectory import LETTER, Corners, joined
from ras_planner.planning.heights import ends

MOST_LAPS = 1_000
_JOINS_WITHIN_RADII = 6  # Beyond the straight climb-out. By then the first turn is long over.
_LATE_JOIN_COST = 0.1  # For each metre of the tour that is passed by
_DETOURS_TRIED = 3


class Outbound(NamedTuple):
    """`path` goes on to the tour's end. It is on the tour, for good, from `joins_tour`.

    Over terrain, heights are above sea level, and the climb and its circles are left for later.
    """

    path: Tour
    heights: Corners  # Up to the top of the climb
    joins_tour: float = 0.0
    along_tour: Corners = ((0.0, 0.0),)
    take_off: tuple[float, float] | None = None


def take_off(tour: Tour, room: Room) -> Outbound:
    """Climb straight ahead, then take the shortest way that has the first target at its height."""
    heights = climb_out(tour, room)
    straight, low = heights[-1]
    level = tour.altitude
    if room.airfield:
        level += heights[0][1]
    top = straight + ends.height_change_length(room.downwind, max(level - low, 0.0))
    refusal = InputError(
        f"{tour.vehicle} has no way from the end of its take-off onto its tour, clear of the "
        "zones; give it another heading or base"
    )
    for path, skipped in _ways_onto(tour, room, straight, top):
        joins_tour = path.length - (tour.length - skipped)
        along_tour = ((0.0, 0.0), (straight, 0.0), (joins_tour, skipped))
        out = Outbound(path, heights, joins_tour, along_tour, take_off=heights[2])
        if room.airfield:
            return out
        try:
            return _with_laps(out._replace(heights=(*heights, (top, level))), room, straight)
        except InputError as error:
            refusal = error
    raise refusal


def climb_out(tour: Tour, room: Room) -> Corners:
    """Return the heights at the start, lift-off, the take-off item and the first turn, or raise."""
    vehicle = room.along(tour.start.yaw)
    straight = ends.straight_ahead(vehicle)
    cannot = (
        f"{tour.vehicle} cannot take off: an autopilot climbs straight ahead for {straight:.0f} m"
    )
    advice = "give it another heading or base"
    if zone := room.line_breaks(tour.start, ahead(tour.start, straight)):
        raise InputError(f"{cannot}, which breaks zone {zone!r}; {advice}")
    if room.airfield is None:
        low = min(ends.TAKE_OFF_HEIGHT, tour.altitude)
        run = ends.take_off_run(vehicle)
        return (0.0, 0.0), (ends.ground_roll(vehicle), 0.0), (run, low), (straight, low)
    profile = room.airfield.climb_out(tour.start, vehicle)
    if fault := room.airfield.blocks_climb_out(tour.start, profile):
        raise InputError(f"{cannot}, which {fault}; {advice}")
    return profile


def carry_on(tour: Tour, room: Room, height: float, escape: float) -> Outbound:
    """Fly the tour from its start, in the air at `height`."""
    if room.airfield:
        return Outbound(tour, ((0.0, room.airfield.elevation + height),))
    height = max(height, limits.MIN_ALTITUDE)
    change = tour.altitude - height
    if abs(change) <= limits.LEVEL_ENOUGH:
        return Outbound(tour, ((0.0, tour.altitude),))
    heights = ((0.0, height), (ends.height_change_length(room.downwind, change), tour.altitude))
    if not tour.targets and change > 0:  # There is nothing to climb for.
        return Outbound(tour, heights[:1])
    return _with_laps(Outbound(tour, heights), room, escape)


def _laps(room: Room, top: float, first_target: float) -> int:
    """Return how many circles it takes to be level before the first target."""
    lacking = top + limits.LEVEL_SECONDS * cruise_speed(room.downwind) - first_target
    return max(math.ceil(lacking / (math.tau * room.vehicle.turn_radius)), 0)


def _ways_onto(tour: Tour, room: Room, straight: float, top: float) -> Iterator[tuple[Tour, float]]:
    """Yield clear paths, the best first, each with the length of the tour that it passes by."""
    airborne = ahead(tour.start, straight)
    trajectory = Trajectory(tour)
    first_target = limits.first_job(tour, room.run_in)
    latest = min(first_target, straight + _JOINS_WITHIN_RADII * tour.turn_radius)
    places = stations(0.0, latest, max(tour.turn_radius / 2, latest / 30))
    ways = {place: room.direct(airborne, trajectory.pose_at(place)) for place in places}

    def cost(place: float) -> float:
        to_target = straight + ways[place].length + first_target - place
        circling = _laps(room, top, to_target) * math.tau * tour.turn_radius
        return to_target + circling + _LATE_JOIN_COST * place

    def through(segments: tuple[Segment, ...], place: float) -> tuple[Tour, float]:
        lead = Tour(
            tour.vehicle, tour.start, tour.turn_radius, (), (Segment("S", straight), *segments)
        )
        return joined(lead, trajectory.split(place)[1]), place

    for place in sorted(places, key=cost):
        if not room.path_breaks(airborne, ways[place].segments):
            yield through(ways[place].segments, place)
    for place in np.linspace(first_target, 0.0, _DETOURS_TRIED).tolist():
        if way := room.detour(airborne, trajectory.pose_at(place)):
            yield through(way.segments, place)


def _with_laps(outbound: Outbound, room: Room, earliest: float) -> Outbound:
    """Add the circles that the climb lacks, at the first place that has room for them."""
    path = outbound.path
    first_target = limits.first_job(path, room.run_in)
    laps = _laps(room, outbound.heights[-1][0], first_target)
    if not laps:
        return outbound
    if laps > MOST_LAPS:
        raise InputError(
            f"{path.vehicle} needs {laps:,} circles to reach {path.altitude:g} m: check its "
            "altitude, turn radius and max_climb_rate"
        )
    place, side = _room_to_circle(path, room, min(earliest, first_target), first_target)
    circles = Segment(LETTER[side], laps * math.tau * path.turn_radius)
    before, after = Trajectory(path).split(place)
    before = replace(before, segments=(*before.segments, circles))
    corners = (*outbound.along_tour, (path.length + 1, outbound.along_tour[-1][1]))
    reached = float(np.interp(place, *np.transpose(corners)))
    reached += max(place - outbound.joins_tour, 0.0)
    along_tour = [corner for corner in outbound.along_tour if corner[0] < place]
    along_tour += [(place, reached), (place + circles.length, reached)]
    along_tour += [(d + circles.length, at) for d, at in outbound.along_tour if d > place]
    return outbound._replace(
        path=joined(before, after), joins_tour=along_tour[-1][0], along_tour=tuple(along_tour)
    )


def _room_to_circle(path: Tour, room: Room, first: float, last: float) -> tuple[float, int]:
    trajectory = Trajectory(path)
    radius = path.turn_radius
    lap = math.tau * radius
    places = stations(first, last, max(radius / 2, (last - first) / 100))
    options = []
    for place in places:
        pose = trajectory.pose_at(place)
        turning_left = trajectory.pose_at(place + radius / 2).yaw >= pose.yaw
        options += [(place, pose, side) for side in ((1, -1) if turning_left else (-1, 1))]
    reach = ends.circle_reach(room.downwind, radius)
    for place, pose, side in options:
        if not room.disc_breaks(ahead(pose, 0.0, side * radius)[:2], reach):
            return place, side
    zone = None
    for place, pose, side in options:  # With nothing to spare, then.
        if not (zone := room.path_breaks(pose, [Segment(LETTER[side], lap)])):
            return place, side
    raise InputError(
        f"{path.vehicle} has no room to climb to {path.altitude:g} m before its first target: a "
        f"circle of radius {radius:g} m breaks a zone, such as {zone!r}, all along the way; "
        "lower its altitude, or move its base"
    )
