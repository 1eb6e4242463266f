"""One vehicle's estimates of the wind, less the wild and the stale."""

import math
import statistics
from collections import deque
from collections.abc import Collection

from ras_planner.mission.telemetry.locator import VehicleState
from ras_planner.model import Point

WINDOW = 15.0  # Seconds. The median over so long ignores a gust, and follows a change in half.
FEWEST_ESTIMATES = 3
STRONGEST = 60.0  # m/s
# Its velocity over the ground, less the wind, is its airspeed: to within this share.
AIRSPEED_TOLERANCE = 0.5
_LEAST_PERIOD = 0.1  # Seconds. More estimates than this add nothing but work.


def median_velocity(velocities: Collection[Point]) -> Point:
    east, north = map(statistics.median, zip(*velocities, strict=True))
    return east, north


def is_plausible(velocity: Point, state: VehicleState | None, airspeed: float | None) -> bool:
    """`state` is that of a vehicle in the air, if there is one to test the estimate against."""
    if not math.hypot(*velocity) <= STRONGEST:
        return False
    if state is None or airspeed is None:
        return True
    over_ground = (state.speed * math.cos(state.yaw), state.speed * math.sin(state.yaw))
    return abs(math.dist(over_ground, velocity) - airspeed) <= AIRSPEED_TOLERANCE * airspeed


class WindGauge:
    def __init__(self) -> None:
        self._heard: deque[tuple[float, Point]] = deque()

    def hear(self, velocity: Point, now: float) -> None:
        if not self._heard or now - self._heard[-1][0] >= _LEAST_PERIOD:
            self._heard.append((now, velocity))

    def reading(self, now: float) -> Point | None:
        """Return the air's velocity, east and north, if enough estimates are fresh."""
        while self._heard and now - self._heard[0][0] > WINDOW:
            self._heard.popleft()
        if len(self._heard) < FEWEST_ESTIMATES:
            return None
        return median_velocity([velocity for _, velocity in self._heard])
