"""Scenario files, in YAML or JSON."""

import difflib
import math
import reprlib
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.json_text import parse_json
from ras_planner.formats.positions import Frame, Position, lat_lon
from ras_planner.formats.target_settings import (
    CAMERA_KEYS,
    TARGET_DEFAULTS,
    TARGET_OVERRIDES,
    camera_keys,
    lowest_altitude,
    with_settings,
)
from ras_planner.formats.text import FALLBACK_ENCODING, FilePath, blaming, decode, read_bytes
from ras_planner.formats.units import LENGTH, SPEED, TIME, parse_quantity
from ras_planner.model import Point, Scenario, Target, Vehicle, Wind, Zone, checks
from ras_planner.model.scenario import MAX_TARGETS, MAX_VEHICLES, MAX_ZONES, turn_radius_from
from ras_planner.model.zone import HEIGHT_LIMITS

Entry = dict[Any, Any]

# Under this key, which no file can spell, other readers note where an entry came from.
SOURCE = object()

SETTINGS = (
    "clearance",
    "altitude",
    "layer_spacing",
    "min_separation",
    "ceiling",
    "launch_interval",
)
GROUND_KEYS = ("terrain", "elevation")
RATE_KEYS = ("max_climb_rate", "max_sink_rate")
TURN_KEYS = ("turn_radius", "max_yaw_rate", "max_bank_deg")
MAX_CORNERS = 200_000

_PLACE_KEYS = frozenset({"x", "y", "lat", "lon"})
_POSE_KEYS = _PLACE_KEYS | {"id", "yaw", "heading_deg", SOURCE}
_VEHICLE_OPTIONS = ("speed", "max_range", "altitude", "turnaround", *RATE_KEYS)
_VEHICLE_KEYS = _POSE_KEYS | {*TURN_KEYS, *_VEHICLE_OPTIONS, "home"}
_PASS_OPTIONS = ("spacing", "direction_deg", "run_in", "trigger_distance")
_TARGET_OPTIONS = ("priority", "vehicles", "radius", *_PASS_OPTIONS)
_TARGET_KEYS = _POSE_KEYS | {*_TARGET_OPTIONS, "line", "area", "holes"}
_ZONE_OPTIONS = (*HEIGHT_LIMITS, "dates")
_ZONE_KEYS = frozenset({"id", "polygon", "holes", "center", "radius", *_ZONE_OPTIONS, SOURCE})
_TOP_KEYS = frozenset(
    {"vehicles", "targets", "keep_out", "geofence", "origin", "wind", *GROUND_KEYS, *SETTINGS}
).union(CAMERA_KEYS)
_LENGTHS = ("turn_radius", "max_range", "radius", "spacing", "run_in", "trigger_distance")
_MEASURES = {
    **dict.fromkeys((*_LENGTHS, *SETTINGS, *HEIGHT_LIMITS, "elevation"), LENGTH),
    **dict.fromkeys(("speed", *RATE_KEYS), SPEED),
    **dict.fromkeys(("launch_interval", "turnaround"), TIME),
}
_LIMITS = {"vehicles": MAX_VEHICLES, "targets": MAX_TARGETS, "keep_out": MAX_ZONES}


class _Unplaced(NamedTuple):
    """A vehicle, target or zone whose keys are checked and whose positions await a frame."""

    id: str
    owner: str
    entry: Entry
    positions: list[list[Position]]


def read_scenario(path: FilePath) -> Scenario:
    """Read a scenario from YAML or JSON, or raise an InputError that names the fault."""
    document = read_document(path)
    with blaming(path):
        return build_scenario(document)


def read_ros_scenario(path: FilePath) -> Scenario:
    """Read a scenario whose vehicles' ids are to name topics."""
    scenario = read_scenario(path)
    with blaming(path):
        for vehicle in scenario.vehicles:
            checks.ros_vehicle_id(vehicle.id)
    return scenario


