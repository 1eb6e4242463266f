"""The problem: vehicles, targets and airspace. Each class validates itself."""

import math
import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from ras_planner.errors import InfeasibleError, InputError, TooLargeError
from ras_planner.model import checks
from ras_planner.model.fields import Point, clean, clean_optional
from ras_planner.model.target import Target
from ras_planner.model.wind import Wind
from ras_planner.model.zone import Zone

MAX_TARGETS = 500_000
MAX_VEHICLES = 1_000
MAX_ZONES = 1_000
MAX_LAYERS = 1_000_000
MIN_TURN_RADIUS = 1e-6
MAX_TURN_RADIUS = 1e6
MIN_SPEED = 1e-3  # m/s. Between these two, every flight's time is a finite number.
MAX_SPEED = 1e6

DEFAULT_SPEED = 20.0  # m/s: times the flights of vehicles that state no speed
DEFAULT_ALTITUDE = 100.0
DEFAULT_LAYER_SPACING = 20.0
DEFAULT_MIN_SEPARATION = 15.0
DEFAULT_CLIMB_RATE = 3.0  # m/s. These two are what PX4 flies between waypoints by default.
DEFAULT_SINK_RATE = 2.0
MAX_LAUNCH_INTERVAL = 1e6  # seconds
LOWEST_GROUND = -500.0  # Metres above sea level. All dry land lies between these two.
HIGHEST_GROUND = 9_000.0

GRAVITY = 9.80665


def valid_speed(value: Any, name: str) -> float:
    return checks.within(checks.positive(value, name), name, MIN_SPEED, MAX_SPEED)


def turn_radius_from(
    vehicle_id: str,
    *,
    turn_radius: float | None = None,
    speed: float | None = None,
    max_yaw_rate: float | None = None,
    max_bank_deg: float | None = None,
) -> float:
    """Return a turn radius given directly, or as a speed with a yaw rate or a bank angle."""
    label = f"vehicle {vehicle_id!r}: "
    ways = {"turn_radius": turn_radius, "max_yaw_rate": max_yaw_rate, "max_bank_deg": max_bank_deg}
    given = [name for name, value in ways.items() if value is not None]
    if len(given) != 1:
        raise InputError(
            f"{label}give one of turn_radius, speed with max_yaw_rate, or speed with "
            f"max_bank_deg; found {' and '.join(given) or 'none'}"
        )
    value = checks.positive(ways[given[0]], label + given[0])
    if turn_radius is not None:
        return value
    if speed is None:
        raise InputError(f"{label}{given[0]} needs speed to give a turn radius")
    speed = valid_speed(speed, label + "speed")
    if max_yaw_rate is not None:
        return speed / value
    if value >= 90:
        raise InputError(f"{label}max_bank_deg must be below 90, not {value:g}")
    sideways = GRAVITY * math.tan(math.radians(value))
    return speed * speed / sideways if sideways else math.inf


@dataclass(frozen=True, slots=True)
class Vehicle:
    """An aircraft at its starting pose. It ends at `home`, or else where it started.

    `turn_radius` and `max_range` are those of still air. With `turnaround` it may fly further
    sorties, each after so many seconds at home and with its whole range. They set off at
    `launch_yaw`, if that is given. The first has `range_spent` less, as when it is under way.
    One that is in the air has a `height`, above the ground at its home.
    """

    id: str
    x: float
    y: float
    yaw: float
    turn_radius: float
    _: KW_ONLY
    speed: float | None = None
    max_range: float | None = None
    home: Point | None = None
    altitude: float | None = None
    max_climb_rate: float | None = None
    max_sink_rate: float | None = None
    turnaround: float | None = None
    launch_yaw: float | None = None
    range_spent: float = 0.0
    height: float | None = None

    def __post_init__(self) -> None:
        label = f"vehicle {checks.vehicle_id(self.id)!r}: "
        clean(self, label, checks.coordinate, "x", "y")
        clean(self, label, checks.angle, "yaw")
        clean(self, label, checks.positive, "turn_radius")
        checks.within(self.turn_radius, label + "turn_radius", MIN_TURN_RADIUS, MAX_TURN_RADIUS)
        clean_optional(self, label, valid_speed, "speed", "max_climb_rate", "max_sink_rate")
        clean_optional(self, label, checks.not_negative, "max_range")
        clean_optional(self, label, checks.point, "home")
        clean_optional(self, label, checks.coordinate, "altitude", "height")
        clean_optional(self, label, valid_interval, "turnaround")
        clean_optional(self, label, checks.angle, "launch_yaw")
        clean(self, label, checks.not_negative, "range_spent")

    @classmethod
    def from_limits(
        cls,
        id: str,
        x: float,
        y: float,
        yaw: float,
        *,
        speed: float,
        max_yaw_rate: float | None = None,
        max_bank_deg: float | None = None,
        **options: Any,
    ) -> "Vehicle":
        """Make a vehicle whose turn radius follows from its speed and yaw rate or bank angle."""
        radius = turn_radius_from(
            id, speed=speed, max_yaw_rate=max_yaw_rate, max_bank_deg=max_bank_deg
        )
        return cls(id, x, y, yaw, radius, speed=speed, **options)

    @property
    def end(self) -> Point:
        """Where this vehicle's tour ends."""
        return (self.x, self.y) if self.home is None else self.home


