"""How much of each line and area a plan covers, and what it leaves."""

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ras_planner.model import Plan, Target, Tour, Trajectory
from ras_planner.model.target import is_piece, whole_id
from ras_planner.model.trajectory import Floats
from ras_planner.planning.cut import share_in_words

if TYPE_CHECKING:
    import shapely

_ON_THE_LINE = 0.01  # metres
_SPECK = 1e-4  # Square metres. Rounding leaves such where a pass ends at a corner.


class Coverage(NamedTuple):
    """One line or area. `missing` is the part of its `shape` that no flown piece covers."""

    name: str
    shape: "shapely.Geometry"
    flown: Sequence[Target]
    missing: "shapely.Geometry"

    @property
    def is_area(self) -> bool:
        return self.shape.area > 0

    @property
    def share_missing(self) -> float:
        if self.is_area:
            return self.missing.area / self.shape.area
        return self.missing.length / self.shape.length

    @property
    def verdict(self) -> str:
        verb = "covered" if self.is_area else "flown"
        if self.missing.is_empty:
            return f"all {verb}"
        return f"{share_in_words(self.share_missing)} not {verb}" if self.flown else f"not {verb}"


class Stretch(NamedTuple):
    """The part of a tour that flies one piece, in metres along it."""

    piece: str
    begin: float
    end: float


class Owners:
    """Tells which of the user's targets a name in a plan belongs to.

    Pieces that the user gave, as the passes of a ground station's survey, count as one target.
    """

    def __init__(self, targets: Iterable[Target]) -> None:
        self._wholes = {target.id for target in targets if not is_piece(target)}

    def __call__(self, name: str) -> str:
        while name not in self._wholes and (whole := whole_id(name)) != name:
            name = whole
        return name


def plan_coverage(targets: Sequence[Target], plan: Plan) -> list[Coverage]:
    flown = {name for tour in plan.tours for name in tour.targets}
    return coverage_of(targets, plan.pieces, flown, [left.id for left in plan.unassigned])


def coverage_of(
    targets: Sequence[Target],
    pieces: Sequence[Target],
    flown: Collection[str],
    left_out: Iterable[str],
) -> list[Coverage]:
    """Return the coverage of each line and area among `targets` by the pieces named as `flown`."""
    if not any(target.line or target.area for target in targets):
        return []
    owner = Owners(targets)
    jobs: dict[str, list[Target]] = {}
    for target in targets:
        if target.line or target.area:
            jobs.setdefault(owner(target.id), []).append(target)
    done: dict[str, list[Target]] = {}
    for piece in pieces:
        if piece.id in flown:
            done.setdefault(owner(piece.id), []).append(piece)
    lacking = set(map(owner, left_out))
    return [_coverage(name, own, done.get(name, []), name in lacking) for name, own in jobs.items()]


def stretches(tour: Tour) -> list[Stretch]:
    if not tour.spans:
        return []
    ends = Trajectory(tour).target_distances.tolist()
    return [
        Stretch(name, max(end - span, 0.0), end)
        for name, span, end in zip(tour.targets, tour.spans, ends, strict=True)
        if span
    ]


def swath(piece: Target) -> Floats | None:
    """Return the four corners of what a pass covers, or None for a piece that is no pass."""
    if piece.spacing is None or len(piece.corners) != 2:
        return None
    first, last = np.array(piece.corners)
    east, north = (last - first) * (piece.spacing / 2 / np.hypot(*(last - first)))
    left = np.array([-north, east])
    return np.array([first - left, last - left, last + left, first + left])


def outlines(shape: "shapely.Geometry") -> list[list[Floats]]:
    """Return each part of a shape: a line, or an outline and then its holes, wound against it."""
    import shapely
    from shapely.geometry.polygon import orient

    return [
        [
            shapely.get_coordinates(line)
            for line in (shapely.get_rings(orient(part)) if part.area else [part])
        ]
        for part in shapely.get_parts(shape)
        if not part.is_empty
    ]


def _coverage(name: str, jobs: Sequence[Target], flown: Sequence[Target], lacks: bool) -> Coverage:
    import shapely  # Slow to import, and most scenarios have only points.

    from ras_planner.survey import areas

    job = jobs[0]
    shape = areas.shape_of(job) if job.area else shapely.MultiLineString([j.corners for j in jobs])
    if not flown:
        return Coverage(name, shape, flown, shape)
    if not lacks:
        return Coverage(name, shape, flown, shapely.Polygon())
    if job.area and job.spacing:
        passes = np.array([piece.corners for piece in flown]) @ [1, 1j]
        parts = shapely.get_parts(shape - areas.swept_by(passes, job.spacing))
        missing = shapely.MultiPolygon([part for part in parts if part.area > _SPECK])
        return Coverage(name, shape, flown, missing)
    # A piece may stray from its line by as much as the line's radius exceeds its own.
    near = [
        shapely.LineString(piece.corners).buffer(max(job.radius - piece.radius, 0) + _ON_THE_LINE)
        for piece in flown
    ]
    return Coverage(name, shape, flown, shape - shapely.union_all(near))
