"""A tour as straight lines that follow its arcs and keep to its airspace."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ras_planner.errors import InputError
from ras_planner.formats.writers.ground import NUDGE, Ground
from ras_planner.model import Point, Tour, Trajectory
from ras_planner.model.geometry import square_to_segment

MAP_STEP = math.radians(10)  # Looks round.

_SAME_PLACE = 0.01  # metres along the tour
_SHORTEST_LEG = 0.25  # metres: finer than this, rounding the waypoints undoes the refinement
_MOST_DROPPED = 32  # In a row, which bounds the work of thinning.


class Waypoint(NamedTuple):
    point: Point
    distance: float  # Along the tour.
    targets: tuple[str, ...] = ()


def waypoints(tour: Tour, ground: Ground, step: float) -> list[Waypoint]:
    """Return the start, each target, the end, and points at most `step` radians apart on arcs."""
    trajectory = Trajectory(tour)
    line = _along_arcs(trajectory, ground, step)
    line = legal_line(trajectory, ground, line)
    sag = tour.turn_radius * (1 - math.cos(step / 2))
    return _thinned(line, ground, sag / 2)


def legal_line(trajectory: Trajectory, ground: Ground, line: list[Waypoint]) -> list[Waypoint]:
    """Add to waypoints on a tour until the lines between them keep to its airspace.

    A chord cuts inside its arc, which is where a zone is when the tour bends round it. Such a
    chord gives way to the arc's two tangents, or is halved until one of the two fits.
    """
    if len(line) < 2 or not ground.breach([each.point for each in line]):
        return line
    exact = trajectory.poses_at([each.distance for each in line])[:, :2]
    line = [w._replace(point=ground.settle(xy)) for w, xy in zip(line, exact, strict=True)]
    legs = itertools.pairwise(line)
    return [line[0], *(each for leg in legs for each in _legal_leg(trajectory, ground, *leg))]


def _along_arcs(trajectory: Trajectory, ground: Ground, step: float) -> list[Waypoint]:
    tour = trajectory.tour
    visited: dict[int, tuple[str, ...]] = {}
    for name, arrival in zip(tour.targets, tour.arrivals, strict=True):
        visited[arrival] = (*visited.get(arrival, ()), name)
    distances = [0.0]
    targets = [visited.get(0, ())]
    turns = np.abs(np.diff(trajectory.joints[:, 2])).tolist()
    spans = itertools.pairwise(trajectory.joint_distances.tolist())
    for number, (turn, (begin, end)) in enumerate(zip(turns, spans, strict=True), 1):
        if end - distances[-1] > _SAME_PLACE:
            pieces = max(math.ceil(turn / step), 1)
            distances += np.linspace(begin, end, pieces + 1)[1:].tolist()
            targets += [()] * pieces
        targets[-1] += visited.get(number, ())
    points = ground.snap(trajectory.poses_at(distances)[:, :2])
    return list(map(Waypoint, points, distances, targets))


def _legal_leg(
    trajectory: Trajectory, ground: Ground, start: Waypoint, end: Waypoint
) -> list[Waypoint]:
    """Return the waypoints after `start`, up to `end`."""
    zone = ground.breach([start.point, end.point])
    if zone is None:
        return [end]
    tour = trajectory.tour
    length = end.distance - start.distance
    halfway = start.distance + length / 2
    before, middle, after = trajectory.poses_at([start.distance, halfway, end.distance])
    turn = after[2] - before[2]
    outward = math.copysign(1, turn) * np.array([math.sin(middle[2]), -math.cos(middle[2])])
    to_tangents = tour.turn_radius * (1 / math.cos(turn / 2) - 1)
    for shift in (to_tangents, to_tangents + 3 * NUDGE, -3 * NUDGE):
        corner = ground.snap(middle[:2] + shift * outward)[0]
        if not ground.breach([start.point, corner, end.point]):
            return [Waypoint(corner, halfway), end]
    if length < 2 * _SHORTEST_LEG:
        raise InputError(
            f"{tour.vehicle} has no room for straight lines between waypoints beside zone "
            f"{zone!r}, {halfway:,.0f} m into its tour; plan again with another --clearance"
        )
    split = Waypoint(ground.settle(middle[:2]), halfway)
    return _legal_leg(trajectory, ground, start, split) + _legal_leg(trajectory, ground, split, end)


def _thinned(line: Sequence[Waypoint], ground: Ground, tolerance: float) -> list[Waypoint]:
    """Drop the waypoints that a straight line passes anyway."""
    kept = [line[0]]
    dropped = []
    for waypoint, following in itertools.pairwise(line[1:]):
        leg = kept[-1].point, following.point
        dropped.append(waypoint.point)
        if (
            waypoint.targets
            or len(dropped) > _MOST_DROPPED
            or any(square_to_segment(*point, *leg[0], *leg[1]) > tolerance**2 for point in dropped)
            or ground.breach(leg)
        ):
            kept.append(waypoint)
            dropped.clear()
    return kept + list(line[1:][-1:])
