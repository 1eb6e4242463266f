"""GPX: waypoints and route points, or else the points of tracks."""

from ras_planner.formats.readers.numbers import parse_lat_lon
from ras_planner.formats.readers.places import LatLon, Places
from ras_planner.formats.readers.xml_tree import Element
from ras_planner.formats.text import blaming


def read_gpx(root: Element, places: Places) -> None:
    seen = set()
    for point in root.descendants("wpt", "rtept"):
        name = point.child_text("name")
        place = _position(point)
        if point.tag == "rtept" and name and (name, place) in seen:
            places.skipped["repeated route point"] += 1
        else:
            seen.add((name, place))
            places.add_point(name, place, f"line {point.line}", {})
    for track in root.descendants("trk"):
        if line := [_position(point) for point in track.descendants("trkpt")]:
            places.add_line(track.child_text("name"), line, f"line {track.line}")


def _position(point: Element) -> LatLon:
    with blaming(f"line {point.line}"):
        return parse_lat_lon(point.attributes.get("lat", ""), point.attributes.get("lon", ""))
