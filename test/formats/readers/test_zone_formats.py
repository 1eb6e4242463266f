"""What is particular to UAS zones, OpenAir, Esri JSON, GIS files and archives."""

import gzip
import json
import math
import sqlite3
from contextlib import closing

import pytest
import shapely
from support import zone_files as files
from support.files import collection, feature, found, read, write
from support.zone_files import BASE, Sketch, box, load, moved, openair_position, zipped

from ras_planner.errors import InputError

SQUARE = box(1500, 0, 300, "Forêt")
CIRCLE = Sketch("circle", "Point", [moved(BASE, 1500, 0)], 1000)


def zones_in(folder, content, **options):
    return load(folder, keep_out=content, **options)[0].keep_out


def area(zone):
    return shapely.Polygon(zone.polygon, zone.holes).area


def test_each_layer_of_an_ed318_zone_has_its_own_heights(tmp_path):
    def layered(lower, upper):
        layer = {"lower": lower, "upper": upper, "lowerReference": "AGL", "upperReference": "AMSL"}
        return files.as_feature(SQUARE)["geometry"] | {"layer": layer}

    geometry = {"type": "GeometryCollection", "geometries": [layered(0, 500), layered(50, 900)]}
    zones = zones_in(tmp_path, files.as_feature(SQUARE) | {"geometry": geometry})
    assert [(zone.floor, zone.ceiling_amsl) for zone in zones] == [(None, 500), (50, 900)]


def test_a_radius_is_in_metres_in_ed318_and_in_the_volumes_unit_in_ed269(tmp_path):
    assert zones_in(tmp_path, files.ed318([CIRCLE]))[0].radius == 1000
    in_feet = files.ed269([CIRCLE], uomDimensions="FT")
    assert zones_in(tmp_path, in_feet)[0].radius == pytest.approx(304.8)


def test_a_uas_zone_with_no_restriction_is_counted_and_not_kept_out_of(tmp_path):
    content = files.ed269([SQUARE, CIRCLE]).replace("PROHIBITED", "NO_RESTRICTION", 1)
    scenario, account = load(tmp_path, keep_out=content)
    assert [zone.id for zone in scenario.keep_out] == ["circle"]
    assert "skipped 1 zone with no restriction" in account


def test_an_ed269_zone_with_no_volume_is_named(tmp_path):
    document = json.loads(files.ed269([SQUARE, CIRCLE]))
    document["UASZoneList"][1]["geometry"] = []
    with pytest.raises(InputError, match="zone 2: 'circle' has no horizontalProjection"):
        zones_in(tmp_path, document)


def at(east, north):
    return openair_position(moved(BASE, east, north))


@pytest.mark.parametrize(
    ("arc", "share"),
    [
        ("DA 1,0,90", 0.25),
        ("V D=-\nDA 1, 0, 90", 0.75),
        (f"DB {at(0, 1852)}, {at(1852, 0)}", 0.25),
        (f"V D=-\nDB {at(0, 1852)},{at(-1852, 0)}", 0.25),
    ],
)
def test_an_openair_arc_runs_its_way_round_and_loses_no_area(tmp_path, arc, share):
    text = (
        f"* note\nAC R\nAN sector\nAL 1500 MSL\nAH 3000F AGL\nV X={at(0, 0)}\nDP {at(0, 0)} * x\n"
    )
    (zone,) = zones_in(tmp_path, text + arc)
    assert 1 <= area(zone) / (share * math.pi * 1852**2) < 1.005
    assert (zone.floor_amsl, zone.ceiling) == pytest.approx((457.2, 914.4))


def test_openair_may_leave_out_a_class_that_stays_the_same(tmp_path):
    text = "AC R\n" + files.openair([SQUARE, CIRCLE]).replace("AC R\n", "")
    assert [zone.id for zone in zones_in(tmp_path, text)] == ["Forêt", "circle"]


@pytest.mark.parametrize("fault", ["DP 47:00 N", "DC 1", "DQ 7", "V X=north", "hello", ""])
def test_an_openair_block_with_a_fault_is_named(tmp_path, fault):
    text = f"{files.openair([CIRCLE])}\nAC P\nAN broken\n{fault}"
    with pytest.raises(InputError, match=r"line 7 \('broken'\)"):
        zones_in(tmp_path, text)


def test_an_esri_ring_is_a_hole_only_inside_an_outline(tmp_path):
    rings = [box(1500, 0, 100).corners, SQUARE.corners[::-1], box(1500, 900, 50).corners]
    document = {"features": [{"attributes": {}, "geometry": {"rings": rings}}]}
    areas = [area(zone) for zone in zones_in(tmp_path, document)]
    assert areas == pytest.approx([600**2 - 200**2, 100**2], rel=1e-3)
    with pytest.raises(InputError, match="only some of the features"):
        zones_in(tmp_path, document | {"exceededTransferLimit": True})


