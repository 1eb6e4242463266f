"""The model as messages, and plans back again. `requests` reads what users send."""

import math
from collections.abc import Sequence
from itertools import chain, repeat
from typing import Any

from geometry_msgs.msg import Point as PointMessage
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import Quaternion
from std_msgs.msg import Header

from ras_planner import msg
from ras_planner.errors import InputError
from ras_planner.mission.telemetry.samples import unit, yaw_of
from ras_planner.model import (
    Plan,
    Point,
    Pose,
    Segment,
    Target,
    Tour,
    Unassigned,
    Wind,
)
from ras_planner.model.notices import code_of, read_notice

_PLAN_FIELDS = ("algorithm", "objective")
_PLAN_FIGURES = ("tree_length", "lower_bound", "makespan_bound", "planning_time")


def point_message(x: float, y: float, z: float = 0.0) -> PointMessage:
    return PointMessage(x=float(x), y=float(y), z=float(z))


def pose_message(x: float, y: float, yaw: float, z: float = 0.0) -> PoseMessage:
    orientation = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return PoseMessage(position=point_message(x, y, z), orientation=orientation)


def pose_from(pose: PoseMessage, label: str = "") -> Pose:
    q = pose.orientation
    yaw = yaw_of(unit((q.w, q.x, q.y, q.z), f"{label}orientation"))
    return Pose(pose.position.x, pose.position.y, yaw)


def wind_message(wind: Wind | None) -> msg.Wind:
    return msg.Wind(speed=wind.speed, from_deg=wind.from_deg) if wind else msg.Wind()


def wind_from(wind: msg.Wind) -> Wind | None:
    return Wind(wind.speed, wind.from_deg) if wind.speed else None


def _corners_message(corners: Sequence[Point] | None) -> msg.Corners:
    return msg.Corners(points=[point_message(*corner) for corner in corners or ()])


def _corners_from(corners: msg.Corners) -> list[Point]:
    return [(point.x, point.y) for point in corners.points]


def target_message(target: Target) -> msg.Target:
    is_point = target.line is None and target.area is None
    return msg.Target(
        id=target.id,
        position=point_message(target.x, target.y) if is_point else PointMessage(),
        has_yaw=target.yaw is not None,
        yaw=target.yaw or 0.0,
        priority=target.priority,
        vehicles=list(target.vehicles or ()),
        radius=target.radius,
        line=_corners_message(target.line),
        area=_corners_message(target.area),
        holes=[_corners_message(hole) for hole in target.holes],
        spacing=target.spacing or 0.0,
        has_direction=target.direction_deg is not None,
        direction_deg=target.direction_deg or 0.0,
        run_in=target.run_in,
        trigger_distance=target.trigger_distance or 0.0,
    )


def flagged(message: Any, flag: str, field: str, label: str) -> float | None:
    """Return a field for which 0 is a value, so that a flag has to say whether it is given."""
    value = getattr(message, field)
    if value and not getattr(message, flag):
        raise InputError(f"{label}{field} is given, but {flag} is false")
    return value if getattr(message, flag) else None


def target_from(target: msg.Target, **shape: Any) -> Target:
    """`shape` is its x and y, its line, or its area and holes, in the planner's frame."""
    label = f"target {target.id!r}: "
    return Target(
        target.id,
        yaw=flagged(target, "has_yaw", "yaw", label),
        priority=target.priority,
        vehicles=target.vehicles or None,
        radius=target.radius,
        spacing=target.spacing or None,
        direction_deg=flagged(target, "has_direction", "direction_deg", label),
        run_in=target.run_in,
        trigger_distance=target.trigger_distance or None,
        **shape,
    )


def pieces_from(pieces: Sequence[msg.Target]) -> tuple[Target, ...]:
    return tuple(target_from(piece, line=_corners_from(piece.line)) for piece in pieces)


