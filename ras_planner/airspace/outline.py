"""The edge of free space, a little inside it: the line that detours follow."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from ras_planner.airspace.zones import Airspace, Floats

CIRCLE_SIDES = 16
MITRE_LIMIT = 1.5  # Right angles keep one corner; sharper ones are cut off.
MAX_CORNERS = 600  # Finer outlines are simplified, as the work grows with their square.
SIMPLIFY_STEPS = 8


class Outline(NamedTuple):
    """Corners, each with the edges into and out of it. Free space lies on their left."""

    corners: Floats
    before: Floats
    after: Floats

    @property
    def bend(self) -> Floats:
        """The turn at each corner: negative where an obstacle juts into free space."""
        (ax, ay) = self.before.T
        (bx, by) = self.after.T
        return np.arctan2(ax * by - ay * bx, ax * bx + ay * by)


def _offset(shape: shapely.Geometry, by: float, tolerance: float) -> shapely.Geometry:
    wide = math.copysign(abs(by) + tolerance, by)
    return shape.simplify(tolerance).buffer(wide, join_style="mitre", mitre_limit=MITRE_LIMIT)


def _blocked(airspace: Airspace, keep: float, tolerance: float) -> shapely.Geometry:
    return shapely.union_all(
        [
            core.buffer((width + keep) / math.cos(math.pi / CIRCLE_SIDES), CIRCLE_SIDES // 4)
            if width
            else _offset(core, keep, tolerance)
            for core, width in airspace.cores
        ]
    )


def free_region(airspace: Airspace, standoff: float, within: shapely.Polygon) -> shapely.Geometry:
    """Return what lies `standoff` further in than paths must keep.

    With no geofence, that is a box round the zones and the polygon `within`.
    """
    keep = airspace.clearance + airspace.margin + standoff
    blocked = _blocked(airspace, keep, 0.0)
    if airspace.fence_shape is not None:
        return _offset(airspace.fence_shape, -keep, 0.0).difference(blocked)
    box = shapely.GeometryCollection([within, blocked]).envelope
    return box.buffer(math.sqrt(within.area), join_style="mitre").difference(blocked)


def _rings(airspace: Airspace, keep: float, tolerance: float) -> list[Floats]:
    blocked = _blocked(airspace, keep, tolerance)
    if airspace.fence_shape is None:
        region = blocked
        side = -1.0
    else:
        region = _offset(airspace.fence_shape, -keep, tolerance).difference(blocked)
        side = 1.0
    parts = [p for p in shapely.get_parts(region) if isinstance(p, shapely.Polygon) and p.area]
    rings = shapely.get_rings([orient(part, side) for part in parts]) if parts else []
    return [shapely.get_coordinates(ring)[:-1] for ring in rings]


def outline(airspace: Airspace, standoff: float) -> Outline:
    """Return the outline that lies at least `standoff` further in than paths must keep."""
    keep = airspace.clearance + airspace.margin + standoff
    tolerance = 0.0
    rings = _rings(airspace, keep, tolerance)
    circles = sum(width > 0 for _, width in airspace.cores)  # They cannot be simplified.
    for _ in range(SIMPLIFY_STEPS):
        count = sum(map(len, rings))
        if count <= max(MAX_CORNERS, CIRCLE_SIDES * max(len(rings), circles)):
            break
        tolerance = 2 * tolerance or standoff
        rings = _rings(airspace, keep, tolerance)
    none = np.empty((0, 2))
    return Outline(
        np.vstack([none, *rings]),
        np.vstack([none, *(ring - np.roll(ring, 1, axis=0) for ring in rings)]),
        np.vstack([none, *(np.roll(ring, -1, axis=0) - ring for ring in rings)]),
    )
