"""What a vehicle passes over on a path that its agent, having restarted, no longer knows."""

import math
from collections import deque

import numpy as np

from ras_planner.decentralized.targets import PackedTargets
from ras_planner.mission.gaps import SHORT_STEP
from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Point
from ras_planner.model.geometry import square_to_segment

STEPS_KEPT = 1000


class OldPath:
    """Steps are kept until asked for: positions may come before the targets and the logbooks."""

    def __init__(self) -> None:
        self._last: Point | None = None
        self._steps: deque[tuple[Point, Point]] = deque(maxlen=STEPS_KEPT)

    def follow(self, state: VehicleState) -> None:
        here = (state.x, state.y)
        if self._last is not None and state.moving and not state.relocated:
            self._steps.append((self._last, here))
        self._last = here

    def passed(self, targets: PackedTargets, radius: float, turn_radius: float) -> PackedTargets:
        """Return the targets that it has come within `radius` of since the last call."""
        found = np.zeros(len(targets), dtype=bool)
        reaches = radius + targets.each_radius
        while self._steps:
            start, end = self._steps.popleft()
            step = math.dist(start, end)
            if step > SHORT_STEP * turn_radius:  # The track between is not known.
                continue
            for row in np.flatnonzero(np.hypot(*(targets.xy - end).T) <= step + reaches):
                x, y = targets.xy[row].tolist()
                found[row] |= square_to_segment(x, y, *start, *end) <= reaches[row] ** 2
        return targets.take(found)
