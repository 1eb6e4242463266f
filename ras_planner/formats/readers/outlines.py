"""Outlines as people draw them: arcs, lines that nearly close, and solids with walls and a roof."""

import math
from collections.abc import Sequence

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from ras_planner.formats.positions import Degrees

ARC_ERROR = 1.0  # The most metres by which the chords of an arc stray from it
CLOSING_GAP = 0.05  # Of a line's length. One whose ends are closer than this is an outline.
_THIN = 1e-7  # Degrees, about a centimetre: a face narrower than this is a wall.
_GEOD = pyproj.Geod(ellps="WGS84")


def arc(center: ArrayLike, bearings: Sequence[float], radii: Sequence[float]) -> Degrees:
    """Return corners from one compass bearing to another, and from one radius to another."""
    step = min(math.sqrt(8 * ARC_ERROR / max(*radii, ARC_ERROR)), math.pi / 4)
    count = math.ceil(abs(math.radians(bearings[1] - bearings[0])) / step) + 2
    lat, lon = np.tile(center, (count, 1)).T
    turning = np.linspace(bearings[0], bearings[1], count)
    lons, lats, _ = _GEOD.fwd(lon, lat, turning, np.linspace(radii[0], radii[1], count))
    return np.column_stack([lats, lons])


def bearing_and_distance(start: Sequence[float], end: Sequence[float]) -> tuple[float, float]:
    bearing, _, distance = _GEOD.inv(start[1], start[0], end[1], end[0])
    return bearing, distance


def is_closed(line: Degrees) -> bool:
    if len(line) < 4:
        return False
    steps = np.diff(line, axis=0, append=line[:1])
    steps[:, 1] = ((steps[:, 1] + 180) % 360 - 180) * np.cos(np.radians(line[0, 0]))
    lengths = np.hypot(*steps.T)
    return bool(lengths[-1] <= CLOSING_GAP * lengths[:-1].sum())


def encloses(outlines: Sequence[Degrees], place: Sequence[float]) -> bool:
    import shapely  # Slow to import, and most files of targets have no need of it.

    return any(shapely.intersects_xy(shapely.Polygon([*o, o[0]]), *place) for o in outlines)


def footprints(
    polygons: Sequence[Sequence[Degrees]],
) -> tuple[Sequence[Sequence[Degrees]], list[Degrees]]:
    """Return a feature's polygons as seen from above, and the lines of walls with no roof."""
    if len(polygons) < 2 or not all(rings and len(rings[0]) > 3 for rings in polygons):
        return polygons, []
    import shapely  # Slow to import, and most files of targets have no need of it.

    faces = np.array([shapely.Polygon(rings[0]) for rings in polygons])
    hulls = shapely.convex_hull(faces)
    upright = shapely.area(hulls) <= _THIN * shapely.length(hulls) / 2
    # A floor has the corners of its roof, though often in the other order.
    roofs = {
        frozenset(corner.tobytes() for ring in rings for corner in ring): rings
        for rings, wall in zip(polygons, upright, strict=True)
        if not wall
    }
    if not upright.any():
        return list(roofs.values()), []
    covered = shapely.union_all(shapely.buffer(shapely.make_valid(faces[~upright]), 2 * _THIN))
    shapely.prepare(covered)
    walls = shapely.get_exterior_ring(faces[upright])
    bare = shapely.line_merge(shapely.union_all(walls[~shapely.covers(covered, walls)]))
    return list(roofs.values()), [shapely.get_coordinates(line) for line in shapely.get_parts(bare)]
