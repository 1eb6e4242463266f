"""What the models of PX4 and ArduPlane share: a clock, an aircraft, stores, and a true record."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import ClassVar, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import FRAME_GLOBAL
from ras_planner.formats.writers.mission import Item
from ras_planner.model import Point, Pose, checks
from ras_planner.sim.autopilot.fence import StoredFence
from ras_planner.sim.autopilot.landplane import Envelope, Landplane
from ras_planner.sim.motion import CALM, Motion

STEP = 0.1  # Seconds. ArduPlane navigates at this rate.
RETURN_TO_LAUNCH = 20  # The mission command.
FRAMES_ABOVE_SEA = (FRAME_GLOBAL, 5)
GLIDE_LAG = 2.0  # Seconds in which an error of height on a glide slope fades.
LEAST_LANDING_SINK = 0.25
TROPOPAUSE = 11_000.0
# The model's own bounds on parameters, far outside any that an aircraft has.
LEAST_PARAMETER = 0.01
MOST_PARAMETER = 10_000.0
STEEPEST_BANK_DEG = 89.0

# MAV_SEVERITY
CRITICAL = 2
WARNING = 4
INFO = 6


class FlightMode(Enum):
    PILOT = "pilot"  # Any mode in which a pilot steers. Ours flies straight and level.
    MISSION = "mission"
    HOLD = "hold"
    GUIDED = "guided"  # ArduPlane's hold at a given place.
    RETURN = "return"


class Spot(NamedTuple):
    """A place on the map, and a height above home."""

    place: complex
    height: float


class Demand(NamedTuple):
    """An acceleration to the left and a climb rate; or a course for a take-off run."""

    sideways: float = 0.0
    climb_rate: float = 0.0
    run: float | None = None
    lands: bool = False


class StatusText(NamedTuple):
    time: float
    severity: int
    text: str


class AutopilotModel(ABC):
    """Stands disarmed at `start` on the map. Heights count from home, `elevation` above the sea.

    The ground is flat, unless `terrain` gives its height above the sea at each (x, y).
    """

    DEFAULTS: ClassVar[Mapping[str, float]]
    # The parameters for cruise speed, least and most airspeed, bank limit and roll lag.
    ENVELOPE: ClassVar[tuple[str, str, str, str, str]]
    # Those for the climb and sink rates between waypoints.
    RATES: ClassVar[tuple[str, str]]
    # Others that must be positive.
    POSITIVE: ClassVar[tuple[str, ...]]

    def __init__(
        self,
        origin: Point,
        start: Pose,
        *,
        parameters: Mapping[str, float] | None = None,
        airframe: str = "kinematic",
        wind: Point = CALM,
        elevation: float = 0.0,
        terrain: Callable[[float, float], float] | None = None,
    ) -> None:
        self.map = Projection(*origin)
        self._terrain = terrain
        self.elevation = elevation if terrain is None else terrain(start.x, start.y)
        self.parameters = dict(self.DEFAULTS)
        for name, value in (parameters or {}).items():
            self.set_parameter(name, value)
        self.time = 0.0
        self.mode = FlightMode.PILOT
        self.armed = False
        self.mission: list[Item] = []
        self.fence = StoredFence([], self.map)
        self.current = 0
        self.finished = False
        self.home = complex(start.x, start.y)
        self._asked_airspeed: float | None = None
        self.plane = Landplane(airframe, start, wind, self._envelope(), self._ground_height)

        # The true record. A caller that runs for ever may empty these.
        self.track = [(0.0, start.x, start.y, 0.0)]
        self.texts: list[StatusText] = []
        self.reached: list[tuple[float, int]] = []
        self.returned_to_launch = False
        self.has_flown = False
        self.seconds_flown = 0.0

        self._steps = 0
        self._owed = 0.0
        self._stopped_at = 0.0
        self._set_up()

    @property
    def state(self) -> Motion:
        return self.plane.motion

    @property
    def landed(self) -> bool:
        """Whether it has flown since it was armed, and has come to rest."""
        return self.has_flown and self.plane.on_ground and not self.plane.velocity

    def set_parameter(self, name: str, value: float) -> None:
        if name not in self.parameters:
            raise InputError(
                f"the model has no parameter {name!r}, only {', '.join(self.DEFAULTS)}"
            )
        positive = name in self.POSITIVE or name in self.ENVELOPE
        least = LEAST_PARAMETER if positive else -MOST_PARAMETER
        most = STEEPEST_BANK_DEG if name == self.ENVELOPE[3] else MOST_PARAMETER
        self.parameters[name] = checks.within(value, name, least, most)

    def start(self) -> bool:
        """Select the mission and arm, as an operator would. `texts` explains a refusal."""
        return self.set_mode(FlightMode.MISSION) and self.arm()

    def arm(self) -> bool:
        if not self.armed:
            if refusal := self._arming_refusal():
                self.say(CRITICAL, refusal)
                return False
            self.armed = True
            self.has_flown = False
            self.home = self.plane.place
        return True

    def disarm(self) -> bool:
        """Both autopilots refuse in the air."""
        if self.plane.on_ground:
            self.armed = False
            self._count_heights_from_here()
        return not self.armed

    def turn_round(self, start: Pose) -> None:
        """Do a ground crew's work after a flight: a full battery, and back to a launch point."""
        self.seconds_flown = 0.0
        self.plane.stand_at(start)
        self._count_heights_from_here()

    def step(self, seconds: float) -> None:
        """Let time pass. The flight is the same however the caller divides it."""
        self._owed += seconds
        while self._owed > STEP - 1e-9:
            self._owed -= STEP
            self._steps += 1
            self.time = self._steps * STEP
            self._fly_one_step()

    def say(self, severity: int, text: str) -> None:
        self.texts.append(StatusText(self.time, severity, text))

    def spot(self, item: Item) -> Spot:
        lat, lon, altitude = item.position
        x, y = self.map.to_xy((lat, lon))[0].tolist()
        return Spot(complex(x, y), altitude - self.elevation * (item.frame in FRAMES_ABOVE_SEA))

    def lat_lon(self, place: complex) -> tuple[float, float]:
        lat, lon = self.map.to_lat_lon((place.real, place.imag))[0].tolist()
        return lat, lon

    def thin_air(self, height: float) -> float:
        """Return true over equivalent airspeed, in the standard atmosphere."""
        return (1 - 2.25577e-5 * min(self.elevation + height, TROPOPAUSE)) ** -2.128

    def set_fence(self, items: Sequence[Item]) -> None:
        self.fence = StoredFence(items, self.map)

    @abstractmethod
    def load(self, items: Sequence[Item]) -> None:
        """Store a mission, given with no home, to be flown from its first item."""

    @abstractmethod
    def set_mode(self, mode: FlightMode) -> bool:
        """Change mode, as a pilot or a ground station does. Returns whether it was allowed."""

    @abstractmethod
    def set_current(self, index: int) -> bool:
        """Make for the item at this index of the store."""

    @abstractmethod
    def hold_at(self, spot: Spot, radius: float = 0.0) -> None:
        """Circle a place, clockwise for a positive radius. 0 asks for the default one."""

    @abstractmethod
    def change_speed(self, airspeed: float) -> bool:
        """Fly at this airspeed until the mode changes."""

    @abstractmethod
    def _set_up(self) -> None: ...

    @abstractmethod
    def _arming_refusal(self) -> str: ...

    @abstractmethod
    def _navigate(self) -> Demand: ...

    @abstractmethod
    def _disarm_delay(self) -> float: ...

    def _ground_height(self, place: complex) -> float:
        if self._terrain is None:
            return 0.0
        return self._terrain(place.real, place.imag) - self.elevation

    def _count_heights_from_here(self) -> None:
        self.elevation += self.plane.height
        self.plane.height = 0.0

    def _here(self) -> Spot:
        return Spot(self.plane.place, self.plane.height)

    def _glide(self, start: Spot, end: Spot, most_sink: float) -> float:
        """Return the climb rate that follows a straight slope to the ground, with no flare."""
        run = end.place - start.place or self.plane.velocity
        drop = start.height - end.height
        wanted = start.height - drop * max(((self.plane.place - start.place) / run).real, 0.0)
        rate = (wanted - self.plane.height) / GLIDE_LAG - drop * (self.plane.velocity / run).real
        return max(min(rate, -LEAST_LANDING_SINK if wanted <= end.height else 0.0), -most_sink)

    def _envelope(self) -> Envelope:
        cruise, least, most, bank, lag = (self.parameters[name] for name in self.ENVELOPE)
        airspeed = min(max(self._asked_airspeed or cruise, least), most)
        return Envelope(airspeed * self.thin_air(0.0), math.radians(bank), lag)

    def _fly_one_step(self) -> None:
        plane = self.plane
        demand = self._navigate()
        plane.keep_to(self._envelope())
        if not plane.on_ground:
            plane.fly(demand.sideways, demand.climb_rate, STEP, demand.lands)
            self.has_flown = True
            self.seconds_flown += STEP
            if plane.crashed:
                self.say(CRITICAL, "Flew into the ground")
        elif self.armed and demand.run is not None and not plane.crashed:
            plane.run(demand.run, STEP)
        elif plane.velocity:
            plane.brake(STEP)
            self._stopped_at = self.time
        else:
            if (
                self.armed
                and self.landed
                and 0 < self._disarm_delay() < self.time - self._stopped_at
            ):
                self.disarm()
            return
        self.track.append((self.time, plane.place.real, plane.place.imag, plane.height))


def number(item: Item, index: int) -> float:
    """Return one of an item's four parameters, counted from 1. One that is unset counts as 0."""
    value = item.parameters[index - 1]
    return 0.0 if value is None or not math.isfinite(value) else value


def is_past(place: complex, start: complex, end: complex) -> bool:
    """Whether a place is abeam of the end of a leg, or beyond it."""
    return ((place - end) * (end - start).conjugate()).real >= 0
