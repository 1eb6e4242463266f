"""PX4's guidance law, NPFG. Each method returns the acceleration to the left that it asks for.

The law picks a course that meets the path more gently the nearer it is, and turns towards the
heading that gives that course in the wind.
"""

import cmath
import math
from collections.abc import Mapping

from ras_planner.sim.autopilot.landplane import Landplane
from ras_planner.sim.motion import clamp

LONGEST_SWITCH = 500.0


class Npfg:
    def __init__(self, plane: Landplane, parameters: Mapping[str, float]) -> None:
        self._plane = plane
        self._parameters = parameters

    @property
    def switch_distance(self) -> float:
        """How far short of a waypoint the next leg begins."""
        return min(self._parameters["NPFG_SW_DST_MLT"] * self._error_bound(), LONGEST_SWITCH)

    def leg(self, start: complex | None, end: complex) -> float:
        """Follow the line between two waypoints, or make for the nearer end from beyond it."""
        if start is None or start == end:
            return self.towards(end)
        place = self._plane.place
        direction = (end - start) / abs(end - start)
        if ((place - start) / direction).real < 0 and abs(place - start) > self.switch_distance:
            return self.towards(start)
        if ((place - end) / direction).real > 0:
            return self.towards(end)
        return self.line(start, direction)

    def towards(self, point: complex) -> float:
        return self.line(point, cmath.rect(1, cmath.phase(point - self._plane.place)))

    def circle(self, center: complex, radius: float) -> float:
        """A positive radius is flown clockwise."""
        outwards = cmath.rect(1, cmath.phase(self._plane.place - center or self._plane.velocity))
        tangent = outwards * (-1j if radius > 0 else 1j)
        return self.line(center + outwards * abs(radius), tangent, -1 / radius)

    def line(self, point: complex, tangent: complex, curvature: float = 0.0) -> float:
        plane = self._plane
        left_of_path = ((plane.place - point) / tangent).imag
        nearness = 1 - min(abs(left_of_path) / self._error_bound(), 1.0)
        look_ahead = math.pi / 2 * nearness**2
        course = tangent * cmath.rect(1, -math.copysign(math.pi / 2 - look_ahead, left_of_path))

        airspeed = plane.airspeed
        crab = math.asin(clamp((plane.wind / course).imag / airspeed, 1.0))
        error = cmath.phase(course / (plane.velocity - plane.wind) * cmath.rect(1, -crab))
        gain = 4 * math.pi * self._parameters["NPFG_DAMPING"] / self._parameters["NPFG_PERIOD"]
        sideways = gain * airspeed * math.sin(clamp(error, math.pi / 2))
        if curvature:
            concentric = curvature / max(1 - curvature * left_of_path, abs(curvature) / 2)
            sideways += math.sin(look_ahead) ** 2 * self._to_hold(tangent, concentric)
        return sideways

    def _to_hold(self, tangent: complex, curvature: float) -> float:
        """Return the acceleration that keeps an aircraft on a curve over the ground."""
        plane = self._plane
        wind = plane.wind / tangent
        along = math.sqrt(max(plane.airspeed**2 - wind.imag**2, 1e-6))
        turn_rate = curvature * max((plane.velocity / tangent).real, 0.0)
        return plane.airspeed * (1 + wind.real / along) * turn_rate

    def _error_bound(self) -> float:
        """Further from the path than this, the aircraft flies straight at it."""
        seconds = self._parameters["NPFG_PERIOD"] * self._parameters["NPFG_DAMPING"]
        return max(abs(self._plane.velocity), 1.0) * seconds
