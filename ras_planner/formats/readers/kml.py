"""KML, and KMZ, which is KML in a zip archive."""

import io
import zipfile
import zlib
from typing import Any

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.readers.numbers import parse_lat_lon
from ras_planner.formats.readers.places import LatLon, Places, first_two, role_of
from ras_planner.formats.readers.xml_tree import Element
from ras_planner.formats.text import MAX_FILE_BYTES, blaming

# Wordy KML packs about 50 to 1, and a zip bomb 1,000 to 1. Small files may pack as they like.
MAX_PACKING = 200
_HARMLESS_BYTES = 2**20

_UNREAD = {"networklink": "network link", "groundoverlay": "image overlay"}


def unzip_kml(data: bytes) -> bytes:
    """Return a KMZ's main document: doc.kml, or else the first KML file nearest the top."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(".kml")]
            if not members:
                raise InputError("the archive holds no KML file; save a spreadsheet as CSV")
            main = min(members, key=lambda m: (m.filename != "doc.kml", m.filename.count("/")))
            _check_packing(main, len(data))
            with archive.open(main) as file:
                return file.read(main.file_size)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"the archive cannot be unpacked: {error}") from None


def read_kml(parent: Element, places: Places, folder: str = "") -> None:
    for element in parent.descendants("placemark", "folder", *_UNREAD):
        if element.tag == "folder":
            read_kml(element, places, element.child_text("name"))
        elif element.tag == "placemark":
            with blaming(f"line {element.line}"):
                _read_placemark(element, places, folder)
        else:
            places.skipped[_UNREAD[element.tag]] += 1


def _check_packing(member: zipfile.ZipInfo, archive_size: int) -> None:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("a KMZ archive must be packed with deflate")
    packed = min(member.compress_size, archive_size)
    if member.file_size > min(MAX_FILE_BYTES, max(_HARMLESS_BYTES, MAX_PACKING * packed)):
        raise TooLargeError(
            f"the archive unpacks from {packed:,} to {member.file_size:,} bytes, like a zip bomb; "
            f"the limits are {MAX_PACKING} to 1 and {MAX_FILE_BYTES >> 20} MiB"
        )


def _read_placemark(placemark: Element, places: Places, folder: str) -> None:
    name = placemark.child_text("name")
    where = f"line {placemark.line}"
    tags: dict[str, Any] = {"folder": folder}
    for data in placemark.descendants("data", "simpledata"):
        tags[data.attributes.get("name", "").lower()] = data.child_text("value") or data.text
    name = name or tags.get("id") or tags.get("name", "")
    shapes = list(placemark.descendants("point", "linestring", "linearring", "polygon", "track"))
    if not shapes:
        places.skipped["placemark with no geometry"] += 1
    for shape in shapes:
        if shape.tag == "polygon":
            _read_polygon(shape, places, name, where, tags)
        elif shape.tag != "point":
            places.add_line(name, _coordinates(shape), where, role_of(name, tags))
        elif any(other.tag != "point" for other in shapes):
            places.skipped["label point"] += 1  # It only anchors the name of a line or an area.
        elif len(point := _coordinates(shape)) == 1:
            places.add_point(name, point[0], where, tags)
        else:
            raise InputError(f"the point {name!r} needs one longitude,latitude, not {len(point)}")


def _read_polygon(
    polygon: Element, places: Places, name: str, where: str, tags: dict[str, Any]
) -> None:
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
    places.add_polygon(name, outer + inner, where, role_of(name, tags))


def _coordinates(shape: Element) -> list[LatLon]:
    # Spaces separate positions, yet people also type them after commas.
    text = ",".join(part.strip() for part in shape.child_text("coordinates").split(","))
    positions = [position.split(",") for position in text.split()]
    positions += [each.text.split() for each in shape.descendants("coord") if each.text]
    if any(len(list(filter(None, position))) > 3 for position in positions):
        raise InputError("a position has more than a longitude, a latitude and an altitude")
    return [parse_lat_lon(*reversed(first_two(position))) for position in positions]
