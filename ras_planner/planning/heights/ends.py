"""The sizes of a take-off, a climb and a landing, and so how far from its base a flight is low."""

import math
from dataclasses import replace

from ras_planner.model import Vehicle, Wind
from ras_planner.model.scenario import climb_slope, cruise_speed, sink_slope

TAKE_OFF_HEIGHT = 20.0  # Low, because an autopilot flies straight ahead until it gets there.
# PX4 steers for the take-off item, wheels included. A near one turns an error in position into
# an error in course.
LEAST_TAKE_OFF_RUN = 205.0
GROUND_ROLL_SECONDS = 3.0  # At cruise speed: the distance that it takes to leave the ground.
STRAIGHT_ON_SECONDS = 3.0  # After the take-off, in case it took longer.
# PX4 circles at a waypoint that it reaches too low, so some of the rate is kept in hand.
RATE_SHARE = 0.8

STEEPEST_GLIDE = math.tan(math.radians(4.5))  # PX4 rejects more than FW_LND_ANG, 5° by default.
APPROACH_HEIGHTS = (30.0, 20.0, 12.0)  # A lower approach is shorter, and fits a smaller field.

# An autopilot flies wide of a circle: it overshoots on the way in, and ArduPlane widens the
# circle in thin air.
CIRCLE_WIDENING = 1.15
OVERSHOOT_SECONDS = 0.5


def with_tailwind(vehicle: Vehicle, wind: Wind | None, course: float | None = None) -> Vehicle:
    """Return the vehicle at its speed over the ground on a course, or else straight downwind.

    That is the speed to size things for. A headwind counts for nothing, as it may drop.
    """
    if wind is None:
        return vehicle
    airspeed = cruise_speed(vehicle)
    speed = float(wind.ground_speed(airspeed, wind.yaw if course is None else course))
    return replace(vehicle, speed=max(speed, airspeed))


def circle_reach(vehicle: Vehicle, turn_radius: float) -> float:
    """Return how far from its centre a vehicle may fly in a circle that its autopilot holds."""
    return CIRCLE_WIDENING * math.ceil(turn_radius) + OVERSHOOT_SECONDS * cruise_speed(vehicle)


def ground_roll(vehicle: Vehicle) -> float:
    return GROUND_ROLL_SECONDS * cruise_speed(vehicle)


def take_off_run(vehicle: Vehicle) -> float:
    """Return the distance from the start to the take-off item."""
    return max(LEAST_TAKE_OFF_RUN, ground_roll(vehicle) + TAKE_OFF_HEIGHT / climb_slope(vehicle))


def straight_ahead(vehicle: Vehicle) -> float:
    """Return the distance from the start to the first turn."""
    return take_off_run(vehicle) + STRAIGHT_ON_SECONDS * cruise_speed(vehicle)


def height_change_length(vehicle: Vehicle, change: float) -> float:
    """Return the distance in which waypoints take a vehicle up, or down, by so many metres."""
    slope = climb_slope(vehicle) if change > 0 else sink_slope(vehicle)
    return abs(change) / (RATE_SHARE * slope)


def approach_length(vehicle: Vehicle, height: float) -> float:
    glide = height / min(STEEPEST_GLIDE, RATE_SHARE * sink_slope(vehicle))
    # PX4 waits to face the runway before it leaves its circle only if home is well outside that.
    return max(glide, vehicle.turn_radius)


def take_off_reach(vehicle: Vehicle, height: float) -> float:
    """Return how far from its start a vehicle that takes off may be below a height."""
    climb = max(height - TAKE_OFF_HEIGHT, 0.0)
    return straight_ahead(vehicle) + height_change_length(vehicle, climb)


def landing_reach(vehicle: Vehicle, height: float) -> float:
    """Return how far from home a vehicle may be below a height: in a circle, or on a long glide."""
    radius = vehicle.turn_radius
    center = math.hypot(approach_length(vehicle, APPROACH_HEIGHTS[0]), radius)
    return max(center + circle_reach(vehicle, radius), height / sink_slope(vehicle))


def reach_over_terrain(vehicle: Vehicle, altitude: float) -> float:
    """Return how far from its base a vehicle may be below its altitude, where the ground rises."""
    return take_off_reach(vehicle, 2 * altitude) + 2 * vehicle.turn_radius
