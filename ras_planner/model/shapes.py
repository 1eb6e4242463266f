"""Zones as outlines and areas, for what draws, combines or routes round them."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ras_planner.errors import InputError
from ras_planner.model.trajectory import Floats
from ras_planner.model.zone import HEIGHT_LIMITS, Zone

if TYPE_CHECKING:
    import shapely

FENCES_NAMED = 5


def rings(zone: Zone, sides: int) -> list[Floats]:
    """Return a zone's closed outline, counter-clockwise, then its holes, clockwise.

    A circle becomes the regular polygon with so many `sides` inside it.
    """
    if zone.polygon is None:
        angles = np.append(np.linspace(0, math.tau, sides, endpoint=False), 0.0)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return [np.array(zone.center) + np.array(zone.radius) * circle]
    wound = []
    for index, corners in enumerate([zone.polygon, *zone.holes]):
        ring = np.array([*corners, corners[0]])
        x, y = (ring - ring[0]).T
        counter_clockwise = x[:-1] @ y[1:] > x[1:] @ y[:-1]
        wound.append(ring if counter_clockwise == (index == 0) else ring[::-1])
    return wound


def area_within(zone: Zone, sides: int) -> "shapely.Polygon":
    """Return a polygon's area, or that of the regular polygon inside a circle."""
    import shapely  # Slow to import, and most scenarios have no zone.

    if zone.polygon is None:
        return shapely.Polygon(rings(zone, sides)[0])
    return shapely.Polygon(zone.polygon, zone.holes)


def common_fence(fences: Sequence[Zone], sides: int = 256) -> Zone | None:
    """Return the area that lies inside every fence, with circles as in `area_within`."""
    fences = list(dict.fromkeys(fences))
    if len(fences) <= 1:
        return fences[0] if fences else None
    import shapely

    shared = shapely.intersection_all([area_within(fence, sides) for fence in fences])
    if shared.is_empty or shared.geom_type != "Polygon":
        names = ", ".join(repr(fence.id) for fence in fences[:FENCES_NAMED])
        raise InputError(f"the geofences {names} all apply, but do not overlap in one piece")
    holes = [hole.coords for hole in shared.interiors]
    return Zone("geofence", shared.exterior.coords, holes=holes, **_narrowest_limits(fences))


def _narrowest_limits(fences: Sequence[Zone]) -> dict[str, Any]:
    limits = {}
    for name in HEIGHT_LIMITS:
        if given := [getattr(fence, name) for fence in fences if getattr(fence, name) is not None]:
            limits[name] = max(given) if name.startswith("floor") else min(given)
    return limits
