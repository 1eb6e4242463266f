"""The pieces into which a line or an area was cut. Once any is flown, a mission keeps to them."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ras_planner.model import Target, Unassigned, Zone
from ras_planner.model.target import whole_id

_REST = "#rest"  # In the id of what is left of a job, before it is cut in its turn
_SLIVER = 0.1  # Metres. What is left is worth flying only if it is wider or longer than this.


@dataclass(frozen=True)
class CutJob:
    """`uncovered` says what was kept from being cut into pieces, and `zones` marks what kept it."""

    job: Target
    pieces: tuple[Target, ...]
    uncovered: tuple[Unassigned, ...] = ()
    zones: tuple[str, ...] = ()


def cuts_of(
    given: Sequence[Target],
    pieces: Iterable[Target],
    uncovered: Iterable[Unassigned],
    zones: Collection[str],
) -> list[CutJob]:
    """Sort a plan's pieces, and what it could not cover, by the targets that they were cut from."""
    names = {target.id for target in given}
    own_pieces = defaultdict(list)
    own_rest = defaultdict(list)
    for piece in (piece for piece in pieces if piece.id not in names):
        own_pieces[whole_id(piece.id)].append(piece)
    for left in uncovered:
        own_rest[whole_id(left.id)].append(left)
    return [
        CutJob(
            target,
            tuple(own_pieces[target.id]),
            tuple(own_rest[target.id]),
            tuple(sorted(zones)) if own_rest[target.id] else (),
        )
        for target in given
        if target.id in own_pieces or target.id in own_rest
    ]


def with_piece_cut(whole: CutJob, part: CutJob) -> CutJob:
    """Put in the place of one of a job's pieces those into which that has been cut."""
    pieces = [
        each
        for piece in whole.pieces
        for each in (part.pieces if piece.id == part.job.id else [piece])
    ]
    return replace(
        whole,
        pieces=tuple(pieces),
        uncovered=whole.uncovered + part.uncovered,
        zones=_zones_of(whole, part),
    )


def with_rest_cut(whole: CutJob, rest: CutJob) -> CutJob:
    """Add the pieces of what a job had left. What these leave replaces what was left before."""
    batch = rest.job.id.rpartition("-")[0]
    names = [piece.id for piece in whole.pieces] + [left.id for left in whole.uncovered]
    if not any(name.startswith(f"{batch}-") for name in names):  # It is the first of its batch.
        whole = replace(whole, uncovered=(), zones=())
    return replace(
        whole,
        pieces=whole.pieces + rest.pieces,
        uncovered=whole.uncovered + rest.uncovered,
        zones=_zones_of(whole, rest),
    )


def zone_marks(zones: Iterable[Zone], settings: object) -> set[str]:
    """Return a mark for each zone, which changes with it and with the settings that bear on it."""
    return {hashlib.sha256(repr((zone, settings)).encode()).hexdigest()[:12] for zone in zones}


def job_with_rest(name: str) -> str:
    """Return the id of the job that a target is the rest of, or nothing."""
    return name.rpartition(_REST)[0]


def rests_of(job: Target, cut: CutJob) -> list[Target]:
    """Return as lines or areas what none of a job's pieces flies or covers."""
    import shapely  # Slow to import, and most missions have no lines or areas.

    lines = [shapely.LineString(piece.line) for piece in cut.pieces]
    shapes: list[dict[str, Any]]
    if job.area and job.spacing:
        swaths = shapely.buffer(lines, job.spacing / 2 + _SLIVER, cap_style="flat")
        left = shapely.Polygon(job.area, job.holes).difference(shapely.union_all(swaths))
        (x, y), (to_x, to_y) = cut.pieces[0].corners
        direction = math.degrees(math.atan2(to_x - x, to_y - y)) % 360
        shapes = [
            {
                "area": part.exterior.coords,
                "holes": [hole.coords for hole in part.interiors],
                "direction_deg": direction,
            }
            for part in shapely.get_parts(left)
            if not part.buffer(-_SLIVER).is_empty
        ]
    else:
        # A piece that keeps near its line has used some of the radius already.
        reaches = [job.radius - piece.radius + _SLIVER for piece in cut.pieces]
        left = shapely.LineString(job.line).difference(
            shapely.union_all(shapely.buffer(lines, reaches))
        )
        parts = shapely.get_parts(shapely.line_merge(left, directed=True))
        shapes = [{"line": part.coords} for part in parts if part.length > _SLIVER]
    batch = f"{job.id}{_REST}{len(cut.pieces)}"
    return [replace(job, id=f"{batch}-{n}", **shape) for n, shape in enumerate(shapes, 1)]


def pieces_for(job: Target, cut: CutJob) -> list[Target]:
    """Return the pieces with what may change in a job while its shape does not."""
    wishes = ("priority", "vehicles", "trigger_distance")
    changes = {name: getattr(job, name) for name in wishes}
    return [
        piece
        if all(getattr(piece, name) == changes[name] for name in wishes)
        else replace(piece, **changes)
        for piece in cut.pieces
    ]


def shape_of(target: Target) -> object:
    """Return what makes a target the same one, beyond its id and its place."""
    return (
        target.radius,
        target.line,
        target.area,
        target.holes,
        target.spacing,
        target.direction_deg,
        target.run_in,
    )


def _zones_of(*cuts: CutJob) -> tuple[str, ...]:
    return tuple(sorted({mark for cut in cuts for mark in cut.zones}))
