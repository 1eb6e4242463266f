"""UAS zones in EUROCAE's ED-269. Each of a zone's volumes is read as a GeoJSON feature."""

from typing import Any

from ras_planner.formats.readers.attributes import name_of
from ras_planner.formats.readers.geojson import json_object, read_feature
from ras_planner.formats.readers.places import Places
from ras_planner.formats.readers.roles import Role

_LIST_KEYS = ("features", "UASZoneList", "UASZones")
_SHAPE = "horizontalProjection"


def uas_zones(document: Any) -> list[Any] | None:
    """Return the zones of a document in ED-269, or None if it is something else."""
    lists = [document]
    if isinstance(document, dict):
        lists = [*(document.get(key) for key in _LIST_KEYS), [document]]
    return next((z for z in lists if isinstance(z, list) and any(map(_is_zone, z))), None)


def read_ed269(zones: list[Any], places: Places) -> None:
    places.crs = None
    for number, zone in enumerate(zones, 1):
        where = f"zone {number}"
        if not _is_zone(zone):
            name = name_of(zone) if isinstance(zone, dict) else ""
            places.not_understood(where, f"{name!r} has no {_SHAPE}")
            continue
        for volume in _volumes(zone):
            with places.feature(where):
                read_feature(_as_feature(zone, json_object(volume)), where, places, [])


def _volumes(zone: dict[str, Any]) -> list[Any]:
    geometry = zone.get("geometry")
    return geometry if isinstance(geometry, list) else [geometry]


def _is_zone(zone: Any) -> bool:
    volumes = _volumes(zone) if isinstance(zone, dict) else []
    return any(isinstance(volume, dict) and _SHAPE in volume for volume in volumes)


def _as_feature(zone: dict[str, Any], volume: dict[str, Any]) -> dict[str, Any]:
    shape = volume.get(_SHAPE)
    if isinstance(shape, dict) and shape.get("radius") is not None:
        # `uomDimensions` is the unit of the radius as well as of the limits.
        shape = shape | {"radius": f"{shape['radius']} {volume.get('uomDimensions') or 'm'}"}
    given = {
        key: value for key, value in (zone | volume).items() if key not in ("geometry", _SHAPE)
    }
    return {"properties": given | {"role": Role.KEEP_OUT.value}, "geometry": shape}
