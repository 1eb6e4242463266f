"""The pieces into which a line or an area was cut. Once any is flown, a mission keeps to them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ras_planner.model import Target, Unassigned
from ras_planner.model.target import whole_id


@dataclass(frozen=True)
class CutJob:
    """`uncovered` says what zones have kept from being cut into pieces."""

    job: Target
    pieces: tuple[Target, ...]
    uncovered: tuple[Unassigned, ...] = ()


def cuts_of(
    given: Sequence[Target], pieces: Iterable[Target], uncovered: Iterable[Unassigned]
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
        CutJob(target, tuple(own_pieces[target.id]), tuple(own_rest[target.id]))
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
    return replace(whole, pieces=tuple(pieces), uncovered=whole.uncovered + part.uncovered)


def pieces_for(job: Target, cut: CutJob) -> list[Target]:
    """Return the pieces with what may change in a job while its shape does not."""
    wishes = ("priority", "vehicles", "trigger_distance")
    changes = {name: getattr(job, name) for name in wishes}
    if all(getattr(piece, name) == changes[name] for piece in cut.pieces[:1] for name in wishes):
        return list(cut.pieces)
    return [replace(piece, **changes) for piece in cut.pieces]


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
