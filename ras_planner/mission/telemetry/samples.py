"""One report of a vehicle's position, checked and turned to east, north and up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ras_planner.errors import InputError
from ras_planner.model import Point, checks

Quaternion = tuple[float, float, float, float]  # w, x, y, z

_SHORTEST_QUATERNION = 1e-6

# Constants of px4_msgs/VehicleOdometry.
_PX4_NED = 1
_PX4_FRD = 2
_PX4_BODY = 3


class Sample(NamedTuple):
    """In the vehicle's own frame. `yaw` is the nose; `velocity` is None where not reported."""

    time: float
    x: float
    y: float
    z: float
    yaw: float
    velocity: Point | None = None


def unit(quaternion: Sequence[float], name: str = "orientation") -> Quaternion:
    w, x, y, z = quaternion
    norm = math.hypot(w, x, y, z)
    if not math.isfinite(norm):
        raise InputError(f"{name} must be a quaternion of finite numbers, but holds NaN or inf")
    if norm < _SHORTEST_QUATERNION:
        raise InputError(f"{name} is a zero quaternion, which gives no heading")
    return w / norm, x / norm, y / norm, z / norm


def yaw_of(rotation: Quaternion) -> float:
    x, y = _level(rotation, (1.0, 0.0, 0.0))
    return math.atan2(y, x)


def _level(rotation: Quaternion, vector: Sequence[float]) -> Point:
    """Rotate a vector from the body's frame, and drop its vertical part."""
    (w, x, y, z) = rotation
    (a, b, c) = vector
    return (
        (1 - 2 * (y * y + z * z)) * a + 2 * (x * y - w * z) * b + 2 * (x * z + w * y) * c,
        2 * (x * y + w * z) * a + (1 - 2 * (x * x + z * z)) * b + 2 * (y * z - w * x) * c,
    )


def enu_sample(
    time: float,
    position: Sequence[float],
    orientation: Sequence[float],
    velocity: Sequence[float] | None = None,
    body_velocity: bool = True,
) -> Sample:
    x, y, z = (checks.coordinate(v, f"position {n}") for v, n in zip(position, "xyz", strict=True))
    rotation = unit(orientation)
    ground = None
    # A publisher that has no velocity leaves zeros, or NaN.
    if velocity is not None and 0 < math.hypot(*velocity) < math.inf:
        ground = _level(rotation, velocity) if body_velocity else (velocity[0], velocity[1])
    return Sample(time, x, y, z, yaw_of(rotation), ground)


def px4_sample(
    time: float,
    position: Sequence[float],
    q: Sequence[float],
    velocity: Sequence[float],
    pose_frame: int,
    velocity_frame: int,
) -> Sample:
    """Read the fields of PX4's VehicleOdometry, which is north, east and down."""
    if pose_frame == _PX4_FRD:
        raise InputError("pose_frame is FRD, whose heading from north is unknown; NED is needed")
    known = velocity if velocity_frame in (_PX4_NED, _PX4_BODY) else None
    ned = enu_sample(time, position, q, known, body_velocity=velocity_frame == _PX4_BODY)
    ground = None if ned.velocity is None else (ned.velocity[1], ned.velocity[0])
    return Sample(time, ned.y, ned.x, -ned.z, math.pi / 2 - ned.yaw, ground)
