"""Shapes in well-known text, as GIS programs put them in a table's cell."""

import re
from itertools import accumulate
from typing import Any

import numpy as np
import shapely

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.readers.crs import to_lat_lon
from ras_planner.formats.text import MAX_NESTING

WKT = re.compile(
    r"(?:SRID=(\d+); *)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON|CURVE|SURFACE)|GEOMETRYCOLLECTION"
    r"|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON) *[ZM]* *(?:\(|EMPTY)",
    re.IGNORECASE,
)


def parse_wkt(text: str, crs: str | None) -> Any:
    """Return a shapely geometry in longitude and latitude. `crs` is for one that is not."""
    start = WKT.match(text)
    if not start:
        raise InputError(f"{text[:40]!r} is not well-known text, as in POINT (-101.7 33.95)")
    # The library's parser recurses, and has no limit of its own.
    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall(r"[()]", text))
    if max(depths, default=0) > MAX_NESTING:
        raise TooLargeError(f"nesting is deeper than the limit of {MAX_NESTING} levels")
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            shape = shapely.from_wkt(text[start.start(2) :])
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"its {start[2].upper()} cannot be read: {str(error)[:200]}") from None
    if shape.is_empty:
        raise InputError(f"its {start[2].upper()} is empty")
    if start[1] and int(start[1]):
        crs = f"EPSG:{start[1]}"
    elif (np.abs(shapely.get_coordinates(shape)) <= 360).all():
        return shape
    elif crs is None:
        raise InputError(f"its {start[2].upper()} is not in degrees: name its system with --crs")
    return shapely.transform(
        shape, lambda points: np.array([to_lat_lon(crs, x, y)[::-1] for x, y in points])
    )