def read_document(
    path: FilePath, encoding: str | None = None, notes: list[str] | None = None
) -> Entry:
    """Read a scenario file's keys and values, for the caller to add to. Add to any `notes`."""
    with blaming(path):
        text, assumed = decode(read_bytes(path), encoding)
        if assumed and notes is not None:
            notes.append(
                f"{Path(path).name} is not UTF-8, and is read as {FALLBACK_ENCODING} (--encoding)"
            )
        document = _parse(text, Path(path).suffix.lower())
        if not isinstance(document, dict) or "fileType" in document or "features" in document:
            raise InputError(
                "this is not a scenario, which is YAML or JSON with the keys vehicles and "
                "targets; a file of places goes after --targets"
            )
        _check_keys(document, _TOP_KEYS, "the scenario")
        for key in _LIMITS:
            listed = document.get(key)
            document[key] = [] if listed is None else list(checks.sequence(listed, key))
        if (terrain := document.get("terrain")) is not None:
            # A scenario names its files from its own folder.
            names = [terrain] if isinstance(terrain, str) else checks.sequence(terrain, "terrain")
            document["terrain"] = [Path(path).parent / checks.text(n, "terrain") for n in names]
        return document


def build_scenario(document: Entry) -> Scenario:
    """Make a scenario from a file's keys, projecting whatever is in latitude and longitude."""
    wind = _wind(document.get("wind"))
    vehicles = [_vehicle_item(*each) for each in _entries(document, "vehicles", "vehicle")]
    targets = [_target_item(*each) for each in _entries(document, "targets", "target")]
    keep_out = [_zone_item(*each) for each in _entries(document, "keep_out", "zone")]
    fence = []
    if document.get("geofence") is not None:
        entry = {"id": "geofence"} | _in_plain_units(
            _mapping(document["geofence"], "geofence"), "geofence: "
        )
        fence = [_zone_item(_id(entry, "geofence"), "geofence", entry)]
    items = vehicles + targets + keep_out + fence
    positions = [position for item in items for group in item.positions for position in group]
    if len(positions) - len(targets) > MAX_CORNERS:
        raise TooLargeError(
            f"the zones, lines and areas have more corners than the limit of {MAX_CORNERS:,}"
        )
    frame = Frame(positions, _origin(document.get("origin")))
    points = frame.points([item.positions[0][0] for item in targets])
    fleet = [_vehicle(item, frame, wind) for item in vehicles]
    settings = _given(_in_plain_units(document, ""), *GROUND_KEYS, *SETTINGS)
    camera = camera_keys(document, lowest_altitude(fleet, settings.get("altitude")))
    shared = camera | document.get(TARGET_DEFAULTS, {}), document.get(TARGET_OVERRIDES, {})
    return Scenario(
        fleet,
        [_target(*each, frame, *shared) for each in zip(targets, points, strict=True)],
        keep_out=[_zone(item, frame) for item in keep_out],
        geofence=_zone(fence[0], frame) if fence else None,
        origin=frame.origin,
        wind=wind,
        **settings,
    )


def fleet_bases(document: Entry) -> list[Point]:
    """Return the (lat, lon) of each vehicle's home, or none if the fleet is only in metres."""
    if not document["vehicles"]:
        return []
    fleet = build_scenario({key: document.get(key) for key in ("vehicles", "origin", "wind")})
    if fleet.origin is None:
        return []
    from ras_planner.formats.geodesy import Projection  # pyproj is slow to import.

    homes = Projection(*fleet.origin).to_lat_lon([vehicle.end for vehicle in fleet.vehicles])
    return [(lat, lon) for lat, lon in homes.tolist()]


def _parse(text: str, suffix: str) -> Any:
    if suffix == ".json" or text.lstrip().startswith("{"):
        try:
            return parse_json(text)
        except InputError as error:
            if suffix == ".json" or isinstance(error, TooLargeError):
                raise
    from ras_planner.formats.yaml_text import parse_yaml

    return parse_yaml(text)


def _given(entry: Entry, *keys: str) -> Entry:
    return {key: entry[key] for key in keys if entry.get(key) is not None}


