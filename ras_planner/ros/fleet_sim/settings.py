"""The parameters of `fleet_sim`."""

from functools import cache, partial
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.formats.text import blaming
from ras_planner.model import Point, Scenario, checks
from ras_planner.model.scenario import cruise_speed, valid_elevation
from ras_planner.ros.common.fleet_parameters import FLEET_SPECS, wind_velocity
from ras_planner.ros.common.parameters import Spec, Values, choice, flag, string
from ras_planner.sim.aeroplane import require_steerable
from ras_planner.sim.aircraft import MODELS
from ras_planner.sim.autopilot.flying import AUTOPILOT_MODELS
from ras_planner.sim.fleet import air_velocity
from ras_planner.sim.motion import CALM, require_headway

# Any place will do for a scenario that names none.
DEFAULT_GEO_ORIGIN = (47.0, 8.0)
# The port of each autopilot's own simulator, and the step from one instance to the next.
SITL_PORTS = {"px4": (14540, 1), "ardupilot": (5760, 10)}
LAST_PORT = 65535
MOST_SYSTEMS = 254  # A MAVLink system id is one byte, and ground stations take 255.

_fixed = partial(Spec, read_only=True)
_topic = FLEET_SPECS["position_topic"].check
_scale = partial(checks.within, low=0, high=1e6)
_rate = partial(checks.within, low=0.01, high=1000)


def _port(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value <= LAST_PORT:
        raise InputError(f"{name} must be a whole number from 0 to {LAST_PORT}, not {value!r}")
    return value


def _assignments(value: Any, name: str) -> dict[str, float]:
    """Read a list of NAME=VALUE."""
    found = {}
    for each in checks.sequence(value, name):
        key, _, number = string(each, name).partition("=")
        try:
            found[key.strip()] = float(number)
        except ValueError:
            raise InputError(f"{name} must be a list of NAME=NUMBER, not {each!r}") from None
    return found


SPECS = {
    "scenario": _fixed("", string, "A scenario file; empty for the example figure13"),
    "model": _fixed("kinematic", choice(*MODELS), " or ".join(MODELS)),
    "wind": Spec(
        list(CALM), wind_velocity, "SPEED@FROM, or the air's [east, north]; else the scenario's"
    ),
    "control": _fixed("path", choice("path", "twist"), "Follow <id>/path, or obey <id>/cmd_vel"),
    "time_scale": Spec(1.0, _scale, "Simulated seconds in each real one; 0 pauses"),
    "odom_rate": Spec(10.0, _rate, "Odometry messages in each simulated second"),
    "silent": Spec(False, flag, "The vehicle neither reports nor moves", "both"),
    "publish_targets": _fixed(True, flag, "Publish the scenario's targets"),
    "frame_id": FLEET_SPECS["frame_id"],
    "local_frames": _fixed(False, flag, "Each vehicle starts at (0, 0), and publishes a fix"),
    "geo_origin": FLEET_SPECS["geo_origin"],
    "odom_topic": _fixed("{id}/odom", _topic, "Where odometry is published"),
    "fix_topic": _fixed("{id}/fix", _topic, "Where NavSatFix is published, with local_frames"),
    "wind_topic": _fixed("{id}/wind", _topic, "Where the wind is published, without an autopilot"),
    "path_topic": _fixed(None, _topic, "{id}/path, or {id}/local_path with local_frames"),
    "autopilot": _fixed("none", choice("none", *AUTOPILOT_MODELS), "Speak MAVLink as this one"),
    "port": _fixed(None, _port, "The first vehicle's MAVLink port; 0 for free ones", "both"),
    "autopilot_parameters": _fixed(None, _assignments, "A list of NAME=VALUE", "both"),
    "elevation": _fixed(0.0, valid_elevation, "Of flat ground, above the sea, with an autopilot"),
    "link_lost": Spec(False, flag, "The vehicle flies on, and its MAVLink is cut", "both"),
}


@cache  # A file that changes under a running simulator must not change its fleet.
def _scenario(path: str) -> Scenario:
    return read_ros_scenario(path or example_path("figure13"))


class SimSettings:
    """What the values of SPECS mean. Raises if they contradict each other."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.scenario = _scenario(values["scenario"])
        values.fill_in({"wind": list(air_velocity(self.scenario.wind))})
        self.wind: Point = tuple(values["wind"])
        require_wind = require_steerable if values["model"] == "jsbsim" else require_headway
        for vehicle in self.scenario.vehicles:
            with blaming(f"vehicle {vehicle.id!r}"):
                require_wind(cruise_speed(vehicle), self.wind)
        values.fill_in({"elevation": self.scenario.elevation or 0.0})
        self.geo_origin: Point | None = None
        self.autopilot = "" if values["autopilot"] == "none" else values["autopilot"]
        if values["local_frames"] or self.autopilot:
            self.geo_origin = self.scenario.origin or values["geo_origin"] or DEFAULT_GEO_ORIGIN
        ids = [vehicle.id for vehicle in self.scenario.vehicles]
        for name in values.given:
            if "." in name and name.partition(".")[0] not in ids:
                raise InputError(f"parameter {name}: the scenario has no such vehicle")
        self.ports: dict[str, int] = {}
        if self.autopilot:
            self._set_up_autopilots(ids)
        for kind in ("odom", "fix", "wind", "path"):
            if len({self.topic(name, kind) for name in ids} - {""}) < len(ids):
                raise InputError(f"each vehicle needs a {kind}_topic of its own: put {{id}} in it")

    def _set_up_autopilots(self, ids: list[str]) -> None:
        values = self.values
        if values["local_frames"] or values["control"] != "path":
            raise InputError("an autopilot flies missions: leave out local_frames and control")
        # <id>/odom is left to whoever hears the autopilot.
        values.fill_in({"odom_topic": "{id}/true_odom"})
        default, step = SITL_PORTS[self.autopilot]
        first = default if values["port"] is None else values["port"]
        for index, name in enumerate(ids):
            port = values.given.get(f"{name}.port", first + step * index if first else 0)
            if port > LAST_PORT:
                raise InputError(f"vehicle {name!r} would need port {port}: lower `port`")
            self.ports[name] = port

    def system(self, index: int) -> int:
        """PX4's instances count up from 1. ArduPilot's are all 1."""
        return index % MOST_SYSTEMS + 1 if self.autopilot == "px4" else 1

    def topic(self, vehicle: str, kind: str) -> str:
        template = self.values[f"{kind}_topic"]
        if template is None:
            template = "{id}/local_path" if self.values["local_frames"] else "{id}/path"
        return template.replace("{id}", vehicle)
