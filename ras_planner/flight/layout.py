"""Where along a whole flight its waypoints go."""

import itertools
import math
from bisect import bisect

import numpy as np
import shapely

from ras_planner.model import Trajectory, WholeFlight
from ras_planner.model.trajectory import Corners, Floats

_SAME_PLACE = 0.01  # Metres along the path
# An autopilot begins a turn before the arc does and ends it after, so it needs waypoints there.
_BESIDE_ARC_SECONDS = 1.5
_LEAST_LEG_SECONDS = 0.7
_GENTLE_TURN = math.radians(2)  # An arc of less counts as straight.


def lay_out(flight: WholeFlight, step: float, bump: float) -> list[tuple[float, tuple[str, ...]]]:
    """Return each waypoint's distance along the path, and its targets.

    There is one at each target and at the top of the climb, and one every `step` radians of arc.
    Corners of the profile that stand out by less than `bump` metres get none.
    """
    path = flight.path
    trajectory = Trajectory(path)
    spacing = max(step * path.turn_radius, _LEAST_LEG_SECONDS * path.speed)
    first = path.segments[0].length if flight.take_off else 0.0
    stops: dict[float, tuple[str, ...]] = {first: ()}
    latest = first
    for name, distance, _ in trajectory.arrivals():
        if distance - latest > _SAME_PLACE:
            latest = distance
        stops[latest] = (*stops.get(latest, ()), name)
    if flight.reaches_circuit - latest > _SAME_PLACE:
        stops[flight.reaches_circuit] = ()

    turns = _turning_stretches(trajectory, spacing)
    corners = _corners(path.heights, bump) + turns.ravel().tolist()
    taken = sorted(stops)
    for corner in corners:
        after = bisect(taken, corner)
        inside = 0 < after < len(taken)
        if inside and min(corner - taken[after - 1], taken[after] - corner) > spacing / 2:
            taken.insert(after, corner)
    distances = taken[:1]
    for begin, end in itertools.pairwise(taken):
        turning = np.searchsorted(turns.ravel(), (begin + end) / 2) % 2
        pieces = max(round((end - begin) / spacing), 1) if turning else 1
        distances += [*np.linspace(begin, end, pieces + 1)[1:-1].tolist(), end]
    return [(distance, stops.get(distance, ())) for distance in distances]


def _corners(heights: Corners, bump: float) -> list[float]:
    if bump:
        heights = shapely.LineString(heights).simplify(bump, preserve_topology=False).coords
    return [distance for distance, _ in heights]


def _turning_stretches(trajectory: Trajectory, spacing: float) -> Floats:
    """Return rows of where each stretch of turning begins and ends."""
    tour = trajectory.tour
    beside = _BESIDE_ARC_SECONDS * (tour.speed + (tour.wind.speed if tour.wind else 0.0))
    turns = np.abs(np.diff(trajectory.joints[:, 2])).tolist()
    spans = itertools.pairwise(trajectory.joint_distances.tolist())
    stretches: list[list[float]] = []
    for turn, (begin, end) in zip(turns, spans, strict=True):
        if turn < _GENTLE_TURN:
            continue
        if stretches and begin - beside < stretches[-1][1] + spacing:
            stretches[-1][1] = end + beside
        else:
            stretches.append([begin - beside, end + beside])
    return np.array(stretches).reshape(-1, 2)
