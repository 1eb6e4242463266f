"""A fence as an autopilot holds it: a list of items, and the shapes that they make."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.writers.mission import Item

VERTICES = (MavCommand.FENCE_VERTEX_INCLUSION, MavCommand.FENCE_VERTEX_EXCLUSION)
CIRCLES = (MavCommand.FENCE_CIRCLE_INCLUSION, MavCommand.FENCE_CIRCLE_EXCLUSION)
INCLUSIONS = (MavCommand.FENCE_VERTEX_INCLUSION, MavCommand.FENCE_CIRCLE_INCLUSION)


class FenceShape(NamedTuple):
    """What lies within `radius` of a point, or inside a polygon."""

    outline: complex | shapely.Polygon
    radius: float
    inclusion: bool

    def allows(self, place: complex) -> bool:
        if isinstance(self.outline, complex):
            inside = abs(place - self.outline) < self.radius
        else:
            inside = shapely.contains_xy(self.outline, place.real, place.imag)
        return bool(inside) == self.inclusion


class StoredFence:
    """Raises if the items do not make whole shapes, in ArduPilot's words."""

    def __init__(self, items: Sequence[Item], projection: Projection) -> None:
        self.items = list(items)
        self._shapes: list[FenceShape] = []
        left = [item for item in items if item.command in VERTICES + CIRCLES]
        while left:
            command = left[0].command
            size = left[0].parameters[0] or 0.0
            count = int(size) if command in VERTICES else 1
            if command in CIRCLES and size <= 0:
                raise InputError("Non-positive circle radius")
            if command in VERTICES and count < 3:
                raise InputError(f"Invalid vertex count ({count})")
            if [(i.command, i.parameters[0]) for i in left[:count]] != [(command, size)] * count:
                raise InputError("Incorrect item count")
            corners = projection.to_xy([item.position[:2] for item in left[:count]])
            if command in CIRCLES:
                shape = FenceShape(complex(*corners[0]), size, command in INCLUSIONS)
            else:
                shape = FenceShape(shapely.Polygon(corners), 0.0, command in INCLUSIONS)
            self._shapes.append(shape)
            left = left[count:]

    def allows(self, place: complex) -> bool:
        """Whether a place is inside every inclusion, and outside every exclusion."""
        return all(shape.allows(place) for shape in self._shapes)

    def drop_broken_by(self, place: complex) -> bool:
        """Stop keeping to the shapes that do not allow a place. Returns whether there were any."""
        count = len(self._shapes)
        self._shapes = [shape for shape in self._shapes if shape.allows(place)]
        return len(self._shapes) < count