def on_sortie(vehicle: Vehicle, sortie: int, wind: Wind | None) -> Vehicle:
    """Return a vehicle as it begins one sortie, counted from 0: its pose, and the range it has.

    Later sorties leave at `launch_yaw`; or else as the first did, if that was from home too; or
    else into the wind.
    """
    if sortie == 0:
        if vehicle.max_range is None or not vehicle.range_spent:
            return vehicle
        left = max(vehicle.max_range - vehicle.range_spent, 0.0)
        return replace(vehicle, max_range=left, range_spent=0.0)
    yaw = vehicle.launch_yaw
    if yaw is None:
        from_home = vehicle.end == (vehicle.x, vehicle.y)
        yaw = vehicle.yaw if from_home or wind is None else wind.yaw + math.pi
    x, y = vehicle.end
    return replace(vehicle, x=x, y=y, yaw=yaw, range_spent=0.0, height=None)


def cruise_speed(vehicle: Vehicle) -> float:
    """Return the speed that times a vehicle's flight, whether or not it states one."""
    return vehicle.speed or DEFAULT_SPEED


def climb_slope(vehicle: Vehicle) -> float:
    """Return the most height that a vehicle gains in a metre of flight."""
    return (vehicle.max_climb_rate or DEFAULT_CLIMB_RATE) / cruise_speed(vehicle)


def sink_slope(vehicle: Vehicle) -> float:
    """Return the most height that a vehicle loses in a metre of flight."""
    return (vehicle.max_sink_rate or DEFAULT_SINK_RATE) / cruise_speed(vehicle)


def valid_interval(value: Any, name: str) -> float:
    return checks.within(value, name, 0, MAX_LAUNCH_INTERVAL)


def valid_elevation(value: Any, name: str) -> float:
    return checks.within(value, name, LOWEST_GROUND, HIGHEST_GROUND)


def _file_names(value: Any, name: str) -> tuple[str, ...]:
    """One path, or several."""
    paths = [value] if isinstance(value, str | os.PathLike) else checks.sequence(value, name)
    if not paths:
        raise InputError(f"{name} is empty; leave it out for flat ground")
    return tuple(
        checks.text(os.fspath(p) if isinstance(p, os.PathLike) else p, name) for p in paths
    )


def layer_altitude(layer: int, lowest: float, spacing: float, ceiling: float | None) -> float:
    """Return a layer's altitude. Those that would lie above the ceiling begin again below it."""
    if ceiling is None:
        return lowest + layer * spacing
    return min(lowest + layer % layer_count(lowest, spacing, ceiling) * spacing, ceiling)


def layer_count(lowest: float, spacing: float, ceiling: float) -> int:
    """Return how many layers fit under a ceiling."""
    if spacing == 0:
        return 1
    above = max(ceiling - lowest, 0.0) / spacing + 1e-9  # Rounding must not lose the top one.
    return 1 + int(min(above, MAX_LAYERS))


