"""The sizes of a vehicle's take-off, climb and landing, and the range to keep for them."""

import math
from collections.abc import Sequence

from ras_planner.model import Code, Notice, Unassigned, Vehicle
from ras_planner.model.notices import code_of
from ras_planner.model.scenario import climb_slope, cruise_speed, sink_slope

SHORTEST_FLIGHT = 0.1  # Metres. A shorter tour is at its targets already.
MIN_ALTITUDE = 12.0  # PX4 rejects a take-off that ends within a metre of NAV_ACC_RAD, 10 m.
TAKE_OFF_HEIGHT = 20.0  # Low, because an autopilot flies straight ahead until it gets there.
# PX4 steers for the take-off item, wheels included. A near one turns an error in position into
# an error in course.
LEAST_TAKE_OFF_RUN = 205.0
GROUND_ROLL_SECONDS = 3.0  # At cruise speed: the distance that it takes to leave the ground.
STRAIGHT_ON_SECONDS = 3.0  # After the take-off, in case it took longer.
# PX4 circles at a waypoint that it reaches too low, so some of the rate is kept in hand.
RATE_SHARE = 0.8
LEVEL_SECONDS = 5.0  # Between the top of the climb and the first target.
LEVEL_ENOUGH = 5.0  # Metres off its layer at which a vehicle in the air needs no planned climb.

STEEPEST_GLIDE = math.tan(math.radians(4.5))  # PX4 rejects more than FW_LND_ANG, 5° by default.
APPROACH_HEIGHTS = (30.0, 20.0, 12.0)  # A lower approach is shorter, and fits a smaller field.
ROLL_OUT_SECONDS = 2.5  # At cruise speed: the distance that it takes to stop after touching down.
TOUCHDOWN_WIDTH = 5.0  # Metres to either side of home

# An autopilot flies wide of a circle: it overshoots on the way in, and ArduPlane widens the
# circle in thin air.
CIRCLE_WIDENING = 1.15
OVERSHOOT_SECONDS = 0.5


def circle_reach(vehicle: Vehicle, turn_radius: float) -> float:
    """Return how far from its centre a vehicle may fly in a circle that its autopilot holds."""
    return CIRCLE_WIDENING * math.ceil(turn_radius) + OVERSHOOT_SECONDS * cruise_speed(vehicle)


def take_off_run(vehicle: Vehicle) -> float:
    """Return the distance from the start to the take-off item."""
    roll = GROUND_ROLL_SECONDS * cruise_speed(vehicle)
    return max(LEAST_TAKE_OFF_RUN, roll + TAKE_OFF_HEIGHT / climb_slope(vehicle))


def take_off(vehicle: Vehicle, altitude: float) -> tuple[float, float]:
    """Return the distance and the height of the take-off item, for a tour at `altitude`."""
    return take_off_run(vehicle), min(TAKE_OFF_HEIGHT, altitude)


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


def after_reserve(unassigned: Sequence[Unassigned]) -> tuple[Unassigned, ...]:
    """Reword the reasons of a plan whose ranges were cut by a reserve, which proves nothing."""
    short = Notice(
        Code.NO_ROOM,
        "no tour was found with room for it within max_range, less a reserve for take-off and "
        "landing",
    )
    return tuple(
        Unassigned(left.id, short) if code_of(left.reason) is Code.BEYOND_RANGE else left
        for left in unassigned
    )


def range_reserve(vehicle: Vehicle, altitude: float, height: float | None = None) -> float:
    """Return the range to keep for what is flown beyond a tour at `altitude`, whatever the tour.

    `height` is that of a vehicle in the air. Only a long way round zones can take more.
    """
    circle = math.tau * vehicle.turn_radius
    level = LEVEL_SECONDS * cruise_speed(vehicle)
    if height is None:
        climb = height_change_length(vehicle, max(altitude - TAKE_OFF_HEIGHT, 0.0)) + level
        out = straight_ahead(vehicle) + max(climb, straight_ahead(vehicle)) + circle
    elif abs(altitude - height) > LEVEL_ENOUGH:
        out = height_change_length(vehicle, altitude - height) + level + circle
    else:
        out = 0.0
    top = min(APPROACH_HEIGHTS[0], altitude)
    descent = max((altitude - top) / sink_slope(vehicle), circle / 2)
    # A turn to reach the circle, a lap to face the runway, and one that an autopilot may add.
    return out + 2 * approach_length(vehicle, top) + descent + 3 * circle
