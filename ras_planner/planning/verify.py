"""The last check before a plan leaves: fly it, and refuse it if anything is off."""

import math
from collections.abc import Sequence

import numpy as np

from ras_planner.allocation.forest import positions
from ras_planner.dubins.sampling import joints
from ras_planner.model import Target, Tour, Vehicle

POSITION_TOLERANCE = 1e-3  # metres
HEADING_TOLERANCE = 1e-6  # radians


def broken_constraint(vehicle: Vehicle, visits: Sequence[Target], tour: Tour) -> str | None:
    """Fly a tour of `visits`. Say what it fails to do, if anything; zones are checked apart."""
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
