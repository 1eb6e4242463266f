"""Esri JSON, as ArcGIS servers send it. Each feature is read as GeoJSON."""

from typing import Any

from ras_planner.errors import InputError
from ras_planner.formats.readers.geojson import json_object, note_if_partial, read_feature, xy_rows
from ras_planner.formats.readers.places import Places
from ras_planner.model import checks

_FIRST_ESRI_CODE = 32_768  # Lower numbers are EPSG's.


def is_esri(document: Any) -> bool:
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        return False
    first = features[0] if features and isinstance(features[0], dict) else {}
    return "geometryType" in document or ("attributes" in first and "properties" not in first)


def read_esri(document: dict[str, Any], places: Places) -> None:
    note_if_partial(document, places)
    for number, feature in enumerate(document["features"], 1):
        where = f"feature {number}"
        with places.feature(where):
            geometry = json_object(json_object(feature).get("geometry") or {})
            reference = geometry.get("spatialReference") or document.get("spatialReference")
            places.crs = _crs(json_object(reference)) if reference else places.options.crs
            as_geojson = {"properties": feature.get("attributes"), "geometry": _geometry(geometry)}
            read_feature(as_geojson, where, places, [places.member])


def _crs(reference: dict[str, Any]) -> str | None:
    code = reference.get("latestWkid") or reference.get("wkid")
    if not isinstance(code, int | float):
        return str(reference.get("wkt") or code)
    return None if code == 4326 else f"{'EPSG' if code < _FIRST_ESRI_CODE else 'ESRI'}:{code:.0f}"


def _geometry(geometry: dict[str, Any]) -> dict[str, Any] | None:
    if "curveRings" in geometry or "curvePaths" in geometry:
        raise InputError("its curves are not read; download it without true curves")
    if "rings" in geometry:
        return {"type": "MultiPolygon", "coordinates": _polygons(geometry["rings"])}
    if "paths" in geometry:
        return {"type": "MultiLineString", "coordinates": geometry["paths"]}
    if "points" in geometry:
        return {"type": "MultiPoint", "coordinates": geometry["points"]}
    if "x" in geometry:
        return {"type": "Point", "coordinates": [geometry["x"], geometry.get("y")]}
    return None


def _polygons(given: Any) -> list[list[Any]]:
    """Group rings. A hole runs counter-clockwise, inside an outline that runs clockwise."""
    rings = checks.sequence(given, "rings")
    if len(rings) < 2 or any(len(xy_rows(ring)) < 4 for ring in rings):
        return [[ring] for ring in rings]
    import shapely  # Slow to import, and most files of targets have no need of it.

    shapes = [shapely.Polygon(xy_rows(ring)) for ring in rings]
    clockwise = [not shape.exterior.is_ccw for shape in shapes]
    polygons = {index: [ring] for index, ring in enumerate(rings)}
    areas = shapely.make_valid(shapes)
    tree = shapely.STRtree(areas)
    for hole in (index for index in range(len(rings)) if not clockwise[index]):
        around = [int(i) for i in tree.query(areas[hole], "within") if clockwise[i]]
        if around:
            polygons[min(around, key=lambda index: areas[index].area)] += polygons.pop(hole)
    return list(polygons.values())
