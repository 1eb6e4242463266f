"""GeoJSON, KML, KMZ and GPX."""

import io
import zipfile

import pytest
from support.files import collection, feature, found, read, square

from ras_planner.errors import InputError, TooLargeError
from ras_planner.formats.readers.places import Role

RING = "<LinearRing><coordinates>8,47 9,47 9,48 8,47</coordinates></LinearRing>"
KML = f"""
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name><![CDATA[A & B]]></name><gx:undeclared/>
  <Point><coordinates> 8.5, 47.5, 0 </coordinates></Point></Placemark>
<Placemark><MultiGeometry><Point><coordinates>8,47</coordinates></Point>
  <LineString><coordinates>8,47 9,47</coordinates></LineString></MultiGeometry></Placemark>
<Folder><name>No-fly zones</name><Placemark><name>town</name>
  <Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon></Placemark></Folder>
</Document></kml>"""


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.kml", content)
    return buffer.getvalue()


@pytest.mark.parametrize("content", [KML, KML.encode("utf-16"), zipped(other="<kml/>", doc=KML)])
def test_kml_gives_points_and_zones_but_not_the_labels_of_lines(tmp_path, content):
    places = read(tmp_path, "a.kml", content)
    assert found(places) == [("A & B", 47.5, 8.5)]
    assert [(area.name, area.role) for area in places.areas] == [("town", Role.KEEP_OUT)]
    assert +places.skipped == {"label point": 1, "line": 1}


def test_a_bad_placemark_is_named_by_its_line(tmp_path):
    with pytest.raises(InputError, match="line 4: latitude 'north'"):
        read(tmp_path, "a.kml", KML.replace("47.5", "north"))


@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "secret.txt"'])
def test_xml_entities_are_refused(tmp_path, entity):
    with pytest.raises(InputError, match="entity"):
        read(tmp_path, "a.kml", f"<!DOCTYPE kml [<!ENTITY a {entity}>]><kml>&a;</kml>")


@pytest.mark.parametrize(
    ("content", "message"),
    [(zipped(doc=" " * 5_000_000), "zip bomb"), ("<kml>" + "<Folder>" * 9999, "nesting")],
    ids=["zip bomb", "nesting"],
)
def test_a_file_past_a_limit_is_refused(tmp_path, content, message):
    with pytest.raises(TooLargeError, match=message):
        read(tmp_path, "a.kmz", content)


def test_a_cut_off_archive_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(tmp_path, "a.kmz", zipped(doc=KML)[:-30])


def test_gpx_gives_a_waypoint_once_though_a_route_repeats_it(tmp_path):
    a, b = 'lat="1" lon="2"><name>a</name>', 'lat="3" lon="4">'
    gpx = f"<gpx><wpt {a}</wpt><rte><rtept {a}</rtept><rtept {b}</rtept></rte></gpx>"
    assert found(read(tmp_path, "a.gpx", gpx)) == [("a", 1, 2), ("", 3, 4)]


def test_a_track_gives_targets_only_where_there_are_no_points(tmp_path):
    track = '<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk>'
    assert found(read(tmp_path, "a.gpx", f"<gpx>{track}</gpx>")) == [("", 1, 2)]
    both = f'<gpx><wpt lat="5" lon="6"/>{track}</gpx>'
    assert found(read(tmp_path, "a.gpx", both)) == [("", 5, 6)]


def test_geojson_is_longitude_first(tmp_path):
    document = collection(
        feature("Point", [8, 47, 400], Name="a", radius=5),
        feature("MultiPoint", [["9", "48"]], id=7),
        {"type": "Feature", "geometry": None},
    )
    assert found(read(tmp_path, "a.geojson", document)) == [("a", 47, 8), ("7", 48, 9)]


def test_an_old_geojson_crs_is_honoured(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32614"}}
    document = collection(feature("Point", [500000, 0])) | {"crs": crs}
    assert found(read(tmp_path, "a.geojson", document)) == [("", 0, -99)]


@pytest.mark.parametrize(
    ("properties", "role"),
    [
        ({"inclusion": False, "name": "fence"}, Role.KEEP_OUT),
        ({"type": "Geofence"}, Role.GEOFENCE),
        ({"keep_out": True}, Role.KEEP_OUT),
        ({"name": "Exclusion fence"}, Role.KEEP_OUT),
        ({"name": "Ministry of Defence"}, None),
    ],
)
def test_an_area_has_the_role_that_it_states(tmp_path, properties, role):
    document = feature("Polygon", [square(47, 8, 0.1)], **properties)
    assert read(tmp_path, "a.geojson", document, zones=True).areas[0].role is role


def test_an_open_line_is_no_fence(tmp_path):
    document = feature("LineString", square(47, 8, 0.1)[:-1], role="geofence")
    with pytest.raises(InputError, match="open line"):
        read(tmp_path, "a.geojson", document, zones=True)
