"""What guidance and a vehicle tell each other."""

import math
from typing import NamedTuple, Protocol

from ras_planner.errors import InputError
from ras_planner.model import Point, Vehicle
from ras_planner.model.scenario import DEFAULT_CLIMB_RATE, DEFAULT_SINK_RATE

CALM = (0.0, 0.0)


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
    """The three parts of a Twist that an aeroplane can obey.

    `speed` is through the air. `turn_rate` is that of the course, and positive to the left.
    """

    speed: float
    turn_rate: float
    climb_rate: float


STOP = Command(0.0, 0.0, 0.0)


class VerticalRates(NamedTuple):
    """The fastest that a vehicle climbs and sinks."""

    climb: float = DEFAULT_CLIMB_RATE
    sink: float = DEFAULT_SINK_RATE

    @classmethod
    def of(cls, vehicle: Vehicle) -> "VerticalRates":
        return cls(
            vehicle.max_climb_rate or DEFAULT_CLIMB_RATE, vehicle.max_sink_rate or DEFAULT_SINK_RATE
        )


USUAL_RATES = VerticalRates()


class Airframe(Protocol):
    """A vehicle's dynamics. `speed` and `turn_radius` are through the air."""

    state: Motion
    speed: float
    turn_radius: float
    wind: Point
    """The velocity of the air, east and north. It may be changed in flight."""
    lag: float
    """Seconds by which a turn trails its command."""
    max_step: float
    """The most seconds for which one command should be held."""

    def place(self, start: Motion) -> None:
        """Put the vehicle somewhere, ready to fly off on that course with its wings level."""

    def step(self, command: Command, seconds: float) -> None:
        """Obey `command` for so long. A speed of 0 parks the vehicle."""


def nose_for(course: float, airspeed: float, wind: Point) -> float:
    """Return the yaw at which an aircraft keeps a course over the ground."""
    from_right = wind[1] * math.cos(course) - wind[0] * math.sin(course)
    return course - math.asin(clamp(from_right / airspeed, 1.0))


def require_headway(airspeed: float, wind: Point) -> None:
    if math.hypot(*wind) >= airspeed:
        raise InputError(f"wind must be slower than the airspeed, {airspeed:g} m/s")


def clamp(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))
