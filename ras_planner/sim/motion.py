"""What guidance and a vehicle tell each other."""

from typing import NamedTuple, Protocol


class Motion(NamedTuple):
    """`yaw` is where the nose points; `course` and `speed` are over the ground."""

    x: float
    y: float
    z: float
    yaw: float
    course: float
    speed: float
    turn_rate: float = 0.0
    climb_rate: float = 0.0

    def parked(self) -> "Motion":
        """The same place at rest, facing the way in which the flight would go on."""
        return Motion(self.x, self.y, self.z, self.course, self.course, 0.0)


class Command(NamedTuple):
    """The three parts of a Twist that an aeroplane can obey. Turns are positive to the left."""

    speed: float
    turn_rate: float
    climb_rate: float


STOP = Command(0.0, 0.0, 0.0)


class Airframe(Protocol):
    """A vehicle's dynamics."""

    state: Motion
    speed: float
    turn_radius: float
    lag: float
    """Seconds by which a turn trails its command."""
    max_step: float
    """The most seconds for which one command should be held."""

    def step(self, command: Command, seconds: float) -> None:
        """Obey `command` for so long. A speed of 0 parks the vehicle."""


def clamp(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))
