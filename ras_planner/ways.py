"""The ways in which each job can be visited. The search and the router choose among these.

A job is something to visit. A way is entered at one pose and left at another. Way `k ^ REVERSE` is
way `k` flown backwards, which lets the search turn a stretch of a tour round. The ways of a point
are headings over it, so each is left where it is entered. A line has two, `LINE_WAYS`, and each
takes in its run-in at both ends.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from ras_planner.model import Scenario, Target
from ras_planner.model.trajectory import Floats

Flags = NDArray[np.bool_]

WAYS = 16  # For each job: the costs of so many fill one SIMD register.
REVERSE = WAYS // 2
LINE_WAYS = [0, REVERSE]  # From its first corner, and from its last
HEADING_STEP = math.tau / WAYS
TURNED_ROUND = np.array([0.0, 0.0, math.pi])
# Passes are in line with each other if they differ by no more than rounding.
IN_LINE_METRES = 1e-6
IN_LINE_RADIANS = 1e-9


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
    entries = _headings_over(points, first)
    lines = lines_among(scenario.targets)
    entries[lines] = np.repeat(line_entries([scenario.targets[i] for i in lines]), REVERSE, axis=1)
    offered[lines] = np.isin(np.arange(WAYS), LINE_WAYS)
    adjustable[lines] = False
    return Ways(entries, offered, adjustable)


def job_points(scenario: Scenario) -> Floats:
    """Return where the targets lie, then the vehicles' starts, then their ends."""
    places = [middle_of(target) for target in scenario.targets]
    places += [(vehicle.x, vehicle.y) for vehicle in scenario.vehicles]
    places += [vehicle.end for vehicle in scenario.vehicles]
    return np.array(places, dtype=float)


def middle_of(target: Target) -> tuple[float, float]:
    """Return where a point lies, or the place midway between the ends of a line."""
    if target.line is None:
        return target.x, target.y
    x, y = target.line[-1]
    return (target.x + x) / 2, (target.y + y) / 2


def lines_among(targets: Sequence[Target]) -> list[int]:
    return [index for index, target in enumerate(targets) if target.line is not None]


def line_entries(lines: Sequence[Target]) -> Floats:
    """By [line, each of `LINE_WAYS`]: the pose at which its run-in begins."""
    corners = [(*line.corners[:2], *line.corners[:-3:-1]) for line in lines]
    ends, inner = (np.reshape(corners, (-1, 2, 2, 2)) @ [1, 1j]).transpose(2, 0, 1)
    yaws = np.angle(inner - ends)
    places = ends - np.reshape([line.run_in for line in lines], (-1, 1)) * np.exp(1j * yaws)
    return np.stack([places.real, places.imag, yaws], axis=-1)


def line_lengths(targets: Sequence[Target]) -> Floats:
    """Return the length of each target's line and run-in: 0 for a point."""
    lengths = np.zeros(len(targets))
    for index in lines_among(targets):
        line = targets[index]
        lengths[index] = line.run_in + sum(map(math.dist, line.corners, line.corners[1:]))
    return lengths


def outermost_points(scenario: Scenario) -> Floats:
    """Return `job_points`, and the corners of each line and of its run-ins."""
    lines = [scenario.targets[index] for index in lines_among(scenario.targets)]
    entries = line_entries(lines)[..., :2].reshape(-1, 2)
    return np.vstack([job_points(scenario), entries, *(line.corners for line in lines)])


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
