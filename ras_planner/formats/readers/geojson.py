"""GeoJSON, longitude first, with the circles and layers that ED-318 adds for UAS zones."""

import reprlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ras_planner.errors import InputError
from ras_planner.formats.positions import Degrees, first_two
from ras_planner.formats.readers.attributes import name_of
from ras_planner.formats.readers.crs import rows_to_lat_lon
from ras_planner.formats.readers.numbers import parse_number
from ras_planner.formats.readers.places import Places
from ras_planner.formats.readers.roles import TITLES, Role, Tags, role_of
from ras_planner.formats.units import parse_quantity
from ras_planner.model import checks

_UAS_TYPES = ("PROHIBITED", "REQ_AUTHORIZATION", "REQ_AUTHORISATION", "CONDITIONAL", "USPACE")
_UNRESTRICTED = "NO_RESTRICTION"


def read_geojson(document: Any, places: Places) -> None:
    places.crs = _declared_crs(document) or places.options.crs
    titles = [places.member]
    if isinstance(document, dict):
        note_if_partial(document, places)
        titles.append(name_of(document) if "features" in document else "")
        document = document.get("features", [document])
    for number, feature in enumerate(checks.sequence(document, "features"), 1):
        read_feature(feature, f"feature {number}", places, titles)


def read_feature(feature: Any, where: str, places: Places, titles: list[str]) -> None:
    """Read one feature, whose coordinates are in `places.crs`."""
    properties = feature.get("properties") if isinstance(feature, dict) else None
    name = name_of(properties) if isinstance(properties, dict) else ""
    with places.feature(f"{where} ({name!r})" if name else where):
        tags = {**json_object(json_object(feature).get("properties") or {}), TITLES: titles}
        bare = "geometry" not in feature and str(feature.get("type")).lower() != "feature"
        restrictions = (tags.get("type"), tags.get("restriction"))
        if _UNRESTRICTED in restrictions:
            places.skipped["zone with no restriction"] += 1
            return
        if any(restriction in _UAS_TYPES for restriction in restrictions):
            tags["role"] = Role.KEEP_OUT.value
        name = name or name_of({"id": feature.get("id")})
        _Feature(name, where, places).read(feature if bare else feature.get("geometry"), tags)


def note_if_partial(document: Mapping[str, Any], places: Places) -> None:
    """A map server cuts a long answer short, and says so only in a key."""
    properties = document.get("properties")
    flags = (document, properties if isinstance(properties, dict) else {})
    matched = document.get("numberMatched", document.get("totalFeatures"))
    features = document.get("features")
    fewer = type(matched) is int and isinstance(features, list) and matched > len(features)
    if fewer or any(each.get("exceededTransferLimit") is True for each in flags):
        why = "the server sent only some of the features; download the rest, or a smaller area"
        if places.options.zones:
            places.not_understood("", why)
        else:
            places.notes.append(why)


def json_object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{reprlib.repr(value)} is not a GeoJSON object")
    return value


def _declared_crs(document: Any) -> str | None:
    """Return the system that a file from before RFC 7946 names, unless it is the usual one."""
    if not isinstance(document, dict) or not document.get("crs"):
        return None
    properties = json_object(json_object(document["crs"]).get("properties"))
    name = str(properties.get("name") or f"EPSG:{properties.get('code')}")
    return None if name.endswith(("CRS84", ":4326")) else name


class _Feature:
    def __init__(self, name: str, where: str, places: Places) -> None:
        self._name = name
        self._where = where
        self._places = places

    def read(self, geometry: Any, tags: Tags) -> None:
        name, where, places = self._name, self._where, self._places
        if geometry is None or json_object(geometry).get("coordinates") == []:
            places.add_absent("feature with no geometry", name, where, tags)
            return
        if isinstance(geometry.get("layer"), dict):
            tags = {**tags, "uom": "m", **geometry["layer"]}
        kind = str(geometry.get("type")).lower()
        coordinates = geometry.get("coordinates")
        if kind == "geometrycollection":
            for member in checks.sequence(geometry.get("geometries"), "geometries") or [None]:
                self.read(member, tags)
        elif kind in ("multipoint", "multilinestring"):
            for part in checks.sequence(coordinates, "coordinates"):
                self.read(geometry | {"type": kind[len("multi") :], "coordinates": part}, tags)
        elif kind in ("point", "circle"):
            self._read_point(geometry, tags)
        elif kind == "linestring":
            places.add_line(name, self._line(coordinates), where, role_of(name, tags), tags)
        elif kind in ("polygon", "multipolygon"):
            parts = (
                [coordinates] if kind == "polygon" else checks.sequence(coordinates, "coordinates")
            )
            polygons = [[self._line(r) for r in checks.sequence(p, "coordinates")] for p in parts]
            places.add_polygons(name, polygons, where, tags)
        else:
            raise InputError(f"{reprlib.repr(geometry.get('type'))} is not a GeoJSON geometry type")

    def _read_point(self, geometry: dict[str, Any], tags: Tags) -> None:
        lat, lon = self._line([geometry.get("coordinates") or geometry.get("center")])[0].tolist()
        circle = json_object(geometry.get("extent") or geometry)
        if circle.get("radius") is not None:
            # ED-318's `uom` is that of the layer alone.
            tags = {**tags, "radius_m": parse_quantity(circle["radius"], "radius"), "radius": None}
        self._places.add_point(self._name, (lat, lon), self._where, tags)

    def _line(self, coordinates: Any) -> Degrees:
        return rows_to_lat_lon(self._places.crs, xy_rows(coordinates))


def xy_rows(coordinates: Any) -> Degrees:
    """Return the first two numbers of each position in a list."""
    positions = checks.sequence(coordinates, "coordinates")
    with suppress(ValueError):
        rows = np.array(positions)
        if rows.dtype.kind == "f" and rows.ndim == 2 and rows.shape[1] >= 2:
            return rows[:, :2]
    # Converters from spreadsheets often leave numbers as text.
    numbers = [
        parse_number(v, "a coordinate") if type(v) is str else checks.number(v, "a coordinate")
        for position in positions
        for v in first_two(position)
    ]
    return np.array(numbers).reshape(-1, 2)
