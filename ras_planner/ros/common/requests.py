"""What users send, checked and turned into the model."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseArray

from ras_planner import msg
from ras_planner.errors import FrameError, InputError, TooLargeError
from ras_planner.formats.positions import Frame, Position
from ras_planner.formats.scenario import MAX_CORNERS, RATE_KEYS, TURN_KEYS
from ras_planner.model import Point, Pose, Target, Vehicle, Wind, Zone, checks
from ras_planner.model.scenario import MAX_TARGETS, MAX_VEHICLES, MAX_ZONES
from ras_planner.ros.common.convert import flagged, pose_from, target_from, wind_from
from ras_planner.ros.common.fleet import Fleet
from ras_planner.ros.common.zones import corner_positions, frame_for, outline_from_message, position

# A target's one place; or its line; or its outline and then its holes
Rings = list[list[Position]]


class Contents(NamedTuple):
    """A request's own vehicles, targets and zones. An empty list was not given."""

    vehicles: list[Vehicle]
    targets: list[Target]
    keep_out: list[Zone]
    geofence: Zone | None
    clearance: float
    geo_origin: Point | None
    wind: Wind | None


def require_frame(found: str, expected: str, what: str) -> None:
    if found and found.lstrip("/") != expected.lstrip("/"):
        raise FrameError(f"{what} came in the frame {found!r}, but the frame is {expected!r}")


def _require_at_most(items: Sequence[Any], limit: int, name: str) -> None:
    if len(items) > limit:
        raise TooLargeError(f"{name} has {len(items):,} entries; the limit is {limit:,}")


def _target_positions(targets: Sequence[msg.Target]) -> list[Rings]:
    _require_at_most(targets, MAX_TARGETS, "targets")
    for index, target in enumerate(targets):
        if not target.id:
            raise InputError(f"targets[{index}] has no id")
    checks.distinct([target.id for target in targets], "target")
    found = [_rings(target) for target in targets]
    corners = sum(len(ring) for rings in found for ring in rings if len(ring) > 1)
    if corners > MAX_CORNERS:
        raise TooLargeError(f"the targets have {corners:,} corners; the limit is {MAX_CORNERS:,}")
    return found


def _is_given(corners: msg.Corners) -> bool:
    return bool(corners.points or corners.lat or corners.lon)


def _rings(target: msg.Target) -> Rings:
    owner = f"target {target.id!r}"
    place = position(target.position, target.lat, target.lon, owner)
    outlines = list(filter(_is_given, (target.line, target.area)))
    if target.holes and not _is_given(target.area):
        raise InputError(f"{owner}: only an area has holes")
    if not outlines:
        return [[place]]
    if len(outlines) > 1 or place.first or place.second:
        raise InputError(f"{owner}: give only one of a position, a line and an area")
    return [corner_positions(corners, owner) for corners in (*outlines, *target.holes)]


def _all_of(places: Sequence[Rings]) -> list[Position]:
    return [corner for rings in places for ring in rings for corner in ring]


def _targets(
    targets: Sequence[msg.Target], places: list[Rings], geo_origin: Point | None
) -> list[Target]:
    positions = _all_of(places)
    points = iter(frame_for(positions, geo_origin).points(positions))
    return [
        _target(target, [list(islice(points, len(ring))) for ring in rings])
        for target, rings in zip(targets, places, strict=True)
    ]


def _target(target: msg.Target, rings: list[list[Point]]) -> Target:
    outline, *holes = rings
    if _is_given(target.area):
        return target_from(target, area=outline, holes=holes)
    if _is_given(target.line):
        return target_from(target, line=outline)
    return target_from(target, x=outline[0][0], y=outline[0][1])


def read_targets(targets: Sequence[msg.Target], geo_origin: Point | None) -> list[Target]:
    return _targets(targets, _target_positions(targets), geo_origin)


def read_target_set(
    message: msg.TargetArray | PoseArray, frame_id: str, geo_origin: Point | None
) -> list[Target]:
    """Read either target topic. Poses are named t0, t1, ..., and their orientation is unused."""
    require_frame(message.header.frame_id, frame_id, "the targets")
    if isinstance(message, msg.TargetArray):
        return read_targets(message.targets, geo_origin)
    _require_at_most(message.poses, MAX_TARGETS, "poses")
    return [Target(f"t{i}", p.position.x, p.position.y) for i, p in enumerate(message.poses)]


def _vehicle_positions(vehicle: msg.Vehicle) -> list[Position]:
    """Return the start, and the home if it has one."""
    owner = f"vehicle {checks.ros_vehicle_id(vehicle.id)!r}"
    start = position(vehicle.pose.position, vehicle.lat, vehicle.lon, owner)
    home = position(vehicle.home, vehicle.home_lat, vehicle.home_lon, f"{owner}: home")
    return [start, home] if vehicle.has_home or home.first or home.second else [start]


def _vehicle(
    vehicle: msg.Vehicle, positions: list[Position], fleet: Fleet, geo_origin: Point | None
) -> Vehicle:
    label = f"vehicle {vehicle.id!r}: "
    frame = frame_for(positions, geo_origin)
    start, *home = frame.points(positions)
    if positions[0].geographic or vehicle.heading_deg:
        yaw = frame.yaw(positions[0], checks.number(vehicle.heading_deg, label + "heading_deg"))
    else:
        yaw = pose_from(vehicle.pose, label).yaw
    limits = (*TURN_KEYS, *RATE_KEYS, "speed", "max_range", "altitude")
    stated = {name: getattr(vehicle, name) or None for name in limits}
    for name in ("turnaround", "launch_yaw", "height"):
        stated[name] = flagged(vehicle, f"has_{name}", name, label)
    stated["range_spent"] = vehicle.range_spent
    return fleet.vehicle(vehicle.id, Pose(*start, yaw), home=home[0] if home else None, **stated)


def read_contents(request: Any, fleet: Fleet, geo_origin: Point | None) -> Contents:
    """Read a PlanTours request or a PlanMission goal.

    With no `geo_origin`, one that is wholly in degrees gets a frame about its own centre.
    """
    require_frame(request.frame_id, fleet.frame_id, "the request")
    _require_at_most(request.vehicles, MAX_VEHICLES, "vehicles")
    _require_at_most(request.keep_out, MAX_ZONES, "keep_out")
    starts = [_vehicle_positions(vehicle) for vehicle in request.vehicles]
    places = _target_positions(request.targets)
    keep_out = [outline_from_message(z, f"keep_out[{i}]") for i, z in enumerate(request.keep_out)]
    fenced = request.geofence != msg.Zone()
    fences = [outline_from_message(request.geofence, "geofence")] if fenced else []
    if geo_origin is None and starts and places:
        groups = [*starts, _all_of(places), *(outline.positions for outline in keep_out + fences)]
        everything = [position for group in groups for position in group]
        if all(position.geographic for position in everything):
            geo_origin = Frame(everything, None).origin
    return Contents(
        [_vehicle(v, p, fleet, geo_origin) for v, p in zip(request.vehicles, starts, strict=True)],
        _targets(request.targets, places, geo_origin),
        [outline.zone(geo_origin) for outline in keep_out],
        fences[0].zone(geo_origin) if fences else None,
        checks.not_negative(request.clearance, "clearance"),
        geo_origin,
        wind_from(request.wind),
    )
