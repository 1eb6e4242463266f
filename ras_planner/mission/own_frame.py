"""Where a vehicle's own frame lies in the common one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Point

# Each round shrinks the error by the distance flown over the Earth's radius.
_ROUNDS = 3
_EAST = 90.0


class OwnFrame(NamedTuple):
    """Its origin, and its x axis: east differs a little from one take-off point to the next."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    yaw: float = 0.0

    def to_common(self, x: float, y: float) -> Point:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return self.x + cos * x - sin * y, self.y + sin * x + cos * y

    def to_own(self, poses: NDArray[np.float64]) -> NDArray[np.float64]:
        """Map rows of (x, y, yaw) from the common frame."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        x, y, yaw = (poses - (self.x, self.y, self.yaw)).T
        return np.column_stack([cos * x + sin * y, cos * y - sin * x, yaw])


def frame_from_fix(geo_origin: Point, fix: Point, own: Point) -> OwnFrame:
    """Return the frame in which the (lat, lon) `fix` has the coordinates `own`."""
    from ras_planner.formats.geodesy import Projection  # pyproj is slow to import.

    projection = Projection(*geo_origin)
    x, y = projection.to_xy(fix)[0].tolist()
    frame = OwnFrame(x, y)
    for _ in range(_ROUNDS):
        lat, lon = projection.to_lat_lon(frame[:2])[0]
        yaw = projection.yaw(lat, lon, _EAST)
        dx, dy = OwnFrame(yaw=yaw).to_common(*own)
        frame = OwnFrame(x - dx, y - dy, 0.0, yaw)
    return frame


def origin_from_fix(fix: Point, own: Point) -> Point:
    """Return the (lat, lon) of the origin of the frame in which `fix` lies at `own`."""
    from ras_planner.formats.geodesy import Projection

    lat, lon = fix
    for _ in range(_ROUNDS):
        projection = Projection(lat, lon)
        lat, lon = projection.to_lat_lon(projection.to_xy(fix) - own)[0].tolist()
    return lat, lon
