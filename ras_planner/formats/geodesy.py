"""Latitude and longitude to metres and back, on WGS-84."""

import math

import numpy as np
import pyproj
from numpy.typing import ArrayLike, NDArray

from ras_planner.errors import TooLargeError
from ras_planner.model import checks

# The projection stretches lengths by (d / R)^2 / 6 at distance d: 0.026% at this limit.
MAX_FLAT_RADIUS = 250_000.0


class Projection:
    """An azimuthal equidistant map about one point: x east and y north there, in metres."""

    def __init__(self, lat: float, lon: float) -> None:
        lat = checks.within(lat, "latitude", -90, 90)
        lon = checks.within(lon, "longitude", -180, 180)
        self.origin = (lat, lon)
        self._geod = pyproj.Geod(ellps="WGS84")

    @classmethod
    def about(cls, lat_lon: ArrayLike) -> "Projection":
        """Centre a map on rows of (lat, lon). Works across the date line and at the poles."""
        lat, lon = np.radians(np.reshape(lat_lon, (-1, 2))).T
        unit = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        x, y, z = unit.min(axis=1) + unit.max(axis=1)
        return cls(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)))

    def to_xy(self, lat_lon: ArrayLike, limit: float = MAX_FLAT_RADIUS) -> NDArray[np.float64]:
        """Map rows of (lat, lon) to rows of (x, y), or refuse an area too large to be flat."""
        lat, lon = np.asarray(lat_lon, dtype=float).reshape(-1, 2).T
        if len(lat):
            for name, values, most in (("latitude", lat, 90), ("longitude", lon, 360)):
                checks.within(values[np.argmax(np.abs(values))], name, -most, most)
        azimuth, _, distance = self._geod.inv(*self._origins(len(lat)), lon.tolist(), lat.tolist())
        if max(distance, default=0.0) > limit:
            far = int(np.argmax(distance))
            raise TooLargeError(
                f"the area is too large to treat as flat: {lat[far]:.5f}, {lon[far]:.5f} is "
                f"{distance[far] / 1000:,.0f} km from the centre {self.origin[0]:.5f}, "
                f"{self.origin[1]:.5f}, and the limit is {limit / 1000:.0f} km"
            )
        bearing = np.radians(azimuth)
        return np.column_stack([distance * np.sin(bearing), distance * np.cos(bearing)])

    def to_lat_lon(self, xy: ArrayLike) -> NDArray[np.float64]:
        """Map rows of (x, y) to rows of (lat, lon)."""
        x, y = np.asarray(xy, dtype=float).reshape(-1, 2).T
        bearing = np.degrees(np.arctan2(x, y))
        distance = np.hypot(x, y)
        lon, lat, _ = self._geod.fwd(*self._origins(len(x)), bearing.tolist(), distance.tolist())
        return np.column_stack([lat, lon])

    def yaw(self, lat: float, lon: float, heading_deg: float) -> float:
        """Turn a compass heading at a place into a yaw on the map, whose north differs there."""
        ahead_lon, ahead_lat, _ = self._geod.fwd(lon, lat, heading_deg, 1.0)
        here, ahead = self.to_xy([(lat, lon), (ahead_lat, ahead_lon)])
        return math.atan2(ahead[1] - here[1], ahead[0] - here[0])

    def _origins(self, count: int) -> tuple[list[float], list[float]]:
        return [self.origin[1]] * count, [self.origin[0]] * count
