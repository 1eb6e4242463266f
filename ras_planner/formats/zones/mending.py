"""Make valid polygons, in metres, of outlines that are not. Flights only ever lose room by it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ras_planner.model import Point
from ras_planner.survey.lanes import polygons_of

SEAM = 0.1  # Metres added to an outline, which joins parts that only touch
KINK_SHARE = 0.05  # Of the area. A larger loop is no kink: the corners are out of order.
_MITRE_LIMIT = 2.0
_ROUND_SLACK = 1.05  # Puts the chords of a round corner outside its arc


class Mended(NamedTuple):
    """`fault` is where the outline was wrong, and `tangled` whether it was more than a kink."""

    shape: shapely.Geometry
    fault: Point | None = None
    tangled: bool = False


def mend(rings: Sequence[NDArray[np.float64]], *, fence: bool) -> Mended:
    """Return a polygon with holes: grown if it is to be kept out of, and shrunk for a fence."""
    outline, *holes = (shapely.Polygon(np.vstack([ring, ring[:1]])) for ring in rings)
    whole = shapely.Polygon(outline.exterior, [hole.exterior for hole in holes])
    if whole.is_valid:
        return Mended(whole)
    tangled = _is_tangled(outline)
    if fence:
        shape = _inside(outline).difference(shapely.union_all([_around(h) for h in holes]))
    else:
        shape = _around(outline.convex_hull if tangled else outline)
        within = [hole for hole in holes if shape.covers(hole.exterior)]
        # A "hole" outside its outline is another part, as some programs write them.
        parts = [_around(hole) for hole in holes if hole not in within]
        shape = shape.difference(shapely.union_all([_inside(hole) for hole in within]))
        shape = shapely.union_all([shape, *parts])
    x, y = shapely.is_valid_reason(whole).partition("[")[2].rstrip("]").split()[:2]
    return Mended(shape, (float(x), float(y)), tangled)


def widened(shape: shapely.Geometry, width: float) -> shapely.Geometry:
    """Return a polygon round all that lies within `width` of a shape."""
    with np.errstate(invalid="ignore", divide="ignore"):
        plain = shape.buffer(
            width, cap_style="square", join_style="mitre", mitre_limit=_MITRE_LIMIT
        )
    # Where an outline doubles back, as a sliver's does, a mitre has no point and is left off.
    if plain.covers(shape.buffer(0.99 * width, quad_segs=2)):
        return plain
    return shape.buffer(_ROUND_SLACK * width, quad_segs=4)


def _is_tangled(outline: shapely.Polygon) -> bool:
    areas = [part.area for part in polygons_of(shapely.make_valid(outline))]
    crosses = shapely.is_valid_reason(outline).startswith("Self-intersection")
    return crosses and sum(areas) - max(areas, default=0.0) > KINK_SHARE * sum(areas)


def _around(outline: shapely.Geometry) -> shapely.Geometry:
    """Return all that a line encloses, however it winds, and the line itself."""
    line = shapely.make_valid(shapely.LineString(shapely.get_coordinates(outline)))
    faces = shapely.polygonize(shapely.get_parts(shapely.union_all(line)))
    return widened(
        shapely.union_all([*shapely.get_parts(faces), widened(line, SEAM / 2)]), SEAM / 2
    )


def _inside(outline: shapely.Polygon) -> shapely.Geometry:
    return widened(shapely.MultiPolygon(polygons_of(shapely.make_valid(outline))), -SEAM)
