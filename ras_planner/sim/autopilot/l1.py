"""ArduPlane's guidance law, L1. Each method returns the acceleration to the left that it asks for.

The law steers for a point one L1 distance ahead on the present leg. It knows nothing of the
legs to come, so along a row of waypoints on an arc the aircraft settles outside them.
"""

import cmath
import math
from collections.abc import Mapping

from ras_planner.sim.autopilot.landplane import Landplane
from ras_planner.sim.motion import clamp

STEEPEST_CAPTURE = math.sin(math.radians(45))
# The integral of the sideways error grows only within this angle, and only to this many radians.
TRIM_WITHIN = math.radians(5)
MOST_TRIM = 0.1
SECONDS_PAST_THE_END = 3.0


class L1:
    def __init__(self, plane: Landplane, parameters: Mapping[str, float], period: float) -> None:
        """`period` is the time between calls."""
        self.circling = False
        self._plane = plane
        self._parameters = parameters
        self._period = period
        self._trim = 0.0

    @property
    def distance(self) -> float:
        seconds = self._parameters["NAVL1_DAMPING"] * self._parameters["NAVL1_PERIOD"] / math.pi
        return seconds * max(abs(self._plane.velocity), 0.1)

    def leg(self, start: complex, end: complex) -> float:
        self.circling = False
        plane = self._plane
        direction = cmath.rect(1, cmath.phase(end - start or end - plane.place))
        offset = (plane.place - start) / direction
        if abs(offset) > self.distance and offset.real < -STEEPEST_CAPTURE * abs(offset):
            return self._steer(start - plane.place)
        if offset.real > abs(end - start) + SECONDS_PAST_THE_END * abs(plane.velocity):
            return self._steer(end - plane.place)
        capture = math.asin(clamp(-offset.imag / self.distance, STEEPEST_CAPTURE))
        if abs(capture) < TRIM_WITHIN:
            growth = capture * self._parameters["NAVL1_XTRACK_I"] * self._period
            self._trim = clamp(self._trim + growth, MOST_TRIM)
        return self._steer(direction * cmath.rect(1, capture + self._trim))

    def circle(self, center: complex, radius: float) -> float:
        """Fly at the centre until a spring and damper on the radius ask for a gentler turn.

        A positive radius is flown clockwise.
        """
        plane = self._plane
        self._trim = 0.0
        left = -math.copysign(1, radius)
        outwards = cmath.rect(1, cmath.phase(plane.place - center or plane.velocity))
        velocity = plane.velocity / outwards
        onwards = left * velocity.imag
        distance = abs(plane.place - center)
        outside = distance - abs(radius)

        frequency = math.tau / self._parameters["NAVL1_PERIOD"]
        damping = 2 * self._parameters["NAVL1_DAMPING"] * frequency
        inwards = outside * frequency**2 + velocity.real * damping
        if velocity.real > 0 and onwards < 0:
            inwards = max(inwards, 0.0)
        inwards += onwards**2 / max(abs(radius) / 2, distance)

        capture = self._steer(-outwards)
        self.circling = outside <= 0 or left * capture >= inwards
        return left * inwards if self.circling else capture

    def heading(self, yaw: float) -> float:
        self.circling = False
        self._trim = 0.0
        frequency = math.sqrt(2) * math.pi / self._parameters["NAVL1_PERIOD"]
        error = clamp(math.remainder(yaw - self._plane.yaw, math.tau), math.pi / 2)
        return 2 * math.sin(error) * abs(self._plane.velocity) * frequency

    def _steer(self, direction: complex) -> float:
        velocity = self._plane.velocity
        error = clamp(cmath.phase(direction * velocity.conjugate()), math.pi / 2)
        gain = 4 * self._parameters["NAVL1_DAMPING"] ** 2
        return gain * abs(velocity) ** 2 / self.distance * math.sin(error)
