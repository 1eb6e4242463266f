"""The parameters that describe a fleet and its airspace, for the planner and the agents."""

from pathlib import Path
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.positions import lat_lon
from ras_planner.formats.text import blaming
from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.model import (
    Point,
    Wind,
    checks,
)
from ras_planner.model import scenario as model
from ras_planner.ros.common.parameters import Spec, choice, flag, string
from ras_planner.ros.common.zone_parameters import ZONE_SPECS

_LARGEST_MARGIN = 10.0


def _ids(value: Any, name: str) -> list[str]:
    ids = [checks.ros_vehicle_id(each) for each in checks.sequence(value, name)]
    if len(ids) > model.MAX_VEHICLES:
        raise TooLargeError(f"{name} has {len(ids):,} ids; the limit is {model.MAX_VEHICLES:,}")
    checks.distinct(ids, "vehicle")
    return ids


def _topic(value: Any, name: str) -> str:
    topic = string(value, name).replace("{id}", "id")
    try:
        if topic and (not validate_topic_name(topic) or "{" in topic or "//" in topic):
            raise InvalidTopicNameException(topic, "only {id} may be in braces", 0)
    except InvalidTopicNameException:
        raise InputError(f"{name} is not a valid topic name: {value!r}") from None
    return value


def _origin(value: Any, name: str) -> OwnFrame:
    numbers = [checks.coordinate(number, name) for number in checks.sequence(value, name)]
    if len(numbers) not in (2, 3):
        raise InputError(f"{name} must be [x, y] or [x, y, z], not {numbers}")
    return OwnFrame(*numbers)


def _geo_origin(value: Any, name: str) -> Point:
    return lat_lon(*checks.point(value, name), f"{name}: ")


def _margin(value: Any, name: str) -> float:
    return checks.within(value, name, 1, _LARGEST_MARGIN)


def wind_velocity(value: Any, name: str) -> Point:
    """Read [east, north], or SPEED@FROM as on the command line."""
    if not isinstance(value, str):
        return checks.point(value, name)
    try:
        speed, from_deg = map(float, value.split("@"))
    except ValueError:
        raise InputError(
            f"{name} must be SPEED@FROM, as in 8@270, or the air's [east, north], not {value!r}"
        ) from None
    with blaming(name):
        return Wind(speed, from_deg).velocity


def file_names(value: Any, name: str) -> tuple[str, ...]:
    if isinstance(value, str) and value.startswith("["):
        raise InputError(f"{name} is a list in text")  # It is then read as one.
    paths = [value] if isinstance(value, str) else checks.sequence(value, name)
    return tuple(str(Path(string(path, name)).expanduser().absolute()) for path in paths if path)


_SOURCES = choice("odometry", "pose", "px4")

FLEET_SPECS = {
    "vehicles": Spec(None, _ids, "Vehicle ids"),
    "scenario": Spec("", string, "A scenario file that fills in what is not set", read_only=True),
    "frame_id": Spec("map", checks.text, "The common frame", read_only=True),
    "geo_origin": Spec(None, _geo_origin, "[lat, lon] of the frame's (0, 0)", read_only=True),
    "turn_radius": Spec(None, checks.positive, "Least turn radius, in metres", "both"),
    "speed": Spec(None, model.valid_speed, "Cruise speed, in m/s", "both"),
    "max_yaw_rate": Spec(None, checks.positive, "With speed, gives the radius; rad/s", "both"),
    "max_bank_deg": Spec(None, checks.positive, "With speed, gives the radius", "both"),
    "turn_radius_margin": Spec(1.0, _margin, "Plan turns this many times wider; 1 to 10", "both"),
    "max_range": Spec(None, checks.positive, "Metres in still air, for one sortie", "both"),
    "turnaround": Spec(None, model.valid_interval, "Seconds at home between sorties", "both"),
    "max_climb_rate": Spec(None, model.valid_speed, "Fastest climb, in m/s; 3 if not set", "both"),
    "max_sink_rate": Spec(None, model.valid_speed, "Fastest descent, in m/s; 2 if not set", "both"),
    "home": Spec(None, checks.point, "[x, y] where its tours end", "vehicle"),
    "altitude": Spec(model.DEFAULT_ALTITUDE, checks.coordinate, "The lowest layer", "both"),
    "layer_spacing": Spec(model.DEFAULT_LAYER_SPACING, checks.not_negative, "Between layers"),
    "min_separation": Spec(model.DEFAULT_MIN_SEPARATION, checks.not_negative, "Warn below this"),
    "ceiling": Spec(None, checks.positive, "No vehicle is planned above this"),
    "launch_interval": Spec(0.0, model.valid_interval, "Seconds between departures from one base"),
    "clearance": Spec(0.0, checks.not_negative, "Metres to keep from every zone"),
    "wind": Spec(None, wind_velocity, "The forecast: SPEED@FROM, or the air's [east, north]"),
    "terrain": Spec(None, file_names, "Elevation files: GeoTIFF or .hgt", read_only=True),
    "elevation": Spec(None, model.valid_elevation, "Of flat ground, above sea level"),
    "position_source": Spec("odometry", _SOURCES, "odometry, pose or px4", "both"),
    "position_topic": Spec("{id}/odom", _topic, "Where the position is published", "both"),
    "fix_topic": Spec("", _topic, "NavSatFix topic from which to work out the origin", "both"),
    "origin_from_px4": Spec(False, flag, "Take a px4 source's origin from PX4 itself", "both"),
    "origin": Spec(None, _origin, "[x, y] of its own origin in the common frame", "vehicle"),
    "silence_timeout": Spec(5.0, checks.positive, "Seconds until a vehicle counts as silent"),
    **ZONE_SPECS,
}
# How a mission is followed. Changing one of these calls for no new plan.
MISSION_SPECS = {
    "visit_radius": Spec(None, checks.positive, "Metres; else a tenth of the turn radius", "both"),
    "wind_topic": Spec("{id}/wind", _topic, "Its estimate of the wind; empty for none", "both"),
    "auto_replan": Spec(False, flag, "Plan when targets, limits or silent vehicles change"),
    "replan_interval": Spec(5.0, checks.positive, "Least seconds before an automatic plan"),
}
