"""Vehicles and zones as a client puts them in a request."""

import math

from ras_planner import msg
from ras_planner.model.zone import HEIGHT_LIMITS
from ras_planner.ros.common.convert import point_message, pose_message


def vehicle_message(vehicle):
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
        has_turnaround=vehicle.turnaround is not None,
        turnaround=vehicle.turnaround or 0.0,
        range_spent=vehicle.range_spent,
        has_height=vehicle.height is not None,
        height=vehicle.height or 0.0,
        has_launch_yaw=vehicle.launch_yaw is not None,
        launch_yaw=vehicle.launch_yaw or 0.0,
    )


def zone_message(zone):
    assert not zone.holes, "a message cannot carry holes"
    message = msg.Zone(
        id=zone.id,
        polygon=[point_message(*corner) for corner in zone.polygon or ()],
        center=point_message(*(zone.center or (0.0, 0.0))),
        radius=zone.radius or 0.0,
        dates=zone.dates or "",
    )
    for name in HEIGHT_LIMITS:
        if (height := getattr(zone, name)) is not None:
            limit = name.removesuffix("_amsl")
            setattr(message, limit, height)
            setattr(message, f"has_{limit}", True)
            setattr(message, f"{limit}_is_amsl", name != limit)
    return message
