"""A fleet and its airspace, as the values of their parameters give them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ras_planner.errors import InputError
from ras_planner.formats.scenario import (
    GROUND_KEYS,
    RATE_KEYS,
    SETTINGS,
    TURN_KEYS,
    read_ros_scenario,
)
from ras_planner.mission.telemetry.own_frame import OwnFrame, px4_frame_at
from ras_planner.model import (
    Code,
    Notice,
    Point,
    Pose,
    Scenario,
    Target,
    Vehicle,
    Wind,
    Zone,
    checks,
)
from ras_planner.model import scenario as model
from ras_planner.model.shapes import common_fence
from ras_planner.ros.common import px4
from ras_planner.ros.common.parameters import Values
from ras_planner.ros.common.zone_parameters import outlines_from_parameters
from ras_planner.terrain import open_terrain

_OF_REQUESTS = ("launch_yaw", "range_spent", "height")  # These have no parameters.
_ANY_POSE = Pose(0.0, 0.0, 0.0)


class Source(NamedTuple):
    """Where a vehicle reports. `origin` is None when `fix_topic` is to give it.

    With `origin_from_px4`, that topic carries PX4's own origin, not a NavSatFix.
    """

    kind: str
    topic: str
    fix_topic: str
    origin: OwnFrame | None
    origin_from_px4: bool = False


class Fleet:
    """What the values of FLEET_SPECS mean. Raises if they contradict each other."""

    def __init__(self, values: Values, file: Scenario | None = None) -> None:
        """`file` is the scenario file where it has been read already."""
        self.values = values
        # By vehicle, the `speed` and `max_bank_deg` of its autopilot, for where none is set
        self.reported: Mapping[str, Mapping[str, float]] = {}
        # Adds to a scenario what it needs of the planner's files of zones
        self.with_file_zones: Callable[[Scenario], Scenario] = lambda scenario: scenario
        self.file = file or (read_ros_scenario(values["scenario"]) if values["scenario"] else None)
        if self.file is not None:
            values.fill_in({name: getattr(self.file, name) for name in SETTINGS})
            values.fill_in(_surroundings(self.file))
        self._listed = {vehicle.id: vehicle for vehicle in self.file.vehicles} if self.file else {}
        self.ids: list[str] = values["vehicles"] or list(self._listed)
        self.frame_id: str = values["frame_id"]
        self.geo_origin: Point | None = values["geo_origin"] or getattr(self.file, "origin", None)
        if self.file and self.file.origin not in (None, self.geo_origin):
            raise InputError("parameter geo_origin differs from the scenario file's origin")
        self.sources = {name: self._source(name) for name in self.ids}
        self._keep_out = outlines_from_parameters(values.given, "keep_out")
        self._fences = outlines_from_parameters(values.given, "geofence")
        self._check()

    def wind_topic(self, name: str) -> str:
        return self.values.of(name, "wind_topic").replace("{id}", name)

    def differs_from(self, other: "Fleet") -> set[str]:
        """Return the names of the parameters that the two were not given alike."""
        own, others = self.values.given, other.values.given
        return {name for name in own.keys() | others if own.get(name) != others.get(name)}

    def strangers(self, others: Iterable[str] = ()) -> list[str]:
        """Return the ids that have parameters, but are neither in `vehicles` nor in `others`."""
        owners = {name.partition(".")[0] for name in self.values.given if "." in name}
        return sorted(owners - {*self.ids, *others, "keep_out", "geofence"})

    def stranger_warnings(self, others: Iterable[str] = ()) -> list[Notice]:
        """Not an error, as they may join later or come in a request; but an id may be misspelt."""
        unused = "has parameters but is not in vehicles, so they are unused"
        return [
            Notice(Code.UNUSED_PARAMETERS, f"{name!r} {unused}") for name in self.strangers(others)
        ]

    def _check(self) -> None:
        alike = {name.replace("_", "").lower(): name for name in self.ids}
        if "wind" in self.strangers():
            raise InputError("the wind is one parameter: give it as in wind: 8@270")
        for name in self.strangers():
            if meant := alike.get(name.replace("_", "").lower()):
                raise InputError(f"parameters name the vehicle {name!r}: did you mean {meant!r}?")
        for name in self.ids:
            if self._turn(name, {}):
                vehicle = self.vehicle(name, _ANY_POSE)
                model.require_under_ceiling(
                    vehicle, self.values["altitude"], self.values["ceiling"]
                )
        if self.values["terrain"] and self.geo_origin is not None:  # Find a bad file at once.
            open_terrain(self.values["terrain"], self.geo_origin)
        topics = [source.topic for source in self.sources.values()]
        if len(set(topics)) < len(topics) or "" in topics:
            raise InputError("each vehicle needs a position_topic of its own: put {id} in it")
        by_fix = [source.origin is None for source in self.sources.values()]
        if self.geo_origin is None and any(by_fix) and not all(by_fix):
            raise InputError("only some vehicles are placed by fix_topic or PX4: set geo_origin")
        for outline in self._keep_out + self._fences:
            first = outline.positions[0]
            outline.zone(
                self.geo_origin or (first[:2] if any(by_fix) and first.geographic else None)
            )

    def _source(self, name: str) -> Source:
        kind, topic, fix, origin = (
            self.values.of(name, key)
            for key in ("position_source", "position_topic", "fix_topic", "origin")
        )
        topic = topic.replace("{id}", name)
        if origin is None and fix:
            return Source(kind, topic, fix.replace("{id}", name), None)
        if origin is None and kind == "px4" and self._asks_px4(name):
            return Source(kind, topic, px4.origin_topic(topic), None, origin_from_px4=True)
        origin = origin or OwnFrame()
        if kind == "px4" and self.geo_origin is not None:
            origin = px4_frame_at(self.geo_origin, origin)
        return Source(kind, topic, "", origin)

    def _asks_px4(self, name: str) -> bool:
        # Origins typed with no geo_origin make a frame in which no latitude can be placed.
        typed = any(self.values.of(other, "origin") is not None for other in self.ids)
        placeable = self.geo_origin is not None or not typed
        return placeable and self.values.of(name, "origin_from_px4")

    def _turn(self, name: str, stated: dict[str, Any]) -> dict[str, float]:
        """Return the way to the turn radius that is stated closest to the vehicle."""
        given = self.values.given
        for level in (
            {key: stated.get(key) for key in TURN_KEYS},
            {key: given.get(f"{name}.{key}") for key in TURN_KEYS},
            {key: given.get(key) for key in TURN_KEYS},
            {"turn_radius": getattr(self._listed.get(name), "turn_radius", None)},
            {"max_bank_deg": self.reported.get(name, {}).get("max_bank_deg")},
        ):
            if found := {key: value for key, value in level.items() if value is not None}:
                return found
        return {}

    def setting(self, name: str, vehicle: str | None = None) -> Any:
        return self.values[name] if vehicle is None else self.values.of(vehicle, name)

    @property
    def forecast(self) -> Wind | None:
        if "wind" in self.values.given:
            # Rounding undoes what the trip through a velocity has done to 8@270.
            wind = Wind.from_velocity(*self.values["wind"])
            return Wind(round(wind.speed, 9), round(wind.from_deg, 9) % 360)
        return self.file.wind if self.file else None

    def limit(self, name: str, key: str) -> Any:
        """Return a vehicle's `speed`, `max_range`, `turnaround` or `home`, or None."""
        return _first_given(
            self.values.of(name, key),
            getattr(self._listed.get(name), key, None),
            self.reported.get(name, {}).get(key),
        )

    def vehicle(self, name: str, pose: Pose, **stated: Any) -> Vehicle:
        """Make a vehicle, margin included, taking from the parameters what is not stated."""
        listed = self._listed.get(checks.ros_vehicle_id(name))
        options: dict[str, Any] = {
            key: _first_given(stated.get(key), self.limit(name, key))
            for key in ("speed", "max_range", "turnaround", "home", *RATE_KEYS)
        }
        options |= {key: stated[key] for key in _OF_REQUESTS if key in stated}
        turn = self._turn(name, stated)
        if not turn:
            raise InputError(
                f"vehicle {name!r} has no turn_radius above 0: set the parameter turn_radius or "
                f"{name}.turn_radius, or speed with max_yaw_rate or max_bank_deg"
            )
        radius = model.turn_radius_from(name, speed=options["speed"], **turn)
        radius *= self.values.of(name, "turn_radius_margin")
        own = self.values.given.get(f"{name}.altitude", getattr(listed, "altitude", None))
        return Vehicle(name, *pose, radius, altitude=stated.get("altitude") or own, **options)

    def zones(self, geo_origin: Point | None) -> tuple[list[Zone], list[Zone]]:
        """Return the keep-out zones and the fences of the parameters and the scenario file."""
        keep_out = [outline.zone(geo_origin) for outline in self._keep_out]
        fences = [outline.zone(geo_origin) for outline in self._fences]
        if self.file is not None:
            keep_out += self.file.keep_out
            fences += [self.file.geofence] if self.file.geofence else []
        return keep_out, fences

    def scenario(
        self,
        vehicles: Sequence[Vehicle],
        targets: Sequence[Target],
        geo_origin: Point | None,
        keep_out: Sequence[Zone] = (),
        geofence: Zone | None = None,
        clearance: float = 0.0,
    ) -> Scenario:
        """Make a scenario that keeps the parameters' zones as well as those passed."""
        own_keep_out, fences = self.zones(geo_origin)
        settings = {name: self.setting(name) for name in (*SETTINGS, *GROUND_KEYS)}
        settings["terrain"] = settings["terrain"] or None
        if settings["terrain"] and geo_origin is None:
            raise InputError("terrain needs to know where the frame lies on Earth: set geo_origin")
        settings["clearance"] = max(settings["clearance"], clearance)
        scenario = Scenario(
            vehicles,
            targets,
            keep_out=own_keep_out + [zone for zone in keep_out if zone not in own_keep_out],
            geofence=common_fence(fences + ([geofence] if geofence else [])),
            origin=geo_origin,
            **settings,
        )
        return self.with_file_zones(scenario)


def _first_given(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def _surroundings(file: Scenario) -> dict[str, Any]:
    """Return a scenario's wind and ground as the values of parameters."""
    return {
        "wind": list(file.wind.velocity) if file.wind else None,
        "terrain": list(file.terrain) if file.terrain else None,
        "elevation": file.elevation,
    }
