"""Joining a path from wherever the vehicle is, without leaving any of it out.

A path that is planned in flight starts where the vehicle was when planning began. A `Path` does
not say which of its poses are targets, so no part of it may be skipped unless the vehicle has
passed close by, or will on its way to the path.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ras_planner.dubins.paths import shortest_path
from ras_planner.model import Point, Pose, Tour, Trajectory
from ras_planner.sim.smooth_path import SmoothPath

# Where to try to meet the path, in turn radii past the part already flown.
MEETING_POINTS = (0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0)
# Within this share of the tolerance of the path, a vehicle simply steers on.
ON_PATH = 0.5


def rejoin(
    route: SmoothPath,
    pose: Pose,
    trail: Sequence[Point],
    radius: float,
    spare: float,
    tolerance: float,
) -> tuple[SmoothPath, float]:
    """Return the route to fly from `pose`, and how far along it the vehicle is.

    A way back to the first part not yet flown turns `spare` wider than `radius`: it is often
    a full loop, in which a vehicle that rolls slowly needs room to correct.
    """
    flown = _flown(route, [*trail, (pose.x, pose.y)], tolerance)
    # The trail covers the path up to about one tolerance ahead of the vehicle.
    x, y, heading = route.pose_at(flown)
    along = (pose.x - x) * math.cos(heading) + (pose.y - y) * math.sin(heading)
    progress = max(flown + max(min(along, tolerance), -2 * tolerance), 0.0)
    nearest = route.pose_at(progress)
    # In a turn at the limit, an error of course cannot be corrected and grows to this distance.
    drift = 2 * radius * abs(math.remainder(pose.yaw - nearest.yaw, math.tau))
    if math.dist(pose[:2], nearest[:2]) + drift <= ON_PATH * tolerance:
        return route, progress

    options = []
    for meeting in {min(flown + radii * radius, route.length) for radii in MEETING_POINTS}:
        turn = radius + spare if meeting == flown else radius
        segments = tuple(shortest_path(pose, route.pose_at(meeting), turn))
        leg = Tour("", pose, turn, segments=segments)
        rows = np.insert(Trajectory(leg).polyline().poses, 2, route.altitude_at(meeting), axis=1)
        if meeting == flown or _stands_in_for(rows, route, flown, meeting, tolerance):
            options.append((leg.length - meeting, meeting, rows))
    _, meeting, rows = min(options, key=lambda option: option[:2])
    return SmoothPath(np.concatenate([rows, route.after(meeting)])), 0.0


def _flown(route: SmoothPath, trail: Sequence[Point], tolerance: float) -> float:
    """Return how much of the route the vehicle has covered since it was last at its start."""
    points = np.array(trail)
    at_start = np.flatnonzero(np.hypot(*(points - route.pose_at(0)[:2]).T) <= tolerance)
    if not len(at_start):
        return 0.0
    # Back to where that last pass began.
    gaps = np.flatnonzero(np.diff(at_start) > 1)
    points = points[at_start[gaps[-1] + 1 if len(gaps) else 0] :]
    reach = min(float(np.hypot(*np.diff(points, axis=0).T).sum()), route.length)
    rows = route.between(0.0, reach, tolerance / 2)
    covered = _near(rows, points, tolerance)
    if covered.all():
        return reach
    return max(int(np.argmin(covered)) - 1, 0) * reach / max(len(rows) - 1, 1)


def _stands_in_for(
    leg: NDArray[np.float64], route: SmoothPath, start: float, end: float, tolerance: float
) -> bool:
    """Whether flying `leg` passes close to all of the route between two distances."""
    lead_in = SmoothPath(leg)
    # A longer leg is no short cut, and need not be sampled.
    if not 0 < lead_in.length < 2 * (end - start):
        return False
    passed = lead_in.between(0.0, lead_in.length, tolerance / 2)
    return bool(_near(route.between(start, end, tolerance / 2), passed, tolerance).all())


def _near(
    rows: NDArray[np.float64], others: NDArray[np.float64], distance: float
) -> NDArray[np.bool_]:

    return KDTree(others[:, :2]).query(rows[:, :2])[0] <= distance
