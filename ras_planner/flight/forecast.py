"""The track that a guidance law will fly along some waypoints. Places are x + iy."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ras_planner.flight.laws import Law
from ras_planner.model import Pose
from ras_planner.model.trajectory import Floats

STEP_SECONDS = 0.2
SETTLING_SECONDS = 25.0  # By then an aircraft is on its leg, and the rest of it is skipped.
_TRIMS_WITHIN = math.radians(5)
_MOST_TRIM = 0.1
_RIGHT_ANGLE = math.pi / 2
_PATIENCE = 2  # Circles on one leg, after which the aircraft is taken to be lost.


class Flyer(NamedTuple):
    law: Law
    speed: float
    tightest: float  # The most curvature that it can fly, through the air
    wind: complex = 0j  # The air's velocity, as a share of `speed`

    @property
    def step(self) -> float:
        return STEP_SECONDS * self.speed


class Forecast(NamedTuple):
    """A row for each step. Leg i ends at waypoint i."""

    places: NDArray[np.complex128]
    yaws: Floats
    legs: NDArray[np.intp]
    gains: Floats  # The curvature that a radian more of error in course would add
    switch_steps: NDArray[np.intp]  # For each waypoint, when the next leg begins
    switch_jumps: Floats  # And how much more curvature that leg asks for


def forecast(
    flyer: Flyer, start: Pose, points: Sequence[complex], radii: Sequence[float]
) -> Forecast:
    """Fly from `start` along the legs between `points`, each left within its radius."""
    flight = _PointMass(flyer, start)
    air_step = flyer.step
    takes_radius = flyer.law.takes_radius
    settled = round(SETTLING_SECONDS / STEP_SECONDS)
    lost = settled + _PATIENCE * math.tau / flyer.tightest / air_step
    rows = []
    switch_steps = [0]
    switch_jumps = [0.0]
    # A leg ends part of the way through a step, so that the track changes smoothly with it.
    share = 0.0
    carried = 0.0
    last_flown = 0
    left_off = 0.0  # What that leg asked for at its end
    for leg in range(1, len(points)):
        end = points[leg]
        direction = cmath.rect(1, cmath.phase(end - points[leg - 1]))
        bearing = cmath.phase(direction)
        steps = 0
        flown = False
        while True:
            offset = (flight.place - end) / direction
            wanted, gain = flight.demand(bearing, offset.imag)
            step = air_step * flight.pace
            radius = radii[leg] if takes_radius else radii[leg] * flight.pace
            to_circle = abs(offset) - radius
            to_abeam = -offset.real
            to_go = (to_abeam if to_abeam < to_circle else to_circle) / step
            # A leg that is over before it begins has no say in when the next one does.
            if not flown and to_go > share:
                flown = True
                switch_jumps[last_flown] = wanted - left_off
            if to_go < 1 or steps > lost:
                until = min(max(to_go, share), 1.0)
                carried += (until - share) * wanted
                share = until
                break
            rows.append((flight.place, flight.yaw, leg, gain))
            flight.advance(carried + (1 - share) * wanted)
            share = carried = 0.0
            steps += 1
            if steps == settled and to_go > 2 * settled:
                flight.settle(end - direction * (radius + settled * step), bearing)
                steps = 1
        switch_steps.append(len(rows))
        switch_jumps.append(0.0)
        if flown:
            last_flown = leg
            left_off = wanted
    rows.append((flight.place, flight.yaw, len(points) - 1, 0.0))
    places, yaws, legs, gains = map(np.array, zip(*rows, strict=True))
    return Forecast(places, yaws, legs, gains, np.array(switch_steps), np.array(switch_jumps))


def response(flyer: Flyer) -> Floats:
    """Return how far to the left an aircraft is, step by step, after asking for one radian more."""
    law = flyer.law
    follows = 1 - math.exp(-STEP_SECONDS / law.roll_lag)
    left = course = curvature = 0.0
    asked = 1 / flyer.step
    offsets = []
    for _ in range(round(4 * law.look_ahead_seconds / STEP_SECONDS)):
        offsets.append(left)
        curvature += follows * (asked - curvature)
        left += flyer.step * (course + curvature * flyer.step / 2)
        course += curvature * flyer.step
        error = course + left / (law.look_ahead_seconds * flyer.speed)
        asked = -error / (law.turn_seconds * flyer.speed)
    return np.array(offsets)


class _PointMass:
    """`yaw` is its course over the ground, and `pace` its speed there over its airspeed.

    A long mission takes a million steps, so they skip what still air makes needless, and
    compare numbers themselves: `min` and `max` are several times as slow.
    """

    def __init__(self, flyer: Flyer, start: Pose) -> None:
        law = flyer.law
        self.place = complex(start.x, start.y)
        self._wind = flyer.wind
        self.pace = 1.0
        self._face(self._heading_for(start.yaw))
        self._curvature = 0.0
        self._trim = 0.0
        self._capture = 0.0
        self._capture_at = law.capture
        self._steers_heading = law.steers_heading
        self._trim_gain = law.trim_gain
        self._step = flyer.step
        self._blown = flyer.step * flyer.wind  # In each step
        self._tightest = flyer.tightest
        self._gain = 1 / (law.turn_seconds * flyer.speed)
        self._look_ahead = law.look_ahead_seconds * flyer.speed
        # The demand is held for a step, which is half a step's lag of its own.
        self._follows = 1 - math.exp(-STEP_SECONDS / law.roll_lag)

    def demand(self, bearing: float, left: float) -> tuple[float, float]:
        """Return the curvature that it will turn at for a leg, and how that grows with error."""
        self._capture = self._capture_at(-left / (self._look_ahead * self.pace))
        course = bearing + self._capture + self._trim
        if self._steers_heading:
            error = math.remainder(self._heading_for(course) - self._heading, math.tau)
            gain = self._gain
        else:
            error = math.remainder(course - self.yaw, math.tau)
            gain = self._gain * self.pace
        if abs(error) > _RIGHT_ANGLE:
            return math.copysign(min(gain, self._tightest), error), 0.0
        wanted = gain * math.sin(error)
        if abs(wanted) > self._tightest:
            return math.copysign(self._tightest, error), 0.0
        return wanted, gain * math.cos(error)

    def advance(self, wanted: float) -> None:
        if self._trim_gain and abs(self._capture) < _TRIMS_WITHIN:
            trim = self._trim + self._capture * self._trim_gain * STEP_SECONDS
            self._trim = trim if abs(trim) < _MOST_TRIM else math.copysign(_MOST_TRIM, trim)
        self._curvature += self._follows * (wanted - self._curvature)
        turn = self._curvature * self._step
        self.place += cmath.rect(self._step, self._heading + turn / 2) + self._blown
        self._face(self._heading + turn)

    def settle(self, place: complex, bearing: float) -> None:
        self.place = place
        self._face(self._heading_for(bearing))
        self._curvature = 0.0
        self._trim = 0.0

    def _face(self, heading: float) -> None:
        self._heading = self.yaw = heading
        if self._wind:
            self.pace, drift = cmath.polar(1 + self._wind * cmath.rect(1.0, -heading))
            self.yaw += drift

    def _heading_for(self, course: float) -> float:
        if not self._wind:
            return course
        return course - math.asin((self._wind * cmath.rect(1.0, -course)).imag)
