"""Read a file of targets or zones, telling its format from its content."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.json_text import parse_json
from ras_planner.formats.readers import archive, foreign, gis, wpl
from ras_planner.formats.readers.ed269 import read_ed269, uas_zones
from ras_planner.formats.readers.esri import is_esri, read_esri
from ras_planner.formats.readers.geojson import read_geojson
from ras_planner.formats.readers.gpx import read_gpx
from ras_planner.formats.readers.kml import read_kml
from ras_planner.formats.readers.openair import is_openair, read_openair
from ras_planner.formats.readers.places import Places, ReadOptions
from ras_planner.formats.readers.qgc_plan import is_qgc_plan, read_qgc_plan
from ras_planner.formats.readers.roles import role_of
from ras_planner.formats.readers.rows import read_rows
from ras_planner.formats.readers.workbook import read_workbook
from ras_planner.formats.readers.xml_tree import parse_xml
from ras_planner.formats.text import FALLBACK_ENCODING, FilePath, blaming, decode, read_bytes

_GEOJSON = {"type", "features"}
_MAPS = (".kml", ".wpml", ".geojson", ".shp", ".gpkg", ".gpx")


def read_places(path: FilePath, options: ReadOptions) -> Places:
    path = Path(path)
    places = Places(path.name, options)
    with blaming(path):
        if path.is_dir():
            foreign.refuse_foreign(b"", path.suffix.lower())
        data = read_bytes(path)
        if data.startswith(archive.ZIP_MARK) and not _is_workbook(data):
            foreign.refuse_foreign(data, path.suffix.lower())
            _read_archive(data, places)
        else:
            _read_file(data, path.name, _files_beside(path, data), places)
        places.finish()
    return places


def _is_workbook(data: bytes) -> bool:
    return data.startswith(archive.ZIP_MARK) and "xl/workbook.xml" in archive.names_in(data)


def _files_beside(path: Path, data: bytes) -> dict[str, bytes]:
    """Return the other parts of a shapefile."""
    suffixes = gis.SIDECARS if data.startswith(gis.SHAPEFILE_MARK) else ()
    parts = (path.with_suffix(each) for suffix in suffixes for each in (suffix, suffix.upper()))
    return {part.name.lower(): read_bytes(part) for part in parts if part.is_file()}


def _read_archive(data: bytes, places: Places) -> None:
    foreign.refuse_foreign_archive(archive.names_in(data))
    files = archive.unpack(data)
    beside = {name.lower(): content for name, content in files.items()}
    parts = {_sidecar(n, suffix) for n in beside if n.endswith(".shp") for suffix in gis.SIDECARS}
    places.members = {name: [] for name in files if name.lower() not in parts}
    if not places.members:
        raise InputError("the archive holds no KML, GeoJSON, shapefile or other file of places")
    for name in sorted(places.members, key=lambda name: name.endswith(".wpml")):
        # DJI's .wpml is worked out from the .kml beside it, where that has the points.
        if name.endswith(".wpml") and places.targets:
            continue
        places.member = name
        try:
            _read_file(files[name], name, beside, places)
        except InputError as error:
            matters = name.lower().endswith(_MAPS) or len(places.members) == 1
            if isinstance(error, TooLargeError) or (matters and not places.options.zones):
                raise type(error)(f"{name}: {error}") from None
            if places.options.zones or role_of(name, {}):
                places.not_understood("", str(error))
            else:
                places.notes.append(f"{name} is not used: {error}")
    places.member = ""


def _sidecar(name: str, suffix: str) -> str:
    return str(PurePosixPath(name.lower()).with_suffix(suffix))


def _read_file(data: bytes, name: str, beside: Mapping[str, bytes], places: Places) -> None:
    suffix = PurePosixPath(name).suffix.lower()
    places.crs = places.options.crs
    if data.startswith(gis.SHAPEFILE_MARK) and suffix != ".shx":
        found = {s: beside[_sidecar(name, s)] for s in gis.SIDECARS if _sidecar(name, s) in beside}
        gis.read_shapefile(data, found, places)
    elif data.startswith(gis.SQLITE_MARK):
        gis.read_geopackage(data, places)
    elif _is_workbook(data):
        archive.require_plain_packing(data)
        read_workbook(data, places)
    else:
        foreign.refuse_foreign(data, suffix)
        text, assumed = decode(data, places.options.encoding)
        if assumed:
            places.notes.append(f"it is not UTF-8, and is read as {FALLBACK_ENCODING} (--encoding)")
        _read_text(text, suffix, places)


def _read_text(text: str, suffix: str, places: Places) -> None:
    if re.match(r"\s*<", text):
        _read_xml(text, places)
    elif re.match(r"\s*(\{|\[\s*[\[\]{])", text):
        _read_json(text, places)
    elif wpl.is_wpl(text):
        wpl.read_wpl(text, places)
    elif is_openair(text):
        read_openair(text, places)
    elif suffix in (".json", ".geojson", ".plan"):
        _read_json(text, places)  # Like the next, this says what is wrong with it.
    elif suffix in (".kml", ".gpx"):
        _read_xml(text, places)
    else:
        read_rows(text, places)


def _read_xml(text: str, places: Places) -> None:
    foreign.refuse_foreign_xml(text)
    root = parse_xml(text)
    if root.tag == "gpx":
        read_gpx(root, places)
    elif root.tag in ("kml", "document", "folder"):
        read_kml(root, places)
    else:
        raise InputError(f"XML that begins with <{root.tag}> is neither KML nor GPX")


def _read_json(text: str, places: Places) -> None:
    document = parse_json(text)
    if is_qgc_plan(document):
        read_qgc_plan(document, places)
    elif zones := uas_zones(document):
        read_ed269(zones, places)
    elif is_esri(document):
        read_esri(document, places)
    elif isinstance(document, list) or (isinstance(document, dict) and _GEOJSON & document.keys()):
        foreign.refuse_foreign_json(document)
        read_geojson(document, places)
    else:
        foreign.refuse_foreign_json(document)
        raise InputError(
            "this JSON is not GeoJSON, ED-269, Esri JSON or a QGroundControl plan; "
            "a scenario goes before the flags, as SCENARIO"
        )
