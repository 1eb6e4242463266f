"""GeoJSON: points, lines and polygons, longitude first."""

import reprlib
from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.positions import lat_lon
from ras_planner.formats.readers.crs import to_lat_lon
from ras_planner.formats.readers.numbers import parse_number
from ras_planner.formats.readers.places import LatLon, Places, first_two, role_of
from ras_planner.formats.text import blaming
from ras_planner.model import checks

_NAME_KEYS = ("id", "name", "title", "label")


def read_geojson(document: Any, places: Places) -> None:
    crs = _declared_crs(document) or places.options.crs
    if isinstance(document, dict):
        document = document.get("features", [document])
    for number, feature in enumerate(checks.sequence(document, "features"), 1):
        with blaming(f"feature {number}"):
            _Feature(_object(feature), f"feature {number}", crs, places).read()


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{reprlib.repr(value)} is not a GeoJSON object")
    return value


def _declared_crs(document: Any) -> str | None:
    """Return the system that a file from before RFC 7946 names, unless it is the usual one."""
    if not isinstance(document, dict) or not document.get("crs"):
        return None
    properties = _object(_object(document["crs"]).get("properties"))
    name = str(properties.get("name") or f"EPSG:{properties.get('code')}")
    return None if name.endswith(("CRS84", ":4326")) else name


class _Feature:
    def __init__(self, feature: dict[str, Any], where: str, crs: str | None, places: Places):
        self._where = where
        self._crs = crs
        self._places = places
        bare = "geometry" not in feature and str(feature.get("type")).lower() != "feature"
        self._geometry = feature if bare else feature.get("geometry")
        properties = _object(feature.get("properties") or {})
        self._tags = {key.lower(): value for key, value in properties.items()}
        names = [*(self._tags.get(key) for key in _NAME_KEYS), feature.get("id")]
        self._name = next((str(n).strip() for n in names if type(n) in (str, int) and n != ""), "")

    def read(self) -> None:
        self._read(self._geometry)

    def _read(self, geometry: Any) -> None:
        if geometry is None or _object(geometry).get("coordinates") == []:
            self._places.skipped["feature with no geometry"] += 1
            return
        kind = str(geometry.get("type")).lower()
        coordinates = geometry.get("coordinates")
        if kind == "geometrycollection":
            for member in checks.sequence(geometry.get("geometries"), "geometries"):
                self._read(member)
        elif kind.startswith("multi"):
            for part in checks.sequence(coordinates, "coordinates"):
                self._read({"type": kind.removeprefix("multi"), "coordinates": part})
        elif kind == "point":
            self._places.add_point(self._name, self._point(coordinates), self._where, self._tags)
        elif kind == "linestring":
            role = role_of(self._name, self._tags)
            self._places.add_line(self._name, self._line(coordinates), self._where, role)
        elif kind == "polygon":
            rings = [self._line(ring) for ring in checks.sequence(coordinates, "coordinates")]
            role = role_of(self._name, self._tags)
            self._places.add_polygon(self._name, rings, self._where, role)
        else:
            raise InputError(f"{reprlib.repr(geometry.get('type'))} is not a GeoJSON geometry type")

    def _line(self, coordinates: Any) -> list[LatLon]:
        return [self._point(point) for point in checks.sequence(coordinates, "coordinates")]

    def _point(self, coordinates: Any) -> LatLon:
        # Converters from spreadsheets often leave numbers as text.
        x, y = (
            parse_number(v, "a coordinate") if type(v) is str else v for v in first_two(coordinates)
        )
        if self._crs is None:
            return lat_lon(y, x)
        return to_lat_lon(self._crs, checks.number(x, "x"), checks.number(y, "y"))
