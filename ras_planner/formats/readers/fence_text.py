"""Fences that are a position on each line: MAVProxy's, Mission Planner's and PX4's."""

import re

from ras_planner.errors import InputError
from ras_planner.formats.positions import lat_lon
from ras_planner.formats.readers.numbers import content_lines, parse_lat_lon, split_pair
from ras_planner.formats.readers.places import LatLon, Places, Role
from ras_planner.formats.text import blaming

_ALTITUDES = re.compile(r"(-?\d+(?:\.\d0*)?)\s+(-?\d+(?:\.\d0*)?)")
_DMS = re.compile(r"DMS" + r"\s+([-+]?\d+(?:\.\d*)?)" * 6)
_WIDEST = 2.0  # Degrees. A first line further than this from the second is no part of the fence.


def fence_points(text: str) -> list[LatLon] | None:
    """Return the points of a file with only a latitude and a longitude on each line, if it is."""
    points: list[LatLon] = []
    for number, line in content_lines(text):
        try:
            points.append(parse_lat_lon(*split_pair(line)))
        except InputError as error:
            if not points:
                return None
            raise InputError(f"line {number}: {error}") from None
    return points or None


def has_return_point(points: list[LatLon]) -> bool:
    """MAVProxy saves the point to return to, then a ring that ends where it began."""
    return len(points) > 4 and points[1] == points[-1] != points[0]


def read_mavproxy_fence(points: list[LatLon], places: Places) -> None:
    places.skipped["return point"] += 1
    places.add_polygon("", [points[1:]], "its polygon", Role.GEOFENCE)


def is_px4_fence(text: str) -> bool:
    """PX4's geofence.txt begins with two altitudes, which may pass for a position."""
    lines = content_lines(text)
    _, first = next(lines, (0, ""))
    _, second = next(lines, (0, ""))
    limits = _ALTITUDES.fullmatch(first)
    if not limits or not re.search(r"\.|DMS", second):
        return False
    try:
        lat, lon = _px4_corner(second)
    except InputError:
        return second.startswith("DMS")
    return abs(float(limits[1]) - lat) + abs(float(limits[2]) - lon) > _WIDEST


def read_px4_fence(text: str, places: Places) -> None:
    (_, first), *lines = content_lines(text)
    corners = []
    for number, line in lines:
        with blaming(f"line {number}"):
            corners.append(_px4_corner(line))
    low, high = map(float, first.split())
    # PX4 counts them from sea level, and heeds them only if they are in order.
    limits = {"floor": f"{low} m AMSL", "ceiling": f"{high} m AMSL"} if low < high else {}
    if limits:
        places.notes.append(
            f"its first line is PX4's limits: {low:g} to {high:g} m above sea level"
        )
    places.add_polygon("", [corners], "its polygon", Role.GEOFENCE, limits)


def _px4_corner(line: str) -> LatLon:
    if not line.startswith("DMS"):
        return parse_lat_lon(*split_pair(line))
    found = _DMS.fullmatch(line)
    if not found:
        raise InputError("DMS must be followed by 6 numbers")
    numbers = [float(number) for number in found.groups()]
    angles = numbers[:3], numbers[3:]
    if any(min(parts) < 0 < max(parts) for parts in angles):
        raise InputError("PX4 adds up degrees, minutes and seconds, so give all three one sign")
    lat, lon = (degrees + minutes / 60 + seconds / 3600 for degrees, minutes, seconds in angles)
    return lat_lon(lat, lon)
