"""Zones and positions as users send them, and their place in the frame."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from ras_planner import msg
from ras_planner.errors import InputError
from ras_planner.formats.positions import Frame, Position, lat_lon
from ras_planner.model import Point, Zone
from ras_planner.ros.common.convert import flagged


class UnplacedZone(NamedTuple):
    """A zone that awaits a frame: a polygon's corners, or a circle's centre and radius."""

    id: str
    positions: list[Position]
    radius: float | None = None
    limits: Mapping[str, Any] = MappingProxyType({})  # Its floor, ceiling and dates

    def zone(self, geo_origin: Point | None) -> Zone:
        frame = frame_for(self.positions, geo_origin)
        if self.radius is None:
            with frame.as_given(self.positions):
                return Zone(self.id, frame.ring(self.positions), **self.limits)
        center = frame.points(self.positions)[0]
        return Zone(self.id, center=center, radius=self.radius, **self.limits)


def frame_for(positions: Sequence[Position], geo_origin: Point | None) -> Frame:
    if geo_origin is not None:
        return Frame(positions, Position(*geo_origin, True, "geo_origin"))
    for position in positions:
        if position.geographic:
            raise InputError(
                f"{position.owner} is in latitude and longitude, but where the frame lies on "
                "Earth is not known: set the parameter geo_origin"
            )
    return Frame(positions, None)


def position(point: Any, lat: float, lon: float, owner: str) -> Position:
    """Read a message's place, which is a geometry_msgs/Point or else a lat and a lon."""
    if not (lat or lon):
        return Position(point.x, point.y, False, owner)
    if point.x or point.y:
        raise InputError(f"{owner}: give either x and y, or lat and lon, but not both")
    return Position(*lat_lon(lat, lon, f"{owner}: "), True, owner)


def flat_positions(flat: Sequence[float], geographic: bool, owner: str) -> list[Position]:
    pairs = zip(flat[::2], flat[1::2], strict=True)
    if geographic:
        return [Position(*lat_lon(*pair, f"{owner}: "), True, owner) for pair in pairs]
    return [Position(*pair, False, owner) for pair in pairs]


def outline_from_message(zone: msg.Zone, default_id: str) -> UnplacedZone:
    name = zone.id or default_id
    owner = f"zone {name!r}"
    if len(zone.polygon_lat) != len(zone.polygon_lon):
        raise InputError(f"{owner}: polygon_lat and polygon_lon differ in length")
    center = position(zone.center, zone.center_lat, zone.center_lon, owner)
    circle = bool(zone.radius or center.first or center.second)
    if bool(zone.polygon) + bool(zone.polygon_lat) + circle != 1:
        raise InputError(f"{owner}: give one of polygon, polygon_lat with polygon_lon, or radius")
    limits: dict[str, Any] = {"dates": zone.dates or None}
    for limit in ("floor", "ceiling"):
        key = f"{limit}_amsl" if getattr(zone, f"{limit}_is_amsl") else limit
        limits[key] = flagged(zone, f"has_{limit}", limit, f"{owner}: ")
    if circle:
        return UnplacedZone(name, [center], zone.radius, limits)
    corners = msg.Corners(points=zone.polygon, lat=zone.polygon_lat, lon=zone.polygon_lon)
    return UnplacedZone(name, corner_positions(corners, owner), None, limits)


def corner_positions(corners: msg.Corners, owner: str) -> list[Position]:
    if len(corners.lat) != len(corners.lon):
        raise InputError(f"{owner}: lat and lon differ in length")
    if corners.points and corners.lat:
        raise InputError(f"{owner}: give either points, or lat and lon, but not both")
    if corners.points:
        return [Position(point.x, point.y, False, owner) for point in corners.points]
    flat = [value for pair in zip(corners.lat, corners.lon, strict=True) for value in pair]
    return flat_positions(flat, True, owner)
