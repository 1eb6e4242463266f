"""Where an aircraft can circle at the end of its tour, and glide in to land."""

import cmath
import itertools
import math
from typing import NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.writers.ground import Ground
from ras_planner.model import Point, Tour

GLIDE_SLOPE = math.tan(math.radians(4.5))  # PX4 rejects more than FW_LND_ANG, 5° by default.
APPROACH_HEIGHTS = (30.0, 20.0, 12.0)  # A lower approach is shorter, and fits a smaller field.

_COURSES = 36
_CIRCLE_SIDES = 72


class Circuit(NamedTuple):
    """Circle down to `height`, then leave on the tangent that leads home."""

    center: Point
    radius: float  # Above zero is clockwise, as in MAVLink.
    height: float
    yaw: float  # Of the final approach.
    length: float  # Roughly, from over home to touching down.


def loiter_radius(tour: Tour) -> float:
    return float(math.ceil(tour.turn_radius))  # ArduPilot stores whole metres.


def turns_by_size() -> list[float]:
    """Return changes of heading all round the compass, the smallest first."""
    return sorted((math.tau * (i / _COURSES - 0.5) for i in range(_COURSES)), key=abs)


def circle(center: complex, radius: float) -> list[Point]:
    """Return a closed line that zigzags outside and inside a circle, and so covers its sides."""
    turn = math.tau / _CIRCLE_SIDES
    radii = (radius, radius / math.cos(turn))
    ring = [center + cmath.rect(radii[i % 2], i * turn) for i in range(_CIRCLE_SIDES + 1)]
    return [_point(each) for each in ring]


def find_circuit(tour: Tour, home: Point, ground: Ground) -> Circuit:
    """Land as nearly along the take-off heading as the zones allow: the wind is the same."""
    radius = loiter_radius(tour)
    heights = [min(height, tour.altitude) for height in APPROACH_HEIGHTS]
    zone = None
    for height, turn, side in itertools.product(heights, turns_by_size(), (1, -1)):
        yaw = tour.start.yaw + turn
        approach = height / GLIDE_SLOPE
        ahead = cmath.rect(1, yaw)
        tangent = complex(*home) - approach * ahead
        center = ground.snap(_point(tangent - 1j * side * radius * ahead))[0]
        zone = ground.breach([center, home, _point(tangent)])
        zone = zone or ground.breach(circle(complex(*center), radius))
        if zone is None:
            descent = max((tour.altitude - height) / GLIDE_SLOPE, math.pi * radius)
            return Circuit(center, side * radius, height, yaw, 2 * approach + descent)
    raise InputError(
        f"{tour.vehicle} has no room to land: a circle of radius {radius:g} m with an approach of "
        f"{heights[-1] / GLIDE_SLOPE:.0f} m breaks a zone, such as {zone!r}, in every direction "
        "from its home; move its base, or try --ending loiter"
    )


def _point(place: complex) -> Point:
    return place.real, place.imag
