"""How far apart a camera's passes and pictures may be."""

import math
from typing import Any

from ras_planner.errors import InputError
from ras_planner.model import checks

# What makers of mapping software commonly advise
DEFAULT_SIDE_OVERLAP = 0.6
DEFAULT_FRONT_OVERLAP = 0.75


def camera_spacing(altitude: float, fov_deg: float, overlap: float) -> float:
    """Return the metres between pictures, taken straight down, that share `overlap` of a side.

    With the field of view across the track this is a target's `spacing`, and with that along the
    track its `trigger_distance`. `altitude` is above the ground, and `overlap` a fraction.
    """
    half_angle = math.radians(valid_field_of_view(fov_deg, "fov_deg")) / 2
    width = 2 * checks.positive(altitude, "a camera's altitude") * math.tan(half_angle)
    return width * (1 - valid_overlap(overlap, "overlap"))


def valid_field_of_view(value: Any, name: str) -> float:
    degrees = checks.positive(value, name)
    if degrees >= 180:
        raise InputError(f"{name} must be below 180, not {degrees:g}")
    return degrees


def valid_overlap(value: Any, name: str) -> float:
    share = checks.number(value, name)
    if not 0 <= share < 1:
        raise InputError(f"{name} must be a fraction from 0 to below 1, as in 0.7, not {share:g}")
    return share