def _in_plain_units(entry: Entry, label: str) -> Entry:
    """Turn values such as 40km into numbers."""
    converted = {
        key: parse_quantity(value, label + key, _MEASURES[key])
        for key, value in entry.items()
        if key in _MEASURES and isinstance(value, str) and value[-1:].isalpha()
    }
    return entry | converted if converted else entry


def _mapping(value: Any, owner: str) -> Entry:
    if not isinstance(value, dict):
        raise InputError(f"{owner} must be a mapping of keys to values, not {reprlib.repr(value)}")
    return value


def _check_keys(entry: Entry, known: Collection[Any], owner: str) -> None:
    for key in entry:
        if key not in known:
            names = sorted(name for name in known if name is not SOURCE)
            close = difflib.get_close_matches(key[:40].lower(), names, 1, cutoff=0.5)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(names)}"
            raise InputError(f"{owner} has an unknown key {reprlib.repr(key)}; {hint}")


def _id(entry: Entry, owner: str) -> str:
    name = entry.get("id")
    if name is None:
        raise InputError(f"{owner} has no id; its keys are {reprlib.repr(list(entry))}")
    return str(name) if type(name) is int else checks.text(name, f"{owner}: id")


def _entries(document: Entry, key: str, kind: str) -> Iterator[tuple[str, str, Entry]]:
    entries = document.get(key, ())
    if len(entries) > _LIMITS[key]:
        raise TooLargeError(f"{key} has {len(entries):,} entries; the limit is {_LIMITS[key]:,}")
    for number, entry in enumerate(entries, 1):
        place = f"entry {number} of {key}"
        name = _id(_mapping(entry, place), place)
        source = f" ({entry[SOURCE]})" if SOURCE in entry else ""
        owner = f"{kind} {name!r}{source}"
        yield name, owner, _in_plain_units(entry, f"{owner}: ")


def _position(entry: Entry, owner: str) -> Position:
    geographic = "lat" in entry or "lon" in entry
    if geographic and ("x" in entry or "y" in entry):
        raise InputError(f"{owner}: give x and y, or lat and lon, but not both")
    try:
        if geographic:
            return Position(*lat_lon(entry["lat"], entry["lon"], f"{owner}: "), True, owner)
        x, y = entry["x"], entry["y"]
    except KeyError as missing:
        raise InputError(f"{owner}: {missing.args[0]} is missing") from None
    x, y = checks.coordinate(x, f"{owner}: x"), checks.coordinate(y, f"{owner}: y")
    return Position(x, y, False, owner)


def _place(value: Any, owner: str) -> Position:
    """Read [x, y], {x, y} or {lat, lon}."""
    if not isinstance(value, dict):
        return Position(*checks.point(value, owner), False, owner)
    _check_keys(value, _PLACE_KEYS, owner)
    return _position(value, owner)


def _origin(value: Any) -> Position | None:
    if value is None:
        return None
    if isinstance(value, dict):
        _check_keys(value, ("lat", "lon"), "origin")
        value = [value.get("lat"), value.get("lon")]
    if len(pair := checks.sequence(value, "origin")) != 2:
        raise InputError(f"origin must be {{lat, lon}}, not {reprlib.repr(value)}")
    return Position(*lat_lon(pair[0], pair[1], "origin: "), True, "the origin")


def _wind(value: Any) -> Wind | None:
    if value is None:
        return None
    _check_keys(_mapping(value, "wind"), ("speed", "from_deg"), "wind")
    if len(value) < 2:
        raise InputError("wind needs speed (m/s) and from_deg (compass)")
    return Wind(**_in_plain_units(value, "wind: "))


def _vehicle_item(name: str, owner: str, entry: Entry) -> _Unplaced:
    _check_keys(entry, _VEHICLE_KEYS, owner)
    positions = [_position(entry, owner)]
    if entry.get("home") is not None:
        positions.append(_place(entry["home"], f"{owner}: home"))
    return _Unplaced(name, owner, entry, [positions])


