"""Telling from a vehicle's positions which points and footprints it visits."""

import math
from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Target, Tour
from ras_planner.model.geometry import square_to_segment

_ON_HEADING = math.radians(20)
_DWELL = 5.0  # seconds that a vehicle with no path waits on its target before that is a visit


class PointWatch:
    """It watches the targets of one plan, for all its vehicles."""

    def __init__(self, targets: Iterable[Target] = ()) -> None:
        self._points = [target for target in targets if not target.line]
        self._tree = KDTree(np.reshape([(t.x, t.y) for t in self._points], (-1, 2)))
        self._widest_footprint = max((target.radius for target in self._points), default=0.0)
        self._waiting_since: dict[str, float] = {}

    def step(self, tour: Tour, start: VehicleState, end: VehicleState, radius: float) -> list[str]:
        """Return the ids of the targets that the vehicle of a tour passes in a short step."""
        if tour.targets and tour.length <= radius:
            return self._waited_on(tour, end, radius)
        step = math.dist(start[1:3], end[1:3])
        if not step:
            return []
        reach = step + radius + self._widest_footprint
        nearby = [self._points[i] for i in self._tree.query_ball_point(end[1:3], reach)]
        return [
            target.id
            for target in sorted(nearby, key=lambda t: math.dist((t.x, t.y), start[1:3]))
            if square_to_segment(target.x, target.y, *start[1:3], *end[1:3])
            <= (target.radius + radius) ** 2
            and (target.vehicles is None or tour.vehicle in target.vehicles)
            and (target.yaw is None or _on_heading(target.yaw, start, end))
        ]

    def _waited_on(self, tour: Tour, state: VehicleState, radius: float) -> list[str]:
        """Return the targets of a tour of no length, once the vehicle has stayed on them."""
        waited = abs(state.time - self._waiting_since.setdefault(tour.vehicle, state.time))
        near = math.dist(tour.start[:2], state[1:3]) <= radius
        done = near and (state.moving or waited > _DWELL)
        return list(tour.targets) if done else []


def _on_heading(yaw: float, start: VehicleState, end: VehicleState) -> bool:
    return any(abs(math.remainder(s.yaw - yaw, math.tau)) <= _ON_HEADING for s in (start, end))
