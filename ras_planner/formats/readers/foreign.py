"""Formats that are recognised but not read, and what to export in their place."""

import re
from collections.abc import Collection
from typing import Any, NoReturn

from ras_planner.errors import InputError

_MAP = "export it as GeoJSON, KML or a GeoPackage, as QGIS or ogr2ogr can"
_AIRSPACE = "download the same airspace as OpenAir, ED-269, ED-318 or GeoJSON"
_SHEET = "save it as .xlsx or CSV"
_UNPACK = "unpack it first"
_DRAW = "draw its places in Google Earth or QGIS, and save them as KML or GeoJSON"
_SHP = "give the .shp of the same name"

_SNIFFED_BYTES = 4096
_BY_CONTENT = (
    (rb"%PDF-", "a PDF document", _DRAW),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _DRAW),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF picture", "elevations go after --terrain; otherwise " + _DRAW),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Office file (.xls, .doc)", _SHEET),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"BZh\d1AY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"(?s:.{257})ustar[ \0]", "a tar archive", _UNPACK),
    (rb"fgb\x03", "FlatGeobuf", _MAP),
    (rb"PAR1\x15", "Parquet", _MAP),
    (rb"AC10\d\d\0", "an AutoCAD DWG drawing", _MAP),
    (rb"AutoCAD Binary DXF|(\s*999\s.*\n)*\s*0\s+SECTION\s", "an AutoCAD DXF drawing", _MAP),
    (rb"(?i:!table\s|version\s+\d+\s+charset\s)", "a MapInfo file", _MAP),
    (rb"(?s:.{4})\n\tOSMHeader", "OpenStreetMap PBF", _MAP),
    (rb"LASF", "a LAS point cloud", _DRAW),
    (rb"ULog\x01", "a PX4 flight log", "export its track as KML or GPX"),
    (rb"\xc2\x43\x55\x42", "SeeYou CUB airspace", _AIRSPACE),
    (rb"(?s:.*)\nTITLE ?=(?s:.*)\n(POINT|CIRCLE)\b", "Tim Newport-Peace airspace", _AIRSPACE),
    (rb"(?s:.*)\bQ\) ?[A-Z]{4}/Q[A-Z]{4}/", "a NOTAM", _DRAW),
    (rb"(?s:.*)\bairspace:\s+- name:", "YAIXM airspace", _AIRSPACE),
    (rb"\x1e\{|\{[^\n]*\"Feature\"[^\n]*\}\r?\n\{", "a GeoJSON sequence", _MAP),
    (rb"OziExplorer ", "an OziExplorer file", "export it as GPX"),
)
_BY_SUFFIX = {
    **dict.fromkeys((".shx", ".dbf", ".prj", ".cpg"), ("a part of a shapefile", _SHP)),
    **dict.fromkeys((".gdb", ".gdbtable"), ("an Esri file geodatabase", _MAP)),
    **dict.fromkeys((".qgs", ".qgz"), ("a QGIS project", "export its layer as a GeoPackage")),
    **dict.fromkeys((".ods", ".numbers", ".xlsb"), ("a spreadsheet of another kind", _SHEET)),
}
_BY_MEMBER = (
    (r"^content\.xml$", "an OpenDocument file (.ods)", _SHEET),
    (r"^xl/workbook\.bin$", "a binary Excel workbook (.xlsb)", _SHEET),
    (r"^(word|ppt)/.*\.xml$", "a Word or PowerPoint document", "copy its table into a CSV file"),
    (r"\.gdbtable$", "an Esri file geodatabase", _MAP),
)
_BY_ROOT = {
    **dict.fromkeys(("aixmbasicmessage", "aixm-snapshot"), ("AIXM", _AIRSPACE)),
    "ofmx-snapshot": ("OFMX", _AIRSPACE),
    "openaip": ("openAIP's XML", _AIRSPACE),
    "featurecollection": ("GML", _MAP),
    "osm": ("OpenStreetMap XML", _MAP),
    "landxml": ("LandXML", _MAP),
    "svg": ("an SVG picture", _DRAW),
    "workbook": ("an Excel 2003 XML workbook", _SHEET),
    "trainingcenterdatabase": ("Garmin TCX", "export it as GPX"),
    "html": ("a web page", "download the file that it shows"),
}
_XML_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")


def refuse_foreign(data: bytes, suffix: str) -> None:
    for pattern, name, advice in _BY_CONTENT:
        if re.match(pattern, data[:_SNIFFED_BYTES]):
            _refuse(name, advice)
    if suffix in _BY_SUFFIX:
        _refuse(*_BY_SUFFIX[suffix])


def refuse_foreign_archive(names: Collection[str]) -> None:
    for pattern, name, advice in _BY_MEMBER:
        if any(re.search(pattern, member) for member in names):
            _refuse(name, advice)


def refuse_foreign_xml(text: str) -> None:
    root = _XML_ROOT.search(re.sub(r"(?s)<!--.*?-->", "", text[:_SNIFFED_BYTES]))
    if root and root[1].lower() in _BY_ROOT:
        _refuse(*_BY_ROOT[root[1].lower()])


def refuse_foreign_json(document: Any) -> None:
    if isinstance(document, dict) and document.get("type") == "Topology":
        _refuse("TopoJSON", _MAP)
    if isinstance(document, dict) and {"items", "totalCount"} <= document.keys():
        _refuse("a page of openAIP's API", _AIRSPACE)
    first = document[0] if isinstance(document, list) and document else {"geometry": None}
    if not isinstance(first, dict) or first.keys().isdisjoint({"geometry", "coordinates"}):
        _refuse("a JSON list of records", "save it as GeoJSON, or as CSV with lat and lon")


def _refuse(name: str, advice: str) -> NoReturn:
    raise InputError(f"this is {name}, which is not read: {advice}")
