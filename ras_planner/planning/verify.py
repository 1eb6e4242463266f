"""The last check before a plan leaves: fly it, and refuse it if anything is off."""

import math
from collections.abc import Sequence

import numpy as np

from ras_planner.allocation.forest import positions
from ras_planner.dubins.paths import start_of
from ras_planner.dubins.sampling import joints
from ras_planner.model import Scenario, Target, Tour, Unassigned, Vehicle

POSITION_TOLERANCE = 1e-3  # metres
HEADING_TOLERANCE = 1e-6  # radians


def first_fault(
    scenario: Scenario, tours: Sequence[Tour], unassigned: Sequence[Unassigned] = ()
) -> str | None:
    """Say what the tours, one for each vehicle in turn, fail to do, if anything."""
    waiting = {target.id: target for target in scenario.targets}
    try:
        visits = [[waiting.pop(name) for name in tour.targets] for tour in tours]
        for target in unassigned:
            del waiting[target.id]
    except KeyError as error:
        return f"target {error} is unknown, or planned twice"
    if waiting:
        return f"target {next(iter(waiting))!r} is neither planned nor unassigned"
    for vehicle, own, tour in zip(scenario.vehicles, visits, tours, strict=True):
        if fault := _broken_constraint(vehicle, own, tour):
            return f"vehicle {vehicle.id!r} {fault}"
    if scenario.has_zones:
        from ras_planner.airspace.clearance import tour_clear
        from ras_planner.airspace.zones import Airspace

        airspace = Airspace(scenario)
        misplaced = airspace.obstacles(positions(scenario.vehicles))
        for index, tour in enumerate(tours):
            if tour.segments and (index in misplaced or not tour_clear(airspace, tour)):
                return f"vehicle {tour.vehicle!r} breaks a zone"
    return None


def _broken_constraint(vehicle: Vehicle, visits: Sequence[Target], tour: Tour) -> str | None:
    if (tour.start, tour.turn_radius) != (start_of(vehicle), vehicle.turn_radius):
        return "has a tour from another pose, or at another turn radius"
    poses = joints(tour)[[*tour.arrivals, -1]]
    goals = np.vstack([positions(visits), vehicle.end])
    missed = ~(np.hypot(*(poses[:, :2] - goals).T) <= POSITION_TOLERANCE)
    if missed.any():
        index = int(np.argmax(missed))
        return f"misses target {visits[index].id!r}" if index < len(visits) else "misses its home"
    if vehicle.max_range is not None and tour.length > vehicle.max_range:
        return f"flies {tour.length:,.0f} m, past its max_range of {vehicle.max_range:,.0f} m"
    for index, target in enumerate(visits):
        if target.vehicles is not None and vehicle.id not in target.vehicles:
            return f"is not allowed at target {target.id!r}"
        if target.yaw is not None:
            error = math.remainder(poses[index, 2] - target.yaw, math.tau)
            if abs(error) > HEADING_TOLERANCE:
                return f"misses the required heading of target {target.id!r}"
    return None
