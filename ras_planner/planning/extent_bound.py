"""What lines and areas prove of a plan's length, whichever passes it flies.

A metre of straight flight covers no more of an area than its spacing, and a line with no radius
must be flown at its full length. Where such jobs lie too far apart for one metre to serve two,
these lengths add up, and so does the flight from a start to the nearest and from there to a home.
"""

import math
from collections import defaultdict
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ras_planner.allocation.roster import Roster
from ras_planner.model import Scenario, Target
from ras_planner.model.target import whole_id
from ras_planner.planning.cut import Cut
from ras_planner.planning.final_check.lines import REACH_TOLERANCE
from ras_planner.survey.areas import shape_of, swept_by

LEAST_DETAIL = 0.002  # Of a shape's length: a corner that stands out by less proves little.
CORNER_CUTTING = 0.001  # Of a line's length: the most that rounding its slightest bends saves


class Extent(NamedTuple):
    """Every point of `shape` has some of the plan within `reach`."""

    shape: shapely.Geometry
    reach: float
    spacing: float | None = None  # Of an area

    @property
    def is_exact_line(self) -> bool:
        return self.spacing is None and self.reach == 0


def extents_of(cut: Cut, left_out: Container[str]) -> list[Extent]:
    """Return the lines and areas as given; or of those not done whole, what the pieces do."""
    flown: dict[str, list[Target]] = defaultdict(list)
    unfinished = set(cut.shares_left)
    given = {target.id for target in cut.given.targets}
    for piece in (target for target in cut.scenario.targets if target.line):
        name = piece.id if piece.id in given else whole_id(piece.id)
        if piece.id in left_out:
            unfinished.add(name)
        else:
            flown[name].append(piece)
    extents = []
    for job in (job for job in cut.given.targets if job.id in flown):
        if job.area and job.spacing:
            shape = shape_of(job)
            if job.id in unfinished:
                passes = np.array([piece.line for piece in flown[job.id]]) @ [1, 1j]
                shape = shape.intersection(swept_by(passes, job.spacing))
            extents.append(Extent(shape, job.spacing / 2, job.spacing))
        elif job.id in unfinished:
            # A piece's own corners may lie as far from the line as its radius.
            extents += [Extent(shapely.LineString(p.line), 2 * job.radius) for p in flown[job.id]]
        else:
            extents.append(Extent(shapely.LineString(job.line), job.radius))
    return [extent for extent in extents if not extent.shape.is_empty]


def least_length(scenario: Scenario, extents: Sequence[Extent]) -> float:
    if not extents:
        return 0.0
    shapes = np.array([extent.shape for extent in extents])
    reaches = np.array([extent.reach for extent in extents]) + REACH_TOLERANCE
    roster = Roster(scenario)

    def least_way_from(places: np.ndarray) -> float:
        bases = shapely.multipoints(np.column_stack([places.real, places.imag]))
        return max(float((shapely.distance(shapes, bases) - reaches).min()), 0.0)

    again = [vehicle.turnaround is not None for vehicle in scenario.vehicles]
    transit = least_way_from(np.append(roster.starts, roster.homes[again]))
    transit += least_way_from(roster.homes)
    return transit + math.fsum(_length_within(group) for group in _groups(extents))


def witnesses(extents: Sequence[Extent]) -> list[Target]:
    """Return footprints that every plan visits: the main corners of the lines and areas."""
    found: list[Target] = []
    for shape, reach, _ in extents:
        outline = shape.simplify(reach + LEAST_DETAIL * shape.length)
        for x, y in np.unique(shapely.get_coordinates(outline), axis=0).tolist():
            found.append(Target(f"{len(found)}", x, y, radius=reach + REACH_TOLERANCE))
    return found


def _groups(extents: Sequence[Extent]) -> list[list[Extent]]:
    """Group the extents so that no place is within reach of two groups."""
    shapes = [extent.shape for extent in extents]
    reaches = np.array([extent.reach for extent in extents]) + REACH_TOLERANCE
    # Of any two that overlap, the one that reaches further finds the other.
    a, b = shapely.STRtree(shapes).query(shapes, "dwithin", distance=2 * reaches)
    touching = coo_matrix((np.ones(len(a)), (a, b)), shape=(len(shapes),) * 2)
    count, labels = connected_components(touching, directed=False)
    groups: list[list[Extent]] = [[] for _ in range(count)]
    for extent, label in zip(extents, labels, strict=True):
        groups[label].append(extent)
    return groups


def _length_within(group: Sequence[Extent]) -> float:
    """Return a length that the plan has within reach of these, which may share any of it."""
    exact = [extent.shape for extent in group if extent.is_exact_line]
    lengths = [_without_overlaps(exact) if exact else 0.0]
    for spacing in {extent.spacing for extent in group if extent.spacing}:
        finer = [each.shape for each in group if each.spacing and each.spacing <= spacing]
        lengths.append(shapely.union_all(finer).area / (spacing + 2 * REACH_TOLERANCE))
    return max(lengths)


def _without_overlaps(lines: Sequence[shapely.Geometry]) -> float:
    """Return the length of a path along some lines, where those that coincide count once.

    It is measured by the area within a hair of them, as rounding keeps such lines apart.
    """
    near = shapely.union_all(shapely.buffer(lines, REACH_TOLERANCE, cap_style="flat"))
    return near.area / (2 * REACH_TOLERANCE) * (1 - CORNER_CUTTING)
