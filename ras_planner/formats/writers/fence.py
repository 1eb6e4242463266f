"""Zones in degrees, for maps and for an autopilot's fence."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ras_planner.formats.mavlink import FRAME_GLOBAL, MavCommand
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.mission import Item
from ras_planner.model import Point, Scenario, Zone

Ring = list[list[float]]

_DIGITS = 9
_STRAIGHT = 3e-9  # Degrees. Takes out the corners that were added to follow long edges.
_QUARTER_SIDES = 32
_FENCE_COMMANDS = {
    (True, False): MavCommand.FENCE_VERTEX_INCLUSION,
    (False, False): MavCommand.FENCE_VERTEX_EXCLUSION,
    (True, True): MavCommand.FENCE_CIRCLE_INCLUSION,
    (False, True): MavCommand.FENCE_CIRCLE_EXCLUSION,
}


class Shape(NamedTuple):
    """A polygon's corners as (lat, lon), or a circle's centre alone with its radius."""

    inclusion: bool
    corners: Ring
    radius: float | None = None


def fence_shapes(scenario: Scenario, ground: Ground, start: Point) -> list[Shape]:
    """Return the fence of a vehicle. An autopilot knows no holes, so they become shapes too."""
    shapes = []
    for zone, inclusion in zones_of(scenario):
        if zone.polygon is None:
            center = ground.lat_lon(np.array(zone.center), _DIGITS).tolist()
            shapes.append(Shape(inclusion, center, zone.radius))
        elif inclusion:
            shapes.append(Shape(True, _ring(zone.polygon, ground)))
            shapes += [Shape(False, _ring(hole, ground)) for hole in zone.holes]
        else:
            # A vehicle that starts in a hole stays there; to any other the hole is out of reach.
            around = [h for h in zone.holes if shapely.intersects_xy(shapely.Polygon(h), *start)]
            shapes.append(Shape(bool(around), _ring(around[0] if around else zone.polygon, ground)))
    return shapes


def fence_items(fence: Sequence[Shape]) -> list[Item]:
    return [
        Item(
            _FENCE_COMMANDS[shape.inclusion, shape.radius is not None],
            (shape.radius or len(shape.corners), 0, 0, 0),
            (lat, lon, 0),
            FRAME_GLOBAL,
        )
        for shape in fence
        for lat, lon in shape.corners
    ]


def zones_of(scenario: Scenario) -> list[tuple[Zone, bool]]:
    """Return each zone, and whether vehicles stay inside it."""
    fence = [(scenario.geofence, True)] if scenario.geofence else []
    return fence + [(zone, False) for zone in scenario.keep_out]


def outline(zone: Zone, inclusion: bool, ground: Ground) -> list[Ring]:
    """Return a zone's rings, with a circle as a polygon that errs on the safe side."""
    if zone.radius is None:
        return [_ring(ring, ground) for ring in (zone.polygon or (), *zone.holes)]
    radius = zone.radius / (1 if inclusion else math.cos(math.pi / 4 / _QUARTER_SIDES))
    disc = shapely.Point(zone.center).buffer(radius, quad_segs=_QUARTER_SIDES)
    return [_ring(disc.exterior.coords[:-1], ground)]


def _ring(corners: Sequence[Point], ground: Ground) -> Ring:
    lat, lon = ground.lat_lon([*corners, corners[0]], _DIGITS + 2).T
    line = shapely.LineString(np.column_stack([lat, np.unwrap(lon, period=360)]))
    kept = line.simplify(_STRAIGHT).coords[:-1]
    return [[round(lat, _DIGITS), round(math.remainder(lon, 360), _DIGITS)] for lat, lon in kept]
