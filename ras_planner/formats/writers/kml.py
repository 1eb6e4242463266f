"""A plan as KML, with each tour at its altitude, or along its profile."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ras_planner.formats.wording import printable
from ras_planner.formats.writers.features import Feature, FeatureKind, features
from ras_planner.model import Plan, Scenario

_FOLDERS = {
    "tour": "Tours",
    "target": "Targets",
    "piece": "Pieces",
    "not_covered": "Not covered",
    "geofence": "Geofence",
    "keep_out": "Keep out",
}
# KML spells a colour as alpha, blue, green, red.
_STYLES = {
    "target": ("ffffffff", "20ffffff"),
    "piece": ("ff5b18c2", "00000000"),
    "not_covered": ("ff5b18c2", "805b18c2"),
    "geofence": ("ffffffff", "00000000"),
    "keep_out": ("ff3c3cd2", "503c3cd2"),
}
_LIFTED_STYLE = ("ff867b9a", "20867b9a")


def to_kml(scenario: Scenario, plan: Plan, colours: Mapping[str, str]) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", "Flight plan")
    folders: dict[str, Element] = {}
    for feature in features(scenario, plan):
        if feature.role not in folders:
            folders[feature.role] = SubElement(document, "Folder")
            _add(folders[feature.role], "name", _FOLDERS[feature.role])
        _add_placemark(SubElement(folders[feature.role], "Placemark"), feature, colours)
    indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def _add(parent: Element, path: str, text: object) -> None:
    """Add nested elements, with text in the innermost."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = printable(str(text))


def _add_placemark(placemark: Element, feature: Feature, colours: Mapping[str, str]) -> None:
    _add(placemark, "name", feature.name)
    if feature.form is FeatureKind.LINE and "vehicle" in feature.properties:
        line = SubElement(SubElement(placemark, "Style"), "LineStyle")
        colour = colours[feature.properties["vehicle"]]
        _add(line, "color", "ff" + bytes.fromhex(colour[1:])[::-1].hex())
        _add(line, "width", 3)
    elif feature.form is not FeatureKind.POINT:
        style = SubElement(placemark, "Style")
        pair = _LIFTED_STYLE if "lifted" in feature.properties else _STYLES[feature.role]
        for kind, colour in zip(("Line", "Poly"), pair, strict=True):
            _add(style, f"{kind}Style/color", colour)
    data = SubElement(placemark, "ExtendedData")
    for key, value in {"role": feature.role, **feature.properties}.items():
        _add(SubElement(data, "Data", name=key), "value", value)
    _add_geometry(placemark, feature)


def _add_geometry(placemark: Element, feature: Feature) -> None:
    def spelled(part: list[list[float]]) -> str:
        level = feature.properties.get("altitude", 0)
        return " ".join(f"{lon:.9f},{lat:.9f},{(z or [level])[0]:g}" for lat, lon, *z in part)

    if feature.form is FeatureKind.POINT:
        _add(placemark, "Point/coordinates", spelled(feature.parts[0]))
    elif feature.role == "tour":
        line = SubElement(placemark, "LineString")
        has_heights = len(feature.parts[0][0]) > 2
        _add(line, "altitudeMode", "absolute" if has_heights else "relativeToGround")
        _add(line, "coordinates", spelled(feature.parts[0]))
    elif feature.form is FeatureKind.LINE:
        line = SubElement(placemark, "LineString")
        _add(line, "tessellate", 1)  # So that it lies on the ground.
        _add(line, "coordinates", spelled(feature.parts[0]))
    else:
        polygon = SubElement(placemark, "Polygon")
        for index, ring in enumerate(feature.parts):
            side = "inner" if index else "outer"
            _add(polygon, f"{side}BoundaryIs/LinearRing/coordinates", spelled([*ring, ring[0]]))
