"""Positions in a named coordinate system, such as a UTM zone."""

import math
from functools import lru_cache

import numpy as np
import pyproj
from numpy.typing import NDArray

from ras_planner.errors import InputError
from ras_planner.formats.positions import Degrees, lat_lon, lat_lon_rows


def to_lat_lon(crs: str, x: float, y: float) -> tuple[float, float]:
    lon, lat = _transformer(crs).transform(x, y)
    if not math.isfinite(lon + lat):
        raise InputError(f"{x:g}, {y:g} is not a position in {crs}")
    return lat_lon(lat, lon)


def rows_to_lat_lon(crs: str | None, xy: NDArray[np.float64]) -> Degrees:
    """Return checked rows of (lat, lon). With no `crs`, x is the longitude."""
    if crs is None:
        return lat_lon_rows(xy[:, ::-1])
    if len(xy) > 1:
        lon, lat = _transformer(crs).transform(xy[:, 0], xy[:, 1])
        if np.isfinite(lon + lat).all():
            return lat_lon_rows(np.column_stack([lat, lon]))
    return np.array([to_lat_lon(crs, x, y) for x, y in xy.tolist()]).reshape(-1, 2)


def place_in(crs: str | None, lat: float, lon: float) -> str:
    """Name a place as a file in that system has it."""
    if crs is None or _transformer(crs).source_crs.is_geographic:  # type: ignore[union-attr]
        return f"latitude {lat:.6f}, longitude {lon:.6f}"
    x, y = _transformer(crs).transform(lon, lat, direction="INVERSE")
    return f"x {x:.1f}, y {y:.1f}"


@lru_cache(maxsize=8)
def _transformer(crs: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"the coordinate system {crs[:60]!r} is unknown; name one as in EPSG:32614"
        ) from None
