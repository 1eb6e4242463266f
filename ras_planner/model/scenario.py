"""The problem: vehicles, targets and airspace. Each class validates itself."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ras_planner.errors import InputError, TooLargeError
from ras_planner.model import checks

Point = tuple[float, float]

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

GRAVITY = 9.80665


def _clean(owner: object, label: str, check: Callable[[Any, str], Any], *fields: str) -> None:
    for field in fields:
        object.__setattr__(owner, field, check(getattr(owner, field), f"{label}{field}"))


def _clean_optional(
    owner: object, label: str, check: Callable[[Any, str], Any], *fields: str
) -> None:
    _clean(owner, label, check, *(f for f in fields if getattr(owner, f) is not None))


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
    """An aircraft at its starting pose. It ends at `home`, or else where it started."""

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

    def __post_init__(self) -> None:
        label = f"vehicle {checks.vehicle_id(self.id)!r}: "
        _clean(self, label, checks.coordinate, "x", "y")
        _clean(self, label, checks.angle, "yaw")
        _clean(self, label, checks.positive, "turn_radius")
        checks.within(self.turn_radius, label + "turn_radius", MIN_TURN_RADIUS, MAX_TURN_RADIUS)
        _clean_optional(self, label, valid_speed, "speed", "max_climb_rate", "max_sink_rate")
        _clean_optional(self, label, checks.not_negative, "max_range")
        _clean_optional(self, label, checks.point, "home")
        _clean_optional(self, label, checks.coordinate, "altitude")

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
class Target:
    """A point to fly over.

    `yaw` is a required heading, `vehicles` the ids of those allowed to visit. When not all
    targets can be flown, those of lowest `priority` are left out first.
    """

    id: str
    x: float
    y: float
    _: KW_ONLY
    yaw: float | None = None
    priority: float = 0.0
    vehicles: Sequence[str] | None = None

    def __post_init__(self) -> None:
        label = f"target {checks.text(self.id, 'a target id')!r}: "
        _clean(self, label, checks.coordinate, "x", "y")
        _clean(self, label, checks.number, "priority")
        if self.yaw is not None:
            _clean(self, label, checks.angle, "yaw")
        if self.vehicles is not None:
            _clean(self, label, checks.sequence, "vehicles")
            if not self.vehicles:
                raise InputError(f"{label}vehicles is empty; leave it out to allow every vehicle")
            for name in self.vehicles:
                checks.text(name, label + "each of vehicles")


def _ring(value: Any, name: str) -> tuple[Point, ...]:
    corners = tuple(checks.point(p, f"{name} corner") for p in checks.sequence(value, name))
    if len(set(corners)) < 3:
        raise InputError(f"{name} needs at least 3 different corners")
    return corners[:-1] if corners[0] == corners[-1] else corners


@dataclass(frozen=True, slots=True)
class Zone:
    """An area: a `polygon` with optional `holes`, or a circle with `center` and `radius`."""

    id: str
    polygon: Sequence[Point] | None = None
    _: KW_ONLY
    holes: Sequence[Sequence[Point]] = ()
    center: Point | None = None
    radius: float | None = None

    def __post_init__(self) -> None:
        label = f"zone {checks.text(self.id, 'a zone id')!r}: "
        _clean(self, label, checks.sequence, "holes")
        circle = self.center is not None and self.radius is not None
        if circle and self.polygon is None and not self.holes:
            _clean(self, label, checks.point, "center")
            _clean(self, label, checks.positive, "radius")
            checks.coordinate(self.radius, label + "radius")
        elif self.polygon is not None and self.center is None and self.radius is None:
            _clean(self, label, _ring, "polygon")
            object.__setattr__(self, "holes", tuple(_ring(h, label + "hole") for h in self.holes))
            self._require_simple(label)
        else:
            raise InputError(f"{label}give either polygon, or center with radius")

    def _require_simple(self, label: str) -> None:
        import shapely  # Slow to import, and most scenarios have no zone.

        shape = shapely.Polygon(self.polygon, self.holes)
        if not shape.is_valid:
            raise InputError(f"{label}polygon is not simple: {shapely.is_valid_reason(shape)}")


@dataclass(frozen=True, slots=True)
class Scenario:
    """Everything that a plan depends on.

    Paths keep `clearance` from every zone in `keep_out` and from the edge of `geofence`.
    A vehicle with no altitude of its own flies at `altitude`, plus `layer_spacing` for each
    vehicle listed before it; under a `ceiling`, those that never meet may share a layer.
    Vehicles at one base leave `launch_interval` seconds apart. `origin` is the (latitude,
    longitude) of (0, 0), where known.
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

    def __post_init__(self) -> None:
        self._check_members("vehicles", Vehicle, MAX_VEHICLES)
        self._check_members("targets", Target, MAX_TARGETS)
        self._check_members("keep_out", Zone, MAX_ZONES)
        if not self.vehicles:
            raise InputError("vehicles is empty: a scenario needs at least one vehicle")
        if not isinstance(self.geofence, Zone | None):
            raise InputError(f"geofence must be a Zone, not {type(self.geofence).__name__}")
        _clean(self, "", checks.coordinate, "altitude", "clearance", "layer_spacing")
        _clean(self, "", checks.not_negative, "clearance", "layer_spacing", "min_separation")
        _clean(self, "", valid_interval, "launch_interval")
        _clean_optional(self, "", checks.positive, "ceiling")
        for vehicle in self.vehicles:
            require_under_ceiling(vehicle, self.altitude, self.ceiling)
        _clean_optional(self, "", checks.point, "origin")
        if self.origin is not None:
            checks.within(self.origin[0], "origin latitude", -90, 90)
            checks.within(self.origin[1], "origin longitude", -180, 180)
        fleet = {vehicle.id for vehicle in self.vehicles}
        for target in self.targets:
            for name in target.vehicles or ():
                if name not in fleet:
                    raise InputError(f"target {target.id!r}: vehicles names unknown {name!r}")

    def _check_members(self, field: str, kind: type, limit: int) -> None:
        _clean(self, "", checks.sequence, field)
        members = getattr(self, field)
        if len(members) > limit:
            raise TooLargeError(f"{field} has {len(members):,} entries; the limit is {limit:,}")
        for member in members:
            if not isinstance(member, kind):
                raise InputError(f"{field} must hold {kind.__name__}s, not {type(member).__name__}")
        checks.distinct([member.id for member in members], kind.__name__.lower())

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


def require_under_ceiling(vehicle: Vehicle, lowest_layer: float, ceiling: float | None) -> None:
    least = lowest_layer if vehicle.altitude is None else vehicle.altitude
    if ceiling is not None and least > ceiling:
        raise InputError(
            f"vehicle {vehicle.id!r}: its altitude of {least:g} m is above the ceiling of "
            f"{ceiling:g} m"
        )
