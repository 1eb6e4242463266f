"""PX4's message types, which are optional, and the origin that it publishes."""

import importlib
from typing import Any

from ras_planner.errors import InputError, UnsupportedError
from ras_planner.formats.positions import lat_lon
from ras_planner.model import Point

ORIGIN_TYPE = "VehicleLocalPosition"


def px4_type(name: str) -> type:
    try:
        return getattr(importlib.import_module("px4_msgs.msg"), name)
    except (ImportError, AttributeError) as error:
        raise UnsupportedError(
            "position_source px4 needs the package px4_msgs: build the release that matches "
            f"the autopilot in your workspace, and source it ({error})"
        ) from None


def origin_topic(position_topic: str) -> str:
    """Return the topic of ORIGIN_TYPE, for the release of px4_msgs that is installed."""
    version = getattr(px4_type(ORIGIN_TYPE), "MESSAGE_VERSION", 0)
    return topic_beside(position_topic, "vehicle_local_position", version)


def topic_beside(topic: str, name: str, version: int) -> str:
    """PX4 ends a topic's name with the version of its message, unless that is 0."""
    folder, slash, _ = topic.rpartition("/")
    suffix = f"_v{version}" if version else ""
    return f"{folder}{slash}{name}{suffix}"


def read_origin(message: Any) -> Point:
    """Return the (lat, lon) of the local frame's origin."""
    if not message.xy_global:
        raise InputError("PX4 has no global position: wait for a fix, or set <id>.origin")
    return lat_lon(message.ref_lat, message.ref_lon)
