"""A steady wind, and what it does to flight along a track over the ground."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ras_planner.model import checks
from ras_planner.model.fields import clean

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Wind:
    """`speed` in m/s, from the compass direction `from_deg`. North is +y."""

    speed: float
    from_deg: float

    def __post_init__(self) -> None:
        clean(self, "wind: ", checks.not_negative, "speed")
        clean(self, "wind: ", checks.compass, "from_deg")

    @classmethod
    def from_velocity(cls, east: float, north: float) -> "Wind":
        return cls(math.hypot(east, north), (270 - math.degrees(math.atan2(north, east))) % 360)

    @property
    def yaw(self) -> float:
        """The direction in which the air moves."""
        return math.radians(270 - self.from_deg)

    @property
    def velocity(self) -> tuple[float, float]:
        return self.speed * math.cos(self.yaw), self.speed * math.sin(self.yaw)

    def in_its_frame(self, places: Any) -> Any:
        """Turn places, given as x + iy, into metres downwind + i metres to the left of that."""
        return places * cmath.rect(1.0, -self.yaw)

    def widening(self, airspeed: float) -> float:
        """Return the factor on a turn radius that lets it be flown downwind, and so everywhere."""
        return (1 + self.speed / airspeed) ** 2

    def ground_speed(self, airspeed: float, courses: ArrayLike) -> Floats:
        off = np.asarray(courses, dtype=float) - self.yaw
        return self.speed * np.cos(off) + np.sqrt(airspeed**2 - (self.speed * np.sin(off)) ** 2)

    def seconds(self, airspeed: float, courses: Floats, turns: Floats, lengths: Floats) -> Floats:
        """Return the time of each line or arc, given its first course and the angle it turns."""
        from scipy.special import ellipeinc  # Slow to import, and still air does without.

        share = self.speed / airspeed
        first = courses - self.yaw
        middle = first + turns / 2
        # Over a very slight turn, the difference of two integrals would lose its digits.
        slight = np.abs(turns) < 1e-4
        swept = ellipeinc(first + turns, share**2) - ellipeinc(first, share**2)
        mean_root = np.where(
            slight,
            np.sqrt(1 - (share * np.sin(middle)) ** 2),
            swept / np.where(slight, 1.0, turns),
        )
        mean_downwind = np.cos(middle) * np.sinc(turns / math.tau)
        return lengths * (mean_root - share * mean_downwind) / (airspeed * (1 - share**2))


STILL_AIR = Wind(0.0, 270.0)  # Its frame is the plan's own.
