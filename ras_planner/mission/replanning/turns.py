"""The radius at which a vehicle in the air is planned, as the wind changes.

A tour has one radius, so a new radius means leaving the old tour with only a guess for a lead-in.
That is done seldom: a radius is kept while it suits, and a new one has some wind to spare.
"""

from dataclasses import replace

from ras_planner.model import Tour, Vehicle, Wind
from ras_planner.model.scenario import cruise_speed, ground_radius
from ras_planner.model.wind import STILL_AIR

# A radius suits from this share of what the wind asks for, to this many times as much.
TIGHTEST = 0.95
WIDEST = 1.5
SPARE_WIND = 1.0  # m/s


def is_too_tight(radius: float, vehicle: Vehicle, wind: Wind | None) -> bool:
    return radius < TIGHTEST * ground_radius(vehicle, wind)


def turning_at(radius: float, vehicle: Vehicle, wind: Wind | None) -> Vehicle:
    """Return the vehicle whose turns have this radius over the ground."""
    widening = (wind or STILL_AIR).widening(cruise_speed(vehicle))
    return replace(vehicle, turn_radius=radius / widening)


def radius_after(tour: Tour, vehicle: Vehicle, wind: Wind | None) -> float:
    """Return the radius over the ground for a vehicle that is flying this tour."""
    needed = ground_radius(vehicle, wind)
    if wind is None and tour.wind is None:
        return needed
    if TIGHTEST * needed <= tour.turn_radius <= WIDEST * needed:
        return tour.turn_radius
    if wind is None:
        return needed
    stronger = replace(wind, speed=wind.speed + SPARE_WIND)
    return vehicle.turn_radius * stronger.widening(cruise_speed(vehicle))
