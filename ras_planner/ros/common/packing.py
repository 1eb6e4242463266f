"""Arrays in messages, and zones with all their rings."""

from array import array
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ras_planner import msg
from ras_planner.errors import InputError
from ras_planner.model import Zone, checks
from ras_planner.model.zone import HEIGHT_LIMITS


def packed(code: str, values: NDArray[Any]) -> array:
    """Return the array that rclpy takes whole, with no look at each element."""
    return array(code, values.astype(code).tobytes())


def pairs(values: Any, kind: type, name: str) -> NDArray[Any]:
    if len(values) % 2:
        raise InputError(f"{name} has an odd length")
    return np.array(values, dtype=kind).reshape(-1, 2)


def optional(value: float | None) -> list[float]:
    """Return a field of at most one number."""
    return [] if value is None else [float(value)]


def ringed_zone_message(zone: Zone) -> msg.AgentZone:
    rings = [] if zone.polygon is None else [zone.polygon, *zone.holes]
    return msg.AgentZone(
        id=zone.id,
        xy=packed("d", np.vstack(rings) if rings else np.array(zone.center)),
        corners=[len(ring) for ring in rings],
        radius=zone.radius or 0.0,
        **{name: optional(getattr(zone, name)) for name in HEIGHT_LIMITS},
    )


def ringed_zone_from(zone: msg.AgentZone) -> Zone:
    limits: dict[str, Any] = {name: next(iter(getattr(zone, name)), None) for name in HEIGHT_LIMITS}
    if not zone.corners:
        return Zone(zone.id, center=checks.point(zone.xy, "a centre"), radius=zone.radius, **limits)
    points = pairs(zone.xy, float, "a zone's xy").tolist()
    outline, *holes = (points[a:b] for a, b in pairwise([0, *accumulate(zone.corners)]))
    return Zone(zone.id, outline, holes=holes, **limits)