def _target_item(name: str, owner: str, entry: Entry) -> _Unplaced:
    _check_keys(entry, _TARGET_KEYS, owner)
    shape = _given(entry, "line", "area", "holes")
    if not shape:
        return _Unplaced(name, owner, entry, [[_position(entry, owner)]])
    if _PLACE_KEYS & entry.keys() or shape.keys() not in ({"line"}, {"area"}, {"area", "holes"}):
        raise InputError(f"{owner}: give one of a position, a line, or an area with its holes")
    return _Unplaced(
        name, owner, entry, _corners(shape, "line" if "line" in shape else "area", owner)
    )


def _corners(shape: Entry, key: str, owner: str) -> list[list[Position]]:
    """Read the corners under `key`, and then those of each hole."""
    rings = [shape[key], *checks.sequence(shape.get("holes", ()), f"{owner}: holes")]
    label = f"{owner}: {key}"
    corners = [[_place(c, f"{label} corner") for c in checks.sequence(r, label)] for r in rings]
    if not corners[0]:
        raise InputError(f"{label} has no corners")
    return corners


def _zone_item(name: str, owner: str, entry: Entry) -> _Unplaced:
    _check_keys(entry, _ZONE_KEYS, owner)
    shape = _given(entry, "polygon", "holes", "center", "radius")
    if shape.keys() == {"center", "radius"}:
        return _Unplaced(name, owner, entry, [[_place(shape["center"], f"{owner}: center")]])
    if shape.keys() - {"holes"} != {"polygon"}:
        raise InputError(f"{owner}: give either polygon, or center with radius")
    return _Unplaced(name, owner, entry, _corners(shape, "polygon", owner))


def _yaw(item: _Unplaced, frame: Frame) -> Any:
    yaw = item.entry.get("yaw")
    heading = item.entry.get("heading_deg")
    if heading is None:
        return yaw
    if yaw is not None:
        raise InputError(f"{item.owner}: give yaw or heading_deg, but not both")
    heading = checks.within(heading, f"{item.owner}: heading_deg", -360, 360)
    return frame.yaw(item.positions[0][0], heading)


def _vehicle(item: _Unplaced, frame: Frame, wind: Wind | None) -> Vehicle:
    start, *home = frame.points(item.positions[0])
    yaw = _yaw(item, frame)
    if yaw is None and wind is not None:
        yaw = math.remainder(wind.yaw + math.pi, math.tau)
    if yaw is None:
        raise InputError(f"{item.owner}: yaw (radians) or heading_deg (compass) is missing")
    radius = turn_radius_from(item.id, **_given(item.entry, "speed", *TURN_KEYS))
    options = _given(item.entry, *_VEHICLE_OPTIONS)
    return Vehicle(item.id, *start, yaw, radius, home=home[0] if home else None, **options)


def _target(
    item: _Unplaced, point: Point, frame: Frame, defaults: Entry, overrides: Entry
) -> Target:
    kind = next(iter(_given(item.entry, "line", "area")), "point")
    options = with_settings(_given(item.entry, *_TARGET_OPTIONS), kind, defaults, overrides)
    if kind == "line":
        options["line"] = frame.points(item.positions[0])
    if kind == "area":
        if "spacing" not in options:
            raise InputError(
                f"{item.owner}: an area needs spacing, the metres between its passes (--spacing), "
                "or a camera's field of view (--fov-deg)"
            )
        options["area"], *options["holes"] = (frame.ring(ring) for ring in item.positions)
        with frame.as_given(item.positions[0]):
            return Target(item.id, *point, yaw=_yaw(item, frame), **options)
    return Target(item.id, *point, yaw=_yaw(item, frame), **options)


def _zone(item: _Unplaced, frame: Frame) -> Zone:
    options = _given(item.entry, *_ZONE_OPTIONS)
    if item.entry.get("center") is not None:
        center = frame.points(item.positions[0])[0]
        return Zone(item.id, center=center, radius=item.entry["radius"], **options)
    outline, *holes = (frame.ring(ring) for ring in item.positions)
    with frame.as_given(item.positions[0]):
        return Zone(item.id, outline, holes=holes, **options)