@dataclass(frozen=True, slots=True)
class Scenario:
    """Everything that a plan depends on.

    Paths keep `clearance` from every zone in `keep_out` and from the edge of `geofence`.
    A vehicle with no altitude of its own flies at `altitude`, plus `layer_spacing` for each
    vehicle listed before it; under a `ceiling`, those that never meet may share a layer.
    Vehicles at one base leave `launch_interval` seconds apart. `origin` is the (latitude,
    longitude) of (0, 0), where known.

    With `terrain`, one or more elevation files, altitudes and the ceiling count from the ground
    below. Without it the ground is flat, `elevation` above sea level if that is known.
    """

    vehicles: Sequence[Vehicle]
    targets: Sequence[Target] = ()
    _: KW_ONLY
    keep_out: Sequence[Zone] = ()
    geofence: Zone | None = None
    clearance: float = 0.0
    altitude: float = DEFAULT_ALTITUDE
    layer_spacing: float = DEFAULT_LAYER_SPACING
    min_separation: float = DEFAULT_MIN_SEPARATION
    origin: tuple[float, float] | None = None
    ceiling: float | None = None
    launch_interval: float = 0.0
    wind: Wind | None = None
    terrain: Sequence[str] | None = None
    elevation: float | None = None

    def __post_init__(self) -> None:
        self._check_members("vehicles", Vehicle, MAX_VEHICLES)
        self._check_members("targets", Target, MAX_TARGETS)
        self._check_members("keep_out", Zone, MAX_ZONES)
        if not self.vehicles:
            raise InputError("vehicles is empty: a scenario needs at least one vehicle")
        if not isinstance(self.geofence, Zone | None):
            raise InputError(f"geofence must be a Zone, not {type(self.geofence).__name__}")
        clean(self, "", checks.coordinate, "altitude", "clearance", "layer_spacing")
        clean(self, "", checks.not_negative, "clearance", "layer_spacing", "min_separation")
        clean(self, "", valid_interval, "launch_interval")
        clean_optional(self, "", checks.positive, "ceiling")
        clean_optional(self, "", _file_names, "terrain")
        clean_optional(self, "", valid_elevation, "elevation")
        if not isinstance(self.wind, Wind | None):
            raise InputError(f"wind must be a Wind, not {type(self.wind).__name__}")
        for vehicle in self.vehicles:
            require_under_ceiling(vehicle, self.altitude, self.ceiling)
        clean_optional(self, "", checks.point, "origin")
        if self.origin is not None:
            checks.within(self.origin[0], "origin latitude", -90, 90)
            checks.within(self.origin[1], "origin longitude", -180, 180)
        fleet = {vehicle.id for vehicle in self.vehicles}
        for target in self.targets:
            for name in target.vehicles or ():
                if name not in fleet:
                    raise InputError(f"target {target.id!r}: vehicles names unknown {name!r}")

    def _check_members(self, field: str, kind: type, limit: int) -> None:
        clean(self, "", checks.sequence, field)
        members = getattr(self, field)
        if len(members) > limit:
            raise TooLargeError(f"{field} has {len(members):,} entries; the limit is {limit:,}")
        for member in members:
            if not isinstance(member, kind):
                raise InputError(f"{field} must hold {kind.__name__}s, not {type(member).__name__}")
        self._check_ids([member.id for member in members], kind.__name__.lower())

    def _check_ids(self, ids: list[str], kind: str) -> None:
        checks.distinct(ids, kind)

    @property
    def has_zones(self) -> bool:
        return bool(self.keep_out) or self.geofence is not None

    @property
    def has_constraints(self) -> bool:
        """Whether anything beyond the turn radius can make a tour illegal."""
        return (
            self.has_zones
            or any(vehicle.max_range is not None for vehicle in self.vehicles)
            or any(t.yaw is not None or t.vehicles is not None for t in self.targets)
        )

    def altitude_of(self, index: int) -> float:
        """Return the altitude of `vehicles[index]`, unless a plan has to share out the layers."""
        own = self.vehicles[index].altitude
        if own is not None:
            return own
        return layer_altitude(index, self.altitude, self.layer_spacing, self.ceiling)


def ground_radius(vehicle: Vehicle, wind: Wind | None) -> float:
    """Return the radius of a vehicle's turns over the ground, or refuse a wind too strong."""
    if wind is None:
        return vehicle.turn_radius
    airspeed = cruise_speed(vehicle)
    if wind.speed >= airspeed:
        raise InfeasibleError(
            f"vehicle {vehicle.id!r} cannot fly against a wind of {wind.speed:g} m/s: its "
            f"speed is {airspeed:g} m/s",
            vehicle.id,
        )
    return vehicle.turn_radius * wind.widening(airspeed)


def over_ground(scenario: Scenario) -> Scenario:
    """Return the scenario as what lays out paths sees it: turns are widened, and the wind is gone.

    Paths made for it are timed by giving their tours the wind again.
    """
    wind = scenario.wind
    if wind is None:
        return scenario
    vehicles = [replace(v, turn_radius=ground_radius(v, wind)) for v in scenario.vehicles]
    return replace(scenario, vehicles=vehicles, wind=None)


def require_under_ceiling(vehicle: Vehicle, lowest_layer: float, ceiling: float | None) -> None:
    least = lowest_layer if vehicle.altitude is None else vehicle.altitude
    if ceiling is not None and least > ceiling:
        raise InputError(
            f"vehicle {vehicle.id!r}: its altitude of {least:g} m is above the ceiling of "
            f"{ceiling:g} m"
        )
