"""Pieces of lines and areas at the start of a new tour: one that is under way is finished."""

from collections.abc import Mapping
from dataclasses import replace

from ras_planner.model import Target, Tour, Trajectory

_CHORD_ERROR = 0.01  # metres
_ON_ITS_TRACK = 0.05  # Metres within which a tour flies the chords of its own track
_NOTHING_LEFT = 0.01  # metres


def end_of_piece(
    course: Trajectory, length: float, wanted: Mapping[str, Target], near: float
) -> float | None:
    """Return the end of the wanted piece that a lead-in would stop in, or `near` to."""
    tour = course.tour
    for name, end, span in zip(
        tour.targets, course.target_distances.tolist(), tour.spans, strict=False
    ):
        if end > length and span and name in wanted:
            return end if end - span - wanted[name].run_in - near < length else None
    return None


def with_rest_of(piece: Target, lead_in: Tour) -> tuple[Tour, Target] | None:
    """Return a lead-in that finishes a piece, and what it has still to fly of that, as a line."""
    if piece.id not in lead_in.targets:
        return None
    index = lead_in.targets.index(piece.id)
    trajectory = Trajectory(lead_in)
    end = float(trajectory.target_distances[index])
    span = min(lead_in.spans[index], end)
    if span < _NOTHING_LEFT:
        return None
    _, stretch = Trajectory(trajectory.split(end)[0]).split(end - span)
    corners = Trajectory(stretch).polyline(_CHORD_ERROR).points.tolist()
    if len(piece.corners) == 2:
        rest = replace(piece, line=[corners[0], corners[-1]], run_in=0.0)
    else:  # It may be in a loop, off the line itself.
        rest = replace(piece, line=corners, radius=piece.radius + _ON_ITS_TRACK, run_in=0.0)
    spans = (*lead_in.spans[:index], span, *lead_in.spans[index + 1 :])
    return replace(lead_in, spans=spans), rest
