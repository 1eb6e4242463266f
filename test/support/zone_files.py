"""Zones written in every format that is read, and a check of plans that works in degrees."""

import io
import json
import math
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pyproj
import shapely

from ras_planner.model import Trajectory
from support.files import collection, feature
from support.tables import BASE, site, workbook

GEOD = pyproj.Geod(ellps="WGS84")
EAST = "name,lat,lon\neast,47,8.04"


class Sketch(NamedTuple):
    """A polygon or a line as [lon, lat] corners, or a circle's one with its radius."""

    name: str
    kind: str
    corners: list
    radius: float | None = None

    @property
    def shape(self):
        if self.kind == "Point":
            return shapely.Point(self.corners[0])
        return getattr(shapely, self.kind)(self.corners)


def moved(place, east, north):
    """Return the [lon, lat] so many metres from a (lat, lon)."""
    bearing = math.degrees(math.atan2(east, north))
    return list(GEOD.fwd(place[1], place[0], bearing, math.hypot(east, north))[:2])


def box(east, north, half, name="box", base=BASE):
    signs = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return Sketch(
        name, "Polygon", [moved(base, east + x * half, north + y * half) for x, y in signs]
    )


def as_feature(zone, **properties):
    coordinates = {"Point": zone.corners[0], "Polygon": [zone.corners]}.get(zone.kind, zone.corners)
    radius = {"radius": zone.radius} if zone.radius else {}
    return feature(zone.kind, coordinates, name=zone.name, **radius, **properties)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def geojson(zones):
    return json.dumps(collection(*map(as_feature, zones)))


def ed318(zones):
    features = []
    for zone in zones:
        each = as_feature(zone._replace(radius=None))
        each["properties"] = {"type": "PROHIBITED", "name": [{"text": zone.name, "lang": "en"}]}
        each["geometry"]["layer"] = {
            "lower": 0,
            "upper": 2000,
            "upperReference": "AGL",
            "uom": "ft",
        }
        if zone.radius:
            each["geometry"]["extent"] = {"subType": "Circle", "radius": zone.radius}
        features.append(each)
    return json.dumps(collection(*features))


def ed269(zones, **volume):
    listed = []
    for zone in zones:
        shape = as_feature(zone)["geometry"]
        if zone.radius:
            shape = {"type": "Circle", "center": zone.corners[0], "radius": zone.radius}
        geometry = [{"uomDimensions": "M", "horizontalProjection": shape, **volume}]
        listed.append({"name": zone.name, "restriction": "PROHIBITED", "geometry": geometry})
    return json.dumps({"UASZoneList": listed})


def esri(zones):
    to_mercator = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform
    features = []
    for zone in zones:
        xy = [list(to_mercator(*corner)) for corner in zone.corners]
        geometry = {"rings" if zone.kind == "Polygon" else "paths": [xy[::-1]]}
        geometry = dict(zip("xy", xy[0], strict=True)) if zone.kind == "Point" else geometry
        attributes = {"NAME": zone.name, "RADIUS_KM": zone.radius and zone.radius / 1000}
        features.append({"attributes": attributes, "geometry": geometry})
    return json.dumps({"spatialReference": {"wkid": 102100}, "features": features})


def kml_shape(kind, corners):
    text = f"<coordinates>{' '.join(','.join(map(str, c)) for c in corners)}</coordinates>"
    if kind == "Polygon":
        text = f"<outerBoundaryIs><LinearRing>{text}</LinearRing></outerBoundaryIs>"
    return f"<{kind}>{text}</{kind}>"


def placemark(zone):
    data = f'<Data name="Radius"><value>{zone.radius} m</value></Data>' if zone.radius else ""
    shape = kml_shape(zone.kind, zone.corners)
    name = escape(zone.name)
    return f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{shape}</Placemark>"


def kml(zones, folders=()):
    text = "\n".join(map(placemark, zones))
    for folder in reversed(folders):
        text = f"<Folder><name>{folder}</name>{text}</Folder>"
    return f"<kml><Document>{text}</Document></kml>"


def kmz(zones):
    return zipped({f"files/{number}.kml": kml([zone]) for number, zone in enumerate(zones)})


def gpx(zones):
    parts = []
    for zone in zones:
        name = f"<name>{escape(zone.name)}</name>"
        places = [f'lat="{lat}" lon="{lon}"' for lon, lat in zone.corners]
        if zone.kind == "Point":
            alarm = f"<proximity>{zone.radius}</proximity>" if zone.radius else ""
            parts.append(f"<wpt {places[0]}>{name}<extensions>{alarm}</extensions></wpt>")
        else:
            parts.append(f"<trk>{name}{''.join(f'<trkpt {place}/>' for place in places)}</trk>")
    return f"<gpx>{''.join(parts)}</gpx>"


