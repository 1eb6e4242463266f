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
from ras_planner.errors import UnsupportedError
from ras_planner.mission.telemetry.samples import unit, yaw_of
from ras_planner.model import (
    Plan,
    Point,
    Pose,
    Segment,
    Target,
    Tour,
    Unassigned,
    Vehicle,
    Zone,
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


def target_message(target: Target) -> msg.Target:
    return msg.Target(
        id=target.id,
        position=point_message(target.x, target.y),
        has_yaw=target.yaw is not None,
        yaw=target.yaw or 0.0,
        priority=target.priority,
        vehicles=list(target.vehicles or ()),
    )


def vehicle_message(vehicle: Vehicle) -> msg.Vehicle:
    return msg.Vehicle(
        id=vehicle.id,
        pose=pose_message(vehicle.x, vehicle.y, vehicle.yaw),
        turn_radius=vehicle.turn_radius,
        speed=vehicle.speed or 0.0,
        # In a message 0 is no limit, so no range at all becomes the least that there can be.
        max_range=0.0 if vehicle.max_range is None else vehicle.max_range or math.ulp(0.0),
        altitude=vehicle.altitude or 0.0,
        max_climb_rate=vehicle.max_climb_rate or 0.0,
        max_sink_rate=vehicle.max_sink_rate or 0.0,
        has_home=vehicle.home is not None,
        home=point_message(*(vehicle.home or (0.0, 0.0))),
    )


def zone_message(zone: Zone) -> msg.Zone:
    if zone.holes:
        raise UnsupportedError(f"zone {zone.id!r} has holes, which a message cannot carry")
    return msg.Zone(
        id=zone.id,
        polygon=[point_message(*corner) for corner in zone.polygon or ()],
        center=point_message(*(zone.center or (0.0, 0.0))),
        radius=zone.radius or 0.0,
    )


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
    )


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
    figures = (*_PLAN_FIGURES, "total_length", "makespan")
    return msg.Plan(
        header=header,
        id=plan_id,
        tours=[tour_message(tour) for tour in plan.tours],
        unassigned=[unassigned_message(left) for left in plan.unassigned],
        **warning_fields(plan.warnings),
        guarantee=float(plan.guarantee or 0.0),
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
        warnings=warnings_from(plan),
        guarantee=plan.guarantee or None,
        **{name: getattr(plan, name) for name in (*_PLAN_FIELDS, *_PLAN_FIGURES)},
    )
