"""Read a file of targets or zones, telling its format from its content."""

import re
from pathlib import Path

from ras_planner.errors import InputError
from ras_planner.formats.json_text import parse_json
from ras_planner.formats.readers import wpl
from ras_planner.formats.readers.geojson import read_geojson
from ras_planner.formats.readers.gpx import read_gpx
from ras_planner.formats.readers.kml import read_kml, unzip_kml
from ras_planner.formats.readers.places import Places, ReadOptions
from ras_planner.formats.readers.qgc_plan import is_qgc_plan, read_qgc_plan
from ras_planner.formats.readers.rows import read_rows
from ras_planner.formats.readers.workbook import read_workbook
from ras_planner.formats.readers.xml_tree import parse_xml
from ras_planner.formats.text import FALLBACK_ENCODING, FilePath, blaming, decode, read_bytes

_GEOJSON = {"type", "features"}
_ZIP_MARK = b"PK\3\4"


def read_places(path: FilePath, options: ReadOptions) -> Places:
    places = Places(Path(path).name, options)
    with blaming(path):
        data = read_bytes(path)
        if data.startswith(_ZIP_MARK) and b"xl/workbook.xml" in data:
            read_workbook(data, places)
            places.finish()
            return places
        text, assumed = decode(
            unzip_kml(data) if data.startswith(_ZIP_MARK) else data, options.encoding
        )
        if assumed:
            places.notes.append(f"it is not UTF-8, and is read as {FALLBACK_ENCODING} (--encoding)")
        suffix = Path(path).suffix.lower()
        if re.match(r"\s*<", text):
            _read_xml(text, places)
        elif re.match(r"\s*(\{|\[\s*[\[\]{])", text):
            _read_json(text, places)
        elif wpl.is_wpl(text):
            wpl.read_wpl(text, places)
        elif suffix in (".json", ".geojson", ".plan"):
            _read_json(text, places)  # Like the next, this says what is wrong with it.
        elif suffix in (".kml", ".gpx"):
            _read_xml(text, places)
        else:
            read_rows(text, places)
        places.finish()
    return places


def _read_xml(text: str, places: Places) -> None:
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
    elif isinstance(document, list) or (isinstance(document, dict) and _GEOJSON & document.keys()):
        read_geojson(document, places)
    else:
        raise InputError(
            "this JSON is neither GeoJSON nor a QGroundControl plan; "
            "a scenario goes before the flags, as SCENARIO"
        )
