"""Positions in a named coordinate system, such as a UTM zone."""

import math
from functools import lru_cache

import pyproj

from ras_planner.errors import InputError
from ras_planner.formats.positions import lat_lon


def to_lat_lon(crs: str, x: float, y: float) -> tuple[float, float]:
    lon, lat = _transformer(crs).transform(x, y)
    if not math.isfinite(lon + lat):
        raise InputError(f"{x:g}, {y:g} is not a position in {crs}")
    return lat_lon(lat, lon)


@lru_cache(maxsize=8)
def _transformer(crs: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"the coordinate system {crs!r} is unknown; name one as in EPSG:32614"
        ) from None
