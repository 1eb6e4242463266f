"""What flown tracks have covered, from their points alone. A track has rows of (x, y)."""

import numpy as np
import shapely

TRACKING = 1.0  # metres
_STRAIGHT = 1e-3  # radians a metre: a camera on a tighter curve is banked


def share_uncovered(area, tracks):
    """Return the share of an area that lies under no straight stretch of any track."""
    lines = [line for track in tracks for line in _straight_stretches(track)]
    swaths = shapely.buffer(lines, area.spacing / 2 + TRACKING, cap_style="square")
    shape = shapely.Polygon(area.area, area.holes)
    return shape.difference(shapely.union_all(swaths)).area / shape.area


def times_flown(piece, tracks, within=3 * TRACKING):
    """Return how often a straight piece was followed from one end to the other."""
    start, end = np.array(piece.line) @ [1, 1j]
    length = abs(end - start)
    count = 0
    for track in tracks:
        places = (_moving(track) - start) * length / (end - start)
        beside = np.abs(places.imag) <= within
        for run in np.split(places.real, np.flatnonzero(np.diff(beside)) + 1)[
            int(not beside[0]) :: 2
        ]:
            count += run.min() <= 2 * within and run.max() >= length - 2 * within
    return count


def _moving(track):
    places = np.asarray(track) @ [1, 1j]
    return places[np.append(True, np.abs(np.diff(places)) > 1e-6)]


def _straight_stretches(track):
    places = _moving(track)
    steps = np.diff(places)
    bends = np.abs(np.angle(steps[1:] / steps[:-1])) > _STRAIGHT * np.abs(steps[1:])
    for run in np.split(places[1:-1], np.flatnonzero(bends)):
        if len(run) > 2:
            yield shapely.LineString(np.column_stack([run.real, run.imag])).simplify(0.05)
