"""One simulated vehicle: an airframe, flown by the guidance law or by commands from outside."""

import math

import numpy as np

from ras_planner.errors import InputError
from ras_planner.model import Point, Wind
from ras_planner.sim.aeroplane import Aeroplane
from ras_planner.sim.guidance import Follower
from ras_planner.sim.kinematic import Kinematic
from ras_planner.sim.motion import CALM, USUAL_RATES, Airframe, Command, Motion, VerticalRates
from ras_planner.sim.smooth_path import SmoothPath

MODELS = ("kinematic", "jsbsim")
# A vehicle that has ended its path is launched anew on one that starts within so many turn radii.
LAUNCH_REACH = 0.1


def make_airframe(
    model: str, start: Motion, speed: float, turn_radius: float, wind: Point = CALM
) -> Airframe:
    """`wind` is the velocity of the air, east and north."""
    if model not in MODELS:
        raise InputError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    if model == "jsbsim":
        return Aeroplane(start, speed, turn_radius, wind)
    return Kinematic(start, speed, turn_radius, wind)


class Aircraft:
    """Waits where it is until it has a path or a command, and parks at the end of a path."""

    def __init__(self, airframe: Airframe, rates: VerticalRates = USUAL_RATES) -> None:
        self.airframe = airframe
        self._rates = rates
        self._follower = self._new_follower()
        self._path = SmoothPath([])
        self._has_arrived = False
        self._held: Command | None = None

    @property
    def state(self) -> Motion:
        return self.airframe.state

    @property
    def parked(self) -> bool:
        return self._follower.done and not self.state.speed

    def follow(self, route: SmoothPath) -> None:
        """Take a path. The next sortie's is begun on its own heading, as after a landing."""
        if self._has_arrived and route.length and not np.array_equal(route.rows, self._path.rows):
            self._has_arrived = False
            x, y, yaw = route.pose_at(0.0)
            if math.dist((x, y), self.state[:2]) <= LAUNCH_REACH * self.airframe.turn_radius:
                self.airframe.place(Motion(x, y, route.altitude_at(0.0), yaw, yaw, 0.0))
                self._follower = self._new_follower()
        self._path = route
        self._follower.wind = Wind.from_velocity(*self.airframe.wind)
        self._follower.follow(route)

    def set_wind(self, wind: Point) -> None:
        self.airframe.wind = wind

    def hold(self, command: Command) -> None:
        """Obey `command` until the next one, in place of the guidance law."""
        self._held = command

    def fly(self, seconds: float) -> None:
        count = math.ceil(seconds / self.airframe.max_step)
        for _ in range(count):
            command = self._held or self._follower.command(self.state, seconds / count)
            self.airframe.step(command, seconds / count)
            if self.parked:
                self._has_arrived |= bool(self._path.length)
                break

    def _new_follower(self) -> Follower:
        airframe = self.airframe
        return Follower(airframe.speed, airframe.turn_radius, airframe.lag, self._rates)
