"""The passes of a survey that was saved only as an outline, a spacing and an angle."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.readers.places import LatLon

MAX_PASSES = 10_000


def pass_ends(outline: Sequence[LatLon], spacing: float, compass_deg: float) -> list[LatLon]:
    """Return both ends of each parallel pass, with the passes centred on the area."""
    if len(set(outline)) < 3:
        raise InputError("a survey needs at least 3 different corners")
    projection = Projection.about(outline)
    sine = math.sin(math.radians(compass_deg))
    cosine = math.cos(math.radians(compass_deg))
    upright = np.array([[cosine, sine], [-sine, cosine]])
    area = shapely.make_valid(shapely.Polygon(projection.to_xy(outline) @ upright))
    left, bottom, right, top = area.bounds
    if right - left > MAX_PASSES * spacing:
        raise TooLargeError(f"a survey has more passes than the limit of {MAX_PASSES:,}")
    count = max(math.ceil((right - left) / spacing), 1)
    ends = []
    for x in (left + right) / 2 + spacing * (np.arange(count) - (count - 1) / 2):
        inside = area & shapely.LineString([(x, bottom), (x, top)])
        ends += [(x, y) for y in inside.bounds[1::2] if not inside.is_empty]
    places = projection.to_lat_lon(np.reshape(ends, (-1, 2)) @ upright.T)
    return [(lat, lon) for lat, lon in places.tolist()]
