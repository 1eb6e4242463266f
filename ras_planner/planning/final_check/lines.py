"""The final check's own test that lines were flown and areas covered, from the tracks alone."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ras_planner.model import Target, Tour
from ras_planner.planning.final_check.flight import SPAN_TOLERANCE, FlownTour, Places

# Metres beyond a line's radius, or half an area's spacing, that still count as within it.
REACH_TOLERANCE = 0.04
CHORD_ERROR = 0.005  # Metres
SHARE_TOLERANCE = 1e-5
_QUARTER_SIDES = 16


def line_fault(line: Target, flown: FlownTour, segments: range, run_in: bool = True) -> str | None:
    """Say how these segments fail to fly a line from end to end, if they do."""
    ends = flown.places[[segments.start, segments.stop]]
    corners = np.array(line.corners) @ [1, 1j]
    off = min(np.abs(ends - corners[[0, -1]]).max(), np.abs(ends - corners[[-1, 0]]).max())
    if not segments or not off <= line.radius + REACH_TOLERANCE:
        return f"does not fly target {line.id!r} from end to end"
    direct = len(corners) == 2 and not flown.sides[segments].any()
    if not direct and _length_missed(line, [_track(flown, segments)]) > REACH_TOLERANCE:
        return f"strays from target {line.id!r}"
    level = 0.0
    for segment in reversed(range(segments.start if run_in and line.run_in else 0)):
        if level >= line.run_in - SPAN_TOLERANCE:
            break
        if flown.sides[segment] and flown.lengths[segment] > SPAN_TOLERANCE:
            return f"has no straight run-in to target {line.id!r}"
        level += flown.lengths[segment]
    return None


def shares_missed(jobs: Sequence[Target], tours: Sequence[Tour]) -> dict[str, float]:
    """Return, by id, the share of each line or area that the tours' pieces of it leave out."""
    stretches: dict[str, list[tuple[FlownTour, range]]] = {job.id: [] for job in jobs}
    for tour in (tour for tour in tours if tour.spans):
        flown = FlownTour(tour)
        for name, arrival, span in zip(tour.targets, tour.arrivals, tour.spans, strict=True):
            whole = name.rpartition("#")[0]
            if span and whole in stretches:
                stretches[whole].append((flown, flown.span(arrival, span)))
    shares = {}
    for job in jobs:
        if job.area:
            shares[job.id] = _share_uncovered(job, stretches[job.id])
        else:
            missed = _length_missed(job, [_track(*stretch) for stretch in stretches[job.id]])
            whole = shapely.LineString(job.line).length
            shares[job.id] = missed / whole if missed > min(REACH_TOLERANCE, whole / 2) else 0.0
    return shares


def _share_uncovered(area: Target, stretches: Sequence[tuple[FlownTour, range]]) -> float:
    assert area.spacing is not None
    swaths = []
    for flown, segments in stretches:
        for segment in (segment for segment in segments if not flown.sides[segment]):
            ahead = REACH_TOLERANCE * np.exp(1j * flown.yaws[segment])
            start = flown.places[segment] - ahead
            end = flown.places[segment + 1] + ahead
            left = 1j * ahead * (1 + area.spacing / 2 / REACH_TOLERANCE)
            swaths.append(
                shapely.Polygon(_rows([start - left, end - left, end + left, start + left]))
            )
    shape = shapely.Polygon(area.area, area.holes)
    return shape.difference(shapely.union_all(swaths)).area / shape.area


def _length_missed(line: Target, tracks: Sequence[Places]) -> float:
    """Return the metres of a line that lie beyond its radius from every track."""
    reach = line.radius + REACH_TOLERANCE
    # Enough sides that the polygon which stands for a circle lies within the chords' error of it.
    sides = max(_QUARTER_SIDES, math.ceil(math.pi / 4 * math.sqrt(reach / CHORD_ERROR / 2)))
    near = [shapely.LineString(_rows(track)).buffer(reach, sides) for track in tracks]
    corners = np.array(line.corners)
    own_sides = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
    covered = shapely.union_all(near)
    shapely.prepare(covered)
    doubtful = own_sides[~shapely.covers(covered, own_sides)]
    return float(shapely.length(shapely.difference(doubtful, covered)).sum())


def _track(flown: FlownTour, segments: range) -> Places:
    return np.append(flown.places[segments.start], flown.chords(np.array(segments), CHORD_ERROR)[1])


def _rows(places: Sequence[complex] | Places) -> np.ndarray:
    return np.column_stack([np.real(places), np.imag(places)])
