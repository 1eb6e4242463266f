"""Where a vehicle's own frame lies in the common one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.model import Point

# PX4 maps latitude and longitude to its local frame as if the Earth were a sphere of this radius.
PX4_EARTH_RADIUS = 6_371_000.0

_WGS84_RADIUS = 6_378_137.0
_WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3
# Each round shrinks the error by the distance flown over the Earth's radius.
_ROUNDS = 3
_EAST = 90.0


class OwnFrame(NamedTuple):
    """Its origin, and its x axis: east differs a little from one take-off point to the next.

    A metre along its x axis is 1 + `stretch_x` metres on the ground, and likewise for y.
    """

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    yaw: float = 0.0
    stretch_x: float = 0.0
    stretch_y: float = 0.0

    def to_common(self, x: float, y: float) -> Point:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        x *= 1 + self.stretch_x
        y *= 1 + self.stretch_y
        return self.x + cos * x - sin * y, self.y + sin * x + cos * y

    def to_own(self, poses: NDArray[np.float64]) -> NDArray[np.float64]:
        """Map rows of (x, y, yaw) from the common frame. A yaw stays a true heading."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        x, y, yaw = (poses - (self.x, self.y, self.yaw)).T
        own_x = (cos * x + sin * y) / (1 + self.stretch_x)
        own_y = (cos * y - sin * x) / (1 + self.stretch_y)
        return np.column_stack([own_x, own_y, yaw])


def _stretch(lat: float, spherical: bool) -> Point:
    """Return by how much WGS-84's radii of curvature, east and north, exceed PX4's radius.

    Both maps are azimuthal equidistant, so these two factors are nearly all that parts them.
    The rest grows with the square of the distance, and is about 2 cm at 5 km.
    """
    if not spherical:
        return 0.0, 0.0
    squash = 1 - _WGS84_ECCENTRICITY_SQUARED * math.sin(math.radians(lat)) ** 2
    east = _WGS84_RADIUS / math.sqrt(squash)
    north = east * (1 - _WGS84_ECCENTRICITY_SQUARED) / squash
    return east / PX4_EARTH_RADIUS - 1, north / PX4_EARTH_RADIUS - 1


def frame_at(geo_origin: Point, origin: Point, spherical: bool = False) -> OwnFrame:
    """Return the frame whose origin is at a (lat, lon). PX4's frames are `spherical`."""
    from ras_planner.formats.geodesy import Projection  # pyproj is slow to import.

    projection = Projection(*geo_origin)
    x, y = projection.to_xy(origin)[0].tolist()
    yaw = projection.yaw(*origin, _EAST)
    return OwnFrame(x, y, 0.0, yaw, *_stretch(origin[0], spherical))


def px4_frame_at(geo_origin: Point, place: OwnFrame) -> OwnFrame:
    """Return PX4's frame for an origin that is given in the common frame."""
    from ras_planner.formats.geodesy import Projection

    lat, lon = Projection(*geo_origin).to_lat_lon((place.x, place.y))[0].tolist()
    frame = frame_at(geo_origin, (lat, lon), spherical=True)
    return frame._replace(x=place.x, y=place.y, z=place.z)


def frame_from_fix(geo_origin: Point, fix: Point, own: Point, spherical: bool = False) -> OwnFrame:
    """Return the frame in which the (lat, lon) `fix` has the coordinates `own`."""
    from ras_planner.formats.geodesy import Projection

    projection = Projection(*geo_origin)
    x, y = projection.to_xy(fix)[0].tolist()
    frame = OwnFrame(x, y)
    for _ in range(_ROUNDS):
        lat, lon = projection.to_lat_lon(frame[:2])[0].tolist()
        frame = frame_at(geo_origin, (lat, lon), spherical)
        dx, dy = frame._replace(x=0.0, y=0.0).to_common(*own)
        frame = frame._replace(x=x - dx, y=y - dy)
    return frame


def origin_from_fix(fix: Point, own: Point, spherical: bool = False) -> Point:
    """Return the (lat, lon) of the origin of the frame in which `fix` lies at `own`."""
    from ras_planner.formats.geodesy import Projection

    lat, lon = fix
    for _ in range(_ROUNDS):
        projection = Projection(lat, lon)
        on_ground = np.multiply(own, np.add(1, _stretch(lat, spherical)))
        lat, lon = projection.to_lat_lon(projection.to_xy(fix) - on_ground)[0].tolist()
    return lat, lon
