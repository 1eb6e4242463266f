"""KML: placemarks, with the names of the folders round them."""

import posixpath
from contextlib import suppress
from typing import Any

import numpy as np

from ras_planner.errors import InputError
from ras_planner.formats.positions import Degrees, first_two, lat_lon_rows
from ras_planner.formats.readers.attributes import name_of, radius_of
from ras_planner.formats.readers.numbers import parse_lat_lon
from ras_planner.formats.readers.places import Places
from ras_planner.formats.readers.roles import FOLDERS, TITLES, Role, Tags, role_of
from ras_planner.formats.readers.xml_tree import Element

_SHAPES = ("point", "linestring", "linearring", "polygon", "track")
_FEATURES = ("placemark", "folder", "document", "networklink", "groundoverlay")


def read_kml(root: Element, places: Places) -> None:
    places.crs = None
    documents = [child for child in root.children if child.tag == "document"]
    top = documents[0] if root.tag == "kml" and len(documents) == 1 else root
    name = top.child_text("name")
    # A document is named after its file, which says less than a folder's name does.
    folders = [name] if top.tag == "folder" else []
    folders += places.members.get(places.member, [])
    labels = {FOLDERS: folders, TITLES: [places.member, name]}
    for element in root.descendants(*_FEATURES):
        for each in element.descendants(*_FEATURES) if element is top else [element]:
            _read_feature(each, places, labels)


def _read_feature(element: Element, places: Places, labels: Tags) -> None:
    name = element.child_text("name")
    where = f"line {element.line}"
    labels = {**labels, **_dates(element)}
    if element.tag in ("folder", "document"):
        inner = {**labels, FOLDERS: [name, *labels[FOLDERS]]}
        for child in element.descendants(*_FEATURES):
            _read_feature(child, places, inner)
    elif element.tag == "placemark":
        with places.feature(f"{where} ({name!r})" if name and places.options.zones else where):
            _read_placemark(element, places, labels)
    elif element.tag == "networklink":
        link = next((href.text for href in element.descendants("href")), "")
        linked = posixpath.normpath(posixpath.join(posixpath.dirname(places.member), link))
        if linked in places.members:
            places.members[linked] += [name, *labels[FOLDERS]]
        else:
            places.add_absent("network link", name, where, labels)
    elif places.options.keep_out or role_of(name, labels, point=True) is Role.KEEP_OUT:
        places.add_absent("image overlay", name, where, labels)
    else:
        places.skipped["image overlay"] += 1


def _dates(element: Element) -> dict[str, str]:
    spans = [child for child in element.children if child.tag == "timespan"]
    return {end.tag: end.text for span in spans for end in span.children}


def _read_placemark(placemark: Element, places: Places, labels: Tags) -> None:
    where = f"line {placemark.line}"
    tags: dict[str, Any] = {
        data.attributes.get("name", ""): data.child_text("value") or data.text
        for data in placemark.descendants("data", "simpledata")
    }
    tags = {"description": placemark.child_text("description"), **tags, **labels}
    name = placemark.child_text("name") or name_of(tags)
    shapes = list(placemark.descendants(*_SHAPES))
    if not shapes:
        places.add_absent("placemark with no geometry", name, where, tags)
    if polygons := [_rings(shape, name) for shape in shapes if shape.tag == "polygon"]:
        places.add_polygons(name, polygons, where, tags)
    only_points = all(shape.tag == "point" for shape in shapes)
    is_zone = not only_points and (places.options.zones or role_of(name, tags))
    for shape in shapes:
        if shape.tag == "linearring":
            ring = _coordinates(shape)
            places.add_line(name, np.vstack([ring, ring[:1]]), where, role_of(name, tags), tags)
        elif shape.tag in ("linestring", "track"):
            places.add_line(name, _coordinates(shape), where, role_of(name, tags), tags)
        elif shape.tag == "point" and not only_points and not (is_zone and radius_of(tags)):
            places.skipped["label point"] += 1  # It only anchors the name of a line or an area.
        elif shape.tag == "point":
            point = _coordinates(shape).tolist()
            if len(point) != 1:
                raise InputError(
                    f"the point {name!r} needs one longitude,latitude, not {len(point)}"
                )
            places.add_point(name, (point[0][0], point[0][1]), where, tags)


def _rings(polygon: Element, name: str) -> list[Degrees]:
    outer, inner = (
        [
            _coordinates(ring)
            for s in polygon.descendants(side)
            for ring in s.descendants("linearring")
        ]
        for side in ("outerboundaryis", "innerboundaryis")
    )
    if len(outer) != 1:
        raise InputError(f"the polygon {name!r} needs one outer boundary, not {len(outer)}")
    return outer + inner


def _coordinates(shape: Element) -> Degrees:
    # Spaces separate positions, yet people also type them after commas.
    text = ",".join(part.strip() for part in shape.child_text("coordinates").split(","))
    positions = [position.split(",") for position in text.split()]
    positions += [each.text.split() for each in shape.descendants("coord") if each.text]
    with suppress(ValueError):  # Plain numbers, as nearly all are, can be read at once.
        rows = np.array(positions, dtype=float)
        if rows.ndim == 2 and rows.shape[1] in (2, 3):
            return lat_lon_rows(rows[:, 1::-1])
    if any(len(list(filter(None, position))) > 3 for position in positions):
        raise InputError("a position has more than a longitude, a latitude and an altitude")
    rows = np.array([parse_lat_lon(*reversed(first_two(position))) for position in positions])
    return rows.reshape(-1, 2)
