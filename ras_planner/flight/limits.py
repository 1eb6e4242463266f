"""What a whole flight needs beyond the sizes of its ends, and the range to keep for it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ras_planner.model import Code, Notice, Tour, Trajectory, Unassigned, Vehicle, Wind
from ras_planner.model.notices import code_of
from ras_planner.model.scenario import cruise_speed, ground_radius, sink_slope
from ras_planner.planning.heights.ends import (
    APPROACH_HEIGHTS,
    TAKE_OFF_HEIGHT,
    approach_length,
    height_change_length,
    straight_ahead,
    with_tailwind,
)

SHORTEST_FLIGHT = 0.1  # Metres. A shorter tour is at its targets already.
BESIDE_A_TARGET = 1e-3  # Metres. A tour is cut this far from a target, which settles its side.
MIN_ALTITUDE = 12.0  # PX4 rejects a take-off that ends within a metre of NAV_ACC_RAD, 10 m.
LEVEL_SECONDS = 5.0  # Between the top of the climb and the first target.
LEVEL_ENOUGH = 5.0  # Metres off its layer at which a vehicle in the air needs no planned climb.

ROLL_OUT_SECONDS = 2.5  # At cruise speed: the distance that it takes to stop after touching down.
TOUCHDOWN_WIDTH = 5.0  # Metres to either side of home


def first_job(path: Tour, run_in: float) -> float:
    """Return how far it is to just before the first target or pass, or else to the end."""
    if not path.targets:
        return path.length
    begins = float(Trajectory(path).target_distances[0])
    if path.spans and path.spans[0]:
        begins -= path.spans[0] + run_in
    return max(begins - BESIDE_A_TARGET, 0.0)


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


def range_reserve(
    vehicle: Vehicle, altitude: float, height: float | None = None, wind: Wind | None = None
) -> float:
    """Return the range to keep for what is flown beyond a tour at `altitude`, whatever the tour.

    `height` is that of a vehicle in the air. Only a long way round zones, or circles over
    terrain, can take more.
    """
    airspeed = cruise_speed(vehicle)
    # All is sized for flight downwind, and half of it may be flown against the wind.
    dearer = 1.0 if wind is None else 1 / (1 - (wind.speed / airspeed) ** 2)
    vehicle = with_tailwind(replace(vehicle, turn_radius=ground_radius(vehicle, wind)), wind)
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
    return dearer * (out + 2 * approach_length(vehicle, top) + descent + 3 * circle)
