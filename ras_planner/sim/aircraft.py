"""One simulated vehicle: an airframe, flown by the guidance law or by commands from outside."""

import math

from ras_planner.errors import InputError, UnsupportedError
from ras_planner.model import Point
from ras_planner.sim.aeroplane import Aeroplane
from ras_planner.sim.guidance import Follower
from ras_planner.sim.kinematic import Kinematic
from ras_planner.sim.motion import Airframe, Command, Motion
from ras_planner.sim.smooth_path import SmoothPath

MODELS = ("kinematic", "jsbsim")
CALM = (0.0, 0.0)


def make_airframe(
    model: str, start: Motion, speed: float, turn_radius: float, wind: Point = CALM
) -> Airframe:
    """`wind` is the velocity of the air, east and north."""
    if model not in MODELS:
        raise InputError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    if model == "jsbsim":
        return Aeroplane(start, speed, turn_radius, wind)
    if any(wind):
        raise UnsupportedError("wind needs the jsbsim model: the kinematic one flies in calm air")
    return Kinematic(start, speed, turn_radius)


class Aircraft:
    """Waits where it is until it has a path or a command, and parks at the end of a path."""

    def __init__(self, airframe: Airframe) -> None:
        self.airframe = airframe
        self._follower = Follower(airframe.speed, airframe.turn_radius, airframe.lag)
        self._held: Command | None = None

    @property
    def state(self) -> Motion:
        return self.airframe.state

    @property
    def parked(self) -> bool:
        return self._follower.done and not self.state.speed

    def follow(self, route: SmoothPath) -> None:
        self._follower.follow(route)

    def hold(self, command: Command) -> None:
        """Obey `command` until the next one, in place of the guidance law."""
        self._held = command

    def fly(self, seconds: float) -> None:
        count = math.ceil(seconds / self.airframe.max_step)
        for _ in range(count):
            command = self._held or self._follower.command(self.state, seconds / count)
            self.airframe.step(command, seconds / count)
            if self.parked:
                break