@pytest.fixture
def shapefile(tmp_path):
    for name, data in files.gis_files([SQUARE, box(0, 900, 50)], ".shp", "EPSG:2056").items():
        write(tmp_path, name, data)
    return tmp_path / "Polygon.shp"


def test_a_shapefile_is_read_with_the_files_beside_it(tmp_path, shapefile):
    zone = zones_in(tmp_path, shapefile)[0]
    assert (zone.id, area(zone)) == ("Forêt", pytest.approx(600**2, rel=1e-3))


def test_a_shapefile_with_no_prj_needs_its_coordinate_system(tmp_path, shapefile):
    shapefile.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="--crs"):
        zones_in(tmp_path, shapefile)
    assert len(zones_in(tmp_path, shapefile, crs="EPSG:2056")) == 2


@pytest.mark.parametrize(("suffix", "lost"), [(".shp", 8), (".shx", 8), (".dbf", 60)])
def test_a_shapefile_that_is_cut_short_is_refused(tmp_path, shapefile, suffix, lost):
    part = shapefile.with_suffix(suffix)
    part.write_bytes(part.read_bytes()[:-lost])
    with pytest.raises(InputError, match=r"Polygon\.shp"):
        zones_in(tmp_path, shapefile)


def test_a_geopackage_gives_targets_too(tmp_path):
    content = files.geopackage([Sketch("mast", "Point", [[8.01, 47.02]])])
    assert found(read(tmp_path, "a.gpkg", content)) == [("mast", 47.02, 8.01)]


def test_a_view_in_a_geopackage_is_named_and_never_run(tmp_path):
    path = write(tmp_path, "a.gpkg", files.geopackage([SQUARE]))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE VIEW recent AS SELECT * FROM Polygon")
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('recent', 'features')"
        )
    with pytest.raises(InputError, match="the view 'recent'"):
        zones_in(tmp_path, path)


def test_an_archive_may_mix_formats_and_hold_another(tmp_path):
    members = {
        "README.txt": "Zones of the year",
        "__MACOSX/._a.json": b"\0\5",
        "a.json": files.geojson([SQUARE]),
        "more/b.kmz": files.kmz([CIRCLE]),
    }
    assert [zone.id for zone in zones_in(tmp_path, zipped(members))] == ["Forêt", "circle"]


@pytest.mark.parametrize("template", [[], [Sketch("", "Point", [[8, 47]])]])
def test_a_dji_mission_gives_its_points_once(tmp_path, template):
    waylines = files.kml([Sketch("", "Point", [[8, 47]])])
    content = zipped({"wpmz/waylines.wpml": waylines, "wpmz/template.kml": files.kml(template)})
    assert found(read(tmp_path, "a.kmz", content)) == [("", 47, 8)]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", b"%PDF-1.7\n", "a PDF"),
        ("a", b"\xd0\xcf\x11\xe0\0", r"\.xls"),
        ("a", b"II*\0", "--terrain"),
        ("a", gzip.compress(b"{}"), "gzip"),
        ("a", b"fgb\3fgb\0", "FlatGeobuf"),
        ("a", "  0\r\nSECTION\r\n  2\r\nHEADER", "DXF"),
        ("a", "TYPE=DANGER\nTITLE=Range\nBASE=SFC\nPOINT=N470000 E0080000", "Newport-Peace"),
        ("a", "A1234/26 NOTAMN\nQ) LSAS/QRTCA/IV/BO/W/000/050/4700N00800E005", "NOTAM"),
        ("a", '<?xml version="1.0"?><message:AIXMBasicMessage/>', "AIXM"),
        ("a", "<!-- <kml> --><wfs:FeatureCollection/>", "GML"),
        ("a", "<!DOCTYPE html>\n<html><br>", "web page"),
        ("a", {"type": "Topology"}, "TopoJSON"),
        ("a", {"totalCount": 1, "items": [{"name": "CTR"}]}, "openAIP's API"),
        ("a", [{"lat": 47, "lon": 8}], "list of records"),
        ("a", f"{json.dumps(feature('Point', [8, 47]))}\n" * 2, "GeoJSON sequence"),
        ("a", zipped({"content.xml": "<a/>"}), r"\.ods"),
        ("a", zipped({"z.gdb/a01.gdbtable": "x"}), "geodatabase"),
        ("a.dbf", b"\3\0\0", "part of a shapefile"),
    ],
    ids=range(18),
)
def test_another_format_is_refused_by_its_name(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"this is .*{message}"):
        read(tmp_path, name, content, zones=True)


def test_an_empty_collection_holds_no_zone(tmp_path):
    with pytest.raises(InputError, match="holds no zone"):
        zones_in(tmp_path, collection())
