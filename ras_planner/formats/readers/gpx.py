"""GPX: waypoints and route points, or else the points of tracks."""

from ras_planner.errors import InputError
from ras_planner.formats.readers.numbers import parse_lat_lon
from ras_planner.formats.readers.places import LatLon, Places
from ras_planner.formats.readers.roles import role_of
from ras_planner.formats.readers.xml_tree import Element
from ras_planner.formats.text import blaming


def read_gpx(root: Element, places: Places) -> None:
    seen: set[tuple[str, LatLon]] = set()
    for element in root.descendants("wpt", "rte"):
        if element.tag == "wpt":
            _read_point(element, places, seen)
        elif _is_zone(element, places) or _is_job(element, places):
            _read_line(element, places)
        else:
            for point in element.descendants("rtept"):
                _read_point(point, places, seen)
    for track in root.descendants("trk"):
        try:
            _read_line(track, places)
        except InputError:
            if _is_zone(track, places) or places.options.survey or not places.targets:
                raise
            places.skipped["line"] += 1  # As it would be without its fault


def _tags(element: Element) -> dict[str, str]:
    # Garmin's alarm distance is the size of a place to stay away from, and no footprint.
    alarm, radius = (
        next((each.text for each in element.descendants(tag)), "")
        for tag in ("proximity", "radius")
    )
    tags = {"type": element.child_text("type"), "buffer": alarm, "radius": radius}
    return {key: value for key, value in tags.items() if value}


def _is_zone(line: Element, places: Places) -> bool:
    """Among targets, only a closed line that is named as a zone is one."""
    if places.options.zones:
        return True
    points = [point.attributes for point in line.descendants("rtept", "trkpt")]
    named = role_of(line.child_text("name"), _tags(line)) is not None
    return named and len(points) > 3 and points[0] == points[-1]


def _is_job(route: Element, places: Places) -> bool:
    """A point that is named as a danger must not become a corner to fly over."""
    points = list(route.descendants("rtept"))
    roles = (role_of(point.child_text("name"), _tags(point)) for point in points)
    return places.options.survey and len(points) > 1 and all(role is None for role in roles)


def _read_point(point: Element, places: Places, seen: set[tuple[str, LatLon]]) -> None:
    name = point.child_text("name")
    where = f"line {point.line}"
    with places.feature(where):
        place = _position(point)
        if point.tag == "rtept" and name and (name, place) in seen:
            places.skipped["repeated route point"] += 1
        else:
            seen.add((name, place))
            places.add_point(name, place, where, _tags(point))


def _read_line(element: Element, places: Places) -> None:
    name = element.child_text("name")
    where = f"line {element.line}"
    with places.feature(where):
        line = []
        for point in element.descendants("rtept", "trkpt"):
            with blaming(f"its point on line {point.line}"):
                line.append(_position(point))
        if line:
            tags = _tags(element)
            role = role_of(name, tags) if _is_zone(element, places) else None
            places.add_line(name, line, where, role, tags)


def _position(point: Element) -> LatLon:
    return parse_lat_lon(point.attributes.get("lat", ""), point.attributes.get("lon", ""))