def openair_position(corner):
    def angle(value, letters):
        degrees, minutes = divmod(abs(value) * 60, 60)
        return f"{degrees:.0f}:{minutes:09.6f} {letters[value < 0]}"

    return f"{angle(corner[1], 'NS')} {angle(corner[0], 'EW')}"


def openair(zones):
    lines = []
    for zone in zones:
        lines += ["AC R", f"AN {zone.name}", "AL GND", "AH FL95"]
        places = list(map(openair_position, zone.corners))
        if zone.kind == "Point":
            lines += [f"V X={places[0]}", f"DC {(zone.radius or 0) / 1852}"]
        elif zone.kind == "Polygon":
            lines += [f"DP {place}" for place in places]
        else:
            lines += ["V W=0.01", *(f"DY {place}" for place in places)]
    return "\n".join(lines)


def _rows(zones):
    rows = [[zone.name, zone.shape.wkt, zone.radius or ""] for zone in zones]
    return [["name", "WKT", "radius"], *rows]


def wkt_table(zones):
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in _rows(zones))


def excel(zones):
    return workbook({"Zones": _rows(zones)})


def qgc_plan(zones):
    circles = [
        {"center": z.corners[0][::-1], "radius": z.radius} for z in zones if z.kind == "Point"
    ]
    rings = [[corner[::-1] for corner in z.corners[:-1]] for z in zones if z.kind == "Polygon"]
    fence = {
        "circles": [{"circle": circle, "inclusion": False} for circle in circles],
        "polygons": [{"polygon": ring, "inclusion": False} for ring in rings],
    }
    return json.dumps({"fileType": "Plan", "mission": {"items": []}, "geoFence": fence})


def wpl(zones):
    items = []
    for zone in zones:
        if zone.kind == "Point":
            items.append((5004, zone.radius or 0, zone.corners[0]))
        else:
            items += [(5002, len(zone.corners) - 1, corner) for corner in zone.corners[:-1]]
    rows = [
        f"{number}\t0\t0\t{command}\t{size}\t0\t0\t0\t{lat}\t{lon}\t0\t1"
        for number, (command, size, (lon, lat)) in enumerate(items)
    ]
    return "\n".join(["QGC WPL 110", *rows])


def gis_files(zones, suffix, crs="EPSG:3857"):
    """Return the files, by name, of a layer for each kind of shape."""
    from pyogrio.raw import write as write_layer

    forward = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    with tempfile.TemporaryDirectory() as folder:
        for kind in sorted({zone.kind for zone in zones}):
            own = [zone for zone in zones if zone.kind == kind]
            shapes = [zone.shape for zone in own]
            shapes = shapely.transform(shapes, lambda xy: np.column_stack(forward(*xy.T)))
            names = np.array([zone.name for zone in own], dtype=object)
            radii = np.array([(zone.radius or math.nan) / 0.3048 for zone in own])
            path = Path(folder, f"{kind if suffix == '.shp' else 'zones'}{suffix}")
            columns = ([names, radii], ["name", "radius_ft"])
            write_layer(
                path, shapely.to_wkb(shapes), *columns, layer=kind, geometry_type=kind, crs=crs
            )
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def zipped_shapefiles(zones):
    return zipped(gis_files(zones, ".shp"))


def geopackage(zones):
    return gis_files(zones, ".gpkg")["zones.gpkg"]


WRITERS = (
    *(geojson, ed318, ed269, esri, kml, kmz, gpx, openair, wkt_table, excel),
    *(qgc_plan, wpl, zipped_shapefiles, geopackage),
)
WITHOUT_LINES_OR_NAMES = (qgc_plan, wpl)


def load(folder, targets=EAST, **files_and_options):
    return site(folder, targets=targets, **files_and_options)


def entered(zones, scenario, tours):
    """Name the zones, as they were written, that some tour touches."""
    lat, lon = scenario.origin
    to_map = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
    flown = [shapely.LineString(Trajectory(t).polyline(0.01).points) for t in tours if t.segments]
    shapes = [zone.shape for zone in zones]
    shapes = shapely.transform(shapes, lambda xy: np.column_stack(to_map(*xy.T)))
    distances = shapely.distance(shapes, shapely.MultiLineString(flown))
    return [z.name for z, away in zip(zones, distances, strict=True) if away <= (z.radius or 0)]
