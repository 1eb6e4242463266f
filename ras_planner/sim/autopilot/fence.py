"""A fence as an autopilot holds it: a list of items, and the shapes that they make."""

from collections.abc import Sequence

import shapely

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.writers.mission import Item

VERTICES = (MavCommand.FENCE_VERTEX_INCLUSION, MavCommand.FENCE_VERTEX_EXCLUSION)
CIRCLES = (MavCommand.FENCE_CIRCLE_INCLUSION, MavCommand.FENCE_CIRCLE_EXCLUSION)
INCLUSIONS = (MavCommand.FENCE_VERTEX_INCLUSION, MavCommand.FENCE_CIRCLE_INCLUSION)


class StoredFence:
    """Raises if the items do not make whole shapes, in ArduPilot's words."""

    def __init__(self, items: Sequence[Item], projection: Projection) -> None:
        self.items = list(items)
        self._circles: list[tuple[complex, float, bool]] = []
        self._polygons: list[tuple[shapely.Polygon, bool]] = []
        left = [item for item in items if item.command in VERTICES + CIRCLES]
        while left:
            first = left[0]
            size = first.parameters[0] or 0.0
            count = int(size) if first.command in VERTICES else 1
            shape = left[:count]
            corners = projection.to_xy([item.position[:2] for item in shape])
            if first.command in CIRCLES:
                if size <= 0:
                    raise InputError("Non-positive circle radius")
                self._circles.append((complex(*corners[0]), size, first.command in INCLUSIONS))
            elif count < 3:
                raise InputError(f"Invalid vertex count ({count})")
            elif [(i.command, i.parameters[0]) for i in shape] != [(first.command, size)] * count:
                raise InputError("Incorrect item count")
            else:
                self._polygons.append((shapely.Polygon(corners), first.command in INCLUSIONS))
            left = left[count:]

    def allows(self, place: complex) -> bool:
        """Whether a place is inside every inclusion, and outside every exclusion."""
        return all(
            (abs(place - center) < radius) == inclusion
            for center, radius, inclusion in self._circles
        ) and all(
            shapely.contains_xy(polygon, place.real, place.imag) == inclusion
            for polygon, inclusion in self._polygons
        )
