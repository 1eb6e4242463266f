"""An airframe with wheels and an engine: it runs, climbs, drifts with the wind, and lands.

Places and velocities are complex numbers, east + north * 1j. Turns are positive to the left.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from ras_planner.model import Point, Pose
from ras_planner.model.scenario import GRAVITY
from ras_planner.sim.aeroplane import MAX_BANK
from ras_planner.sim.aircraft import make_airframe
from ras_planner.sim.motion import Command, Motion, clamp, require_headway

RUN_ACCELERATION = 4.0
BRAKING = 5.0
WHEEL_TURN_RATE = math.radians(30)
CLIMB_LAG = 0.5  # Seconds.
# Just after lifting off, an aircraft may skim a rising runway by so many metres. More is a crash.
SKIM = 3.0


class Envelope(NamedTuple):
    """How an autopilot's parameters let the aircraft fly."""

    airspeed: float
    max_bank: float
    roll_lag: float


class Landplane:
    """The airframe flies level in calm air, and the wind and the climb are added to its motion.

    A steady wind adds exactly so. `ground` gives the height of the ground at a place.
    """

    def __init__(
        self,
        airframe: str,
        start: Pose,
        wind: Point,
        envelope: Envelope,
        ground: Callable[[complex], float],
    ) -> None:
        require_headway(envelope.airspeed, wind)
        self._ground = ground
        self.stand_at(start)
        self.velocity = 0j
        self.climb_rate = 0.0
        self.turn_rate = 0.0
        self.on_ground = True
        self.crashed = False
        self.wind = complex(*wind)
        self._kind = airframe
        self._bank = 0.0
        self._added_climb = 0.0
        self._envelope = envelope
        self._trim()

    @property
    def motion(self) -> Motion:
        course = cmath.phase(self.velocity) if self.velocity else self.yaw
        x = self.place.real
        y = self.place.imag
        speed = abs(self.velocity)
        return Motion(x, y, self.height, self.yaw, course, speed, self.turn_rate, self.climb_rate)

    @property
    def airspeed(self) -> float:
        return abs(self.velocity - self.wind)

    @property
    def bank(self) -> float:
        return math.atan(self.turn_rate * self.airspeed / GRAVITY)

    def stand_at(self, pose: Pose) -> None:
        self.place = complex(pose.x, pose.y)
        self.height = self._ground(self.place)
        self.yaw = pose.yaw
        self._skimmed = 0.0

    def keep_to(self, envelope: Envelope) -> None:
        if envelope != self._envelope:
            self._envelope = envelope
            self._trim()

    def run(self, course: float, seconds: float) -> None:
        """Gather speed on the ground, steering for `course`, and lift off at the airspeed."""
        self.yaw += clamp(math.remainder(course - self.yaw, math.tau), WHEEL_TURN_RATE * seconds)
        self._roll(RUN_ACCELERATION, seconds)
        through_air = self.velocity - self.wind
        forwards = (through_air * self.velocity.conjugate()).real > 0
        if forwards and abs(through_air) >= self._envelope.airspeed:
            self.on_ground = False
            self.yaw = cmath.phase(through_air)
            self._trim()

    def brake(self, seconds: float) -> None:
        self._roll(-BRAKING, seconds)

    def fly(self, sideways: float, climb_rate: float, seconds: float, lands: bool) -> None:
        """Bank for an acceleration of `sideways`. Unless it `lands`, it must miss the ground."""
        airframe = self._airframe
        wanted = clamp(math.atan(sideways / GRAVITY), self._envelope.max_bank)
        # The autopilot's roll loop lags by as much as the airframe's own does not.
        lag = max(self._envelope.roll_lag - airframe.lag, 0.0)
        self._bank += (wanted - self._bank) * seconds / (seconds + lag)
        self._added_climb += (climb_rate - self._added_climb) * seconds / (seconds + CLIMB_LAG)

        before = airframe.state
        turn_rate = GRAVITY * math.tan(self._bank) / (before.speed or airframe.speed)
        airframe.step(Command(airframe.speed, turn_rate, 0.0), seconds)
        after = airframe.state
        self.place += complex(after.x - before.x, after.y - before.y) + self.wind * seconds
        self.velocity = cmath.rect(after.speed, after.course) + self.wind
        self.yaw = after.yaw
        self.turn_rate = after.turn_rate
        self.climb_rate = after.climb_rate + self._added_climb
        self.height += self.climb_rate * seconds
        self._meet_ground(lands)

    def _meet_ground(self, lands: bool) -> None:
        ground = self._ground(self.place)
        if self.height > ground:
            self._skimmed = 0.0
            return
        self._skimmed += ground - self.height
        self.height = ground
        self.crashed = not lands and self._skimmed > SKIM
        if lands or self.crashed:
            self._touch_down()

    def _touch_down(self) -> None:
        self.on_ground = True
        self.yaw = cmath.phase(self.velocity)
        self.climb_rate = 0.0
        self.turn_rate = 0.0
        self._added_climb = 0.0
        self._bank = 0.0

    def _roll(self, acceleration: float, seconds: float) -> None:
        self.velocity = cmath.rect(max(abs(self.velocity) + acceleration * seconds, 0.0), self.yaw)
        self.place += self.velocity * seconds
        self.height = self._ground(self.place)

    def _trim(self) -> None:
        speed, bank, _ = self._envelope
        if self._kind == "jsbsim":
            bank = min(bank, MAX_BANK)
        radius = speed * speed / (GRAVITY * math.tan(bank))
        level = Motion(0.0, 0.0, 0.0, self.yaw, self.yaw, speed)
        self._airframe = make_airframe(self._kind, level, speed, radius)
