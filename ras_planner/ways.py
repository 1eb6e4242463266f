"""The ways in which each job can be visited. The search and the router choose among these.

A job is something to visit. A way is entered at one pose and left at another, flying straight
between them. Way `k ^ REVERSE` is way `k` flown backwards, which lets the search turn a stretch of
a tour round. The ways of a point are headings over it, so each is left where it is entered.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from ras_planner.model import Scenario
from ras_planner.model.trajectory import Floats

Flags = NDArray[np.bool_]

WAYS = 16  # For each job: the costs of so many fill one SIMD register.
REVERSE = WAYS // 2
HEADING_STEP = math.tau / WAYS
TURNED_ROUND = np.array([0.0, 0.0, math.pi])


class Ways(NamedTuple):
    entries: Floats  # [job, way]: x, y and yaw
    offered: Flags  # [job, way]
    adjustable: Flags  # [job]: it is a point that may also be flown at any heading between

    @property
    def exits(self) -> Floats:
        """By [job, way]: a way is left where its reverse is entered."""
        return np.roll(self.entries, REVERSE, axis=1) - TURNED_ROUND

    @property
    def first_headings(self) -> Floats:
        return self.entries[:, 0, 2]

    def take(self, jobs: ArrayLike) -> "Ways":
        rows = np.asarray(jobs)
        return Ways(self.entries[rows], self.offered[rows], self.adjustable[rows])

    def turned_to(self, first_headings: Floats) -> "Ways":
        """Return these ways, with those of each adjustable job starting from another heading."""
        turned = _headings_over(self.entries[:, 0, :2], first_headings)
        return self._replace(entries=np.where(self.adjustable[:, None, None], turned, self.entries))


def ways_of(scenario: Scenario, suggested: Mapping[int, float] | None = None) -> Ways:
    """Return the ways of the jobs that `job_points` lists.

    A point's first heading is the required one; or else the one `suggested` for that job, as along
    a wall close by; or else the bearing to its nearest neighbour.
    """
    points = job_points(scenario)
    starts = len(scenario.targets) + np.arange(len(scenario.vehicles))
    visited = np.delete(np.arange(len(points)), starts)
    first = np.zeros(len(points))
    first[visited] = nearest_bearings(points[visited])[0]
    for job, heading in (suggested or {}).items():
        first[job] = heading
    required = [target.yaw for target in scenario.targets]
    required += [vehicle.yaw for vehicle in scenario.vehicles]
    required += [None] * len(scenario.vehicles)
    adjustable = np.array([yaw is None for yaw in required])
    first[~adjustable] = [yaw for yaw in required if yaw is not None]
    offered = np.ones((len(points), WAYS), dtype=bool)
    offered[~adjustable, 1:] = False
    return Ways(_headings_over(points, first), offered, adjustable)


def job_points(scenario: Scenario) -> Floats:
    """Return where the targets lie, then the vehicles' starts, then their ends."""
    places = [(target.x, target.y) for target in scenario.targets]
    places += [(vehicle.x, vehicle.y) for vehicle in scenario.vehicles]
    places += [vehicle.end for vehicle in scenario.vehicles]
    return np.array(places, dtype=float)


def poses_over(point: ArrayLike, headings: ArrayLike) -> Floats:
    """Return a pose at one point for each heading: further ways to visit an adjustable job."""
    return np.column_stack([np.tile(point, (np.size(headings), 1)), headings])


def nearest_bearings(points: Floats) -> tuple[Floats, Floats]:
    """Return the bearing and distance from each point to the nearest other place.

    Among a point's headings, that bearing lets close pairs and the rows of a grid be flown
    straight through, where a heading a few degrees off would need a loop.
    """
    places, place = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    if len(places) < 2:
        return np.zeros(len(points)), np.zeros(len(points))
    rows = np.column_stack([places.real, places.imag])
    apart, other = KDTree(rows).query(rows, k=2)
    return np.angle(places[other[:, 1]] - places)[place], apart[place, 1]


def _headings_over(points: Floats, first_headings: Floats) -> Floats:
    entries = np.empty((len(points), WAYS, 3))
    entries[:, :, :2] = points[:, None]
    entries[:, :, 2] = first_headings[:, None] + HEADING_STEP * np.arange(WAYS)
    return entries