def tour_message(tour: Tour) -> msg.Tour:
    return msg.Tour(
        vehicle_id=tour.vehicle,
        target_ids=list(tour.targets),
        length=float(tour.length),
        duration=float(tour.duration),
        departure=float(tour.departure),
        turn_radius=float(tour.turn_radius),
        speed=float(tour.speed),
        start=pose_message(*tour.start, tour.altitude),
        segments=[msg.Segment(type=kind, length=float(length)) for kind, length in tour.segments],
        arrivals=[int(count) for count in tour.arrivals],
        sortie=tour.sortie,
        wind=wind_message(tour.wind),
        spans=[float(span) for span in tour.spans],
        profile_distances=[float(distance) for distance, _ in tour.profile],
        profile_heights=[float(height) for _, height in tour.profile],
        height_distances=[float(distance) for distance, _ in tour.heights],
        heights=[float(height) for _, height in tour.heights],
    )


def tour_from(tour: msg.Tour) -> Tour:
    return Tour(
        tour.vehicle_id,
        pose_from(tour.start),
        tour.turn_radius,
        tuple(tour.target_ids),
        tuple(Segment(segment.type, segment.length) for segment in tour.segments),
        tuple(tour.arrivals),
        tour.speed,
        tour.start.position.z,
        tour.departure,
        heights=_pairs(tour.height_distances, tour.heights, "heights"),
        profile=_pairs(tour.profile_distances, tour.profile_heights, "profile"),
        wind=wind_from(tour.wind),
        sortie=tour.sortie,
        spans=tuple(tour.spans),
    )


def _pairs(distances: Sequence[float], heights: Sequence[float], name: str) -> tuple[Point, ...]:
    if len(distances) != len(heights):
        raise InputError(f"a tour's {name} must have one height for each distance")
    return tuple(zip(distances, heights, strict=True))


def unassigned_message(left: Unassigned) -> msg.Unassigned:
    return msg.Unassigned(id=left.id, reason=str(left.reason), code=code_of(left.reason).value)


def unassigned_from(left: msg.Unassigned) -> Unassigned:
    return Unassigned(left.id, read_notice(left.code, left.reason))


def warning_fields(warnings: Sequence[str]) -> dict[str, list[str]]:
    """Return the two fields in which a message carries warnings."""
    codes = [code_of(warning).value for warning in warnings]
    return {"warnings": list(map(str, warnings)), "warning_codes": codes}


def warnings_from(message: Any) -> tuple[str, ...]:
    codes = chain(message.warning_codes, repeat(""))
    return tuple(map(read_notice, codes, message.warnings))


def plan_message(
    plan: Plan, header: Header, plan_id: str = "", geo_origin: Point | None = None
) -> msg.Plan:
    lat, lon = geo_origin or (0.0, 0.0)
    figures = (*_PLAN_FIGURES, "total_length", "range_used", "makespan")
    return msg.Plan(
        header=header,
        id=plan_id,
        tours=[tour_message(tour) for tour in plan.tours],
        unassigned=[unassigned_message(left) for left in plan.unassigned],
        pieces=[target_message(piece) for piece in plan.pieces],
        **warning_fields(plan.warnings),
        guarantee=float(plan.guarantee or 0.0),
        range_bound=[] if plan.range_bound is None else [float(plan.range_bound)],
        has_origin=geo_origin is not None,
        origin_lat=float(lat),
        origin_lon=float(lon),
        **{name: getattr(plan, name) for name in _PLAN_FIELDS},
        **{name: float(getattr(plan, name)) for name in figures},
    )


def plan_from(plan: msg.Plan) -> Plan:
    return Plan(
        tours=tuple(tour_from(tour) for tour in plan.tours),
        unassigned=tuple(map(unassigned_from, plan.unassigned)),
        pieces=pieces_from(plan.pieces),
        warnings=warnings_from(plan),
        guarantee=plan.guarantee or None,
        range_bound=next(iter(plan.range_bound), None),
        **{name: getattr(plan, name) for name in (*_PLAN_FIELDS, *_PLAN_FIGURES)},
    )
