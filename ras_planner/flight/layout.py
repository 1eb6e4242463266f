"""Where along a whole flight its waypoints go."""

import itertools
import math
from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.flight.surveying import SAME_PLACE, SurveyJobs
from ras_planner.model import Trajectory, WholeFlight
from ras_planner.model.trajectory import Corners, Floats

# An autopilot begins a turn before the arc does and ends it after, so it needs waypoints there.
_BESIDE_ARC_SECONDS = 1.5
_LEAST_LEG_SECONDS = 0.7
_LEAST_HELD_SECONDS = 3.0  # A shorter straight between the turns of a line is part of them.
_GENTLE_TURN = math.radians(2)  # An arc of less counts as straight.


class WaypointSite(NamedTuple):
    """Where a waypoint goes. One that is `held` keeps a pass straight, and may not be moved."""

    distance: float
    targets: tuple[str, ...]
    held: bool


def lay_out(flight: WholeFlight, jobs: SurveyJobs, step: float, bump: float) -> list[WaypointSite]:
    """Return one at each target and at the top of the climb, and one every `step` radians of arc.

    Corners of the profile that stand out by less than `bump` metres get none.
    """
    path = flight.path
    trajectory = Trajectory(path)
    spacing = max(step * path.turn_radius, _LEAST_LEG_SECONDS * path.speed)
    stops = _targets_and_ends(flight)
    taken = sorted(stops)

    def take(distance: float, room: float) -> bool:
        after = bisect(taken, distance)
        inside = 0 < after < len(taken)
        if inside and min(distance - taken[after - 1], taken[after] - distance) > room:
            taken.insert(after, distance)
            return True
        return False

    straights = list(jobs.straights(least=_LEAST_HELD_SECONDS * path.speed))
    for each in jobs.passes:
        take(each.begins, SAME_PLACE)
    for distance in itertools.chain(*straights):
        take(distance, _LEAST_LEG_SECONDS * path.speed / 2)
    overruns = [
        (each.ends, each.ends + each.early)
        for each in jobs.passes
        if bisect(taken, each.ends + SAME_PLACE) == bisect(taken, each.ends + each.early)
        and take(each.ends + each.early, SAME_PLACE)
    ]

    turns = _turning_stretches(trajectory, spacing)
    for corner in _corners(path.heights, bump):
        if not _within(overruns, corner):
            take(corner, spacing / 2)
    held = straights + overruns
    for corner in turns.ravel().tolist():
        if not _within(held, corner):
            take(corner, spacing / 2)
    distances = taken[:1]
    for begin, end in itertools.pairwise(taken):
        middle = (begin + end) / 2
        turning = np.searchsorted(turns.ravel(), middle) % 2 and not _within(held, middle)
        pieces = max(round((end - begin) / spacing), 1) if turning else 1
        distances += [*np.linspace(begin, end, pieces + 1)[1:-1].tolist(), end]
    return [WaypointSite(each, stops.get(each, ()), _within(held, each)) for each in distances]


def _targets_and_ends(flight: WholeFlight) -> dict[float, tuple[str, ...]]:
    latest = flight.path.segments[0].length if flight.take_off else 0.0
    stops: dict[float, tuple[str, ...]] = {latest: ()}
    for name, distance, _ in Trajectory(flight.path).arrivals():
        if distance - latest > SAME_PLACE:
            latest = distance
        stops[latest] = (*stops.get(latest, ()), name)
    if flight.reaches_circuit - latest > SAME_PLACE:
        stops[flight.reaches_circuit] = ()
    return stops


def _within(stretches: Sequence[tuple[float, float]], distance: float) -> bool:
    return any(begin - SAME_PLACE <= distance <= end + SAME_PLACE for begin, end in stretches)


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
