"""Circles, polygons and fences in tables and text files."""

import pytest
import shapely
from support.tables import metres, site

from ras_planner.errors import InputError

WEST = [(47.001, 8.01), (47.001, 8.02), (47.005, 8.02), (47.005, 8.01)]
EAST = [(lat, lon + 0.02) for lat, lon in WEST]
AROUND = [(46.9, 7.9), (46.9, 8.1), (47.1, 8.1), (47.1, 7.9)]


def rows(labels, corners=(*WEST, *EAST)):
    pairs = zip(labels.split(" "), corners, strict=True)
    return "".join(f"\n{label},{lat},{lon}" for label, (lat, lon) in pairs)


def bare(corners, separator=","):
    return "".join(f"{lat}{separator}{lon}\n" for lat, lon in corners)


def wkt(corners):
    return shapely.Polygon([(lon, lat) for lat, lon in corners]).wkt


def covers_just(zone, corners):
    expected = shapely.Polygon(metres(*corners))
    return (shapely.Polygon(zone.polygon) ^ expected).area < 0.005 * expected.area


BOTH = shapely.from_wkt(wkt(WEST)) | shapely.from_wkt(wkt(EAST))
TWO_POLYGONS = {
    "numbers that start again": "name,lat,lon" + rows("1 2 3 4 1 2 3 4"),
    "repeated names": "name,lat,lon" + rows("a a a a b b b b"),
    "repeated numbers": "id,lat,lon" + rows("1 1 1 1 2 2 2 2"),
    "merged names": "name,lat,lon" + rows("a    b   "),
    "names and numbers": "zone,id,lat,lon" + rows("a,1 a,2 a,3 a,4 b,5 b,6 b,7 b,8"),
    "numbered names": "corner,lat,lon" + rows("A1 A2 A3 A4 B1 B2 B3 B4"),
    "out of order": "zone,vertex,lat,lon"
    + rows(
        "a,1 b,1 a,3 a,2 a,4 b,2 b,3 b,4", [WEST[0], EAST[0], WEST[2], WEST[1], WEST[3], *EAST[1:]]
    ),
    "closed rings": bare([*WEST, WEST[0], *EAST, EAST[0]], " "),
    "well-known text": f'WKT,name\n"{wkt(WEST)}",a\n"SRID=4326;{wkt(EAST)}",b',
    "text beside a centre": f"lat;lon;outline\n47.1;8.1;{wkt(WEST)}\n47.1;8.1;{wkt(EAST)}",
    "text alone": f"{wkt(WEST)}\n{wkt(EAST)}",
    "text under any heading": f'name,Umriss\na,"{wkt(WEST)}"\nb,"{wkt(EAST)}"',
    "one long cell": f'geom\n"{shapely.segmentize(BOTH, 5e-6).wkt}"',
}


@pytest.mark.parametrize("content", TWO_POLYGONS.values(), ids=TWO_POLYGONS)
def test_each_layout_gives_the_same_two_polygons(tmp_path, content):
    west, east = site(tmp_path, keep_out=content)[0].keep_out
    assert covers_just(west, WEST)
    assert covers_just(east, EAST)


@pytest.mark.parametrize(
    ("content", "radius"),
    [
        ("lat,lon,Radius (ft)\n47.001,8.02,1500", 457.2),
        ("lat,lon,radius\n47.001,8.02,0.25 NM", 463),
        ("lat,lon,radius\ndeg,deg,km\n47.001,8.02,0.5", 500),
        ('lat,lon,radius\n47.001,8.02,"1,200"', 1200),
        ("lat;lon;radius\n47,001;8,02;1.200", 1200),
        ("lat;lon;radius_km\n47,001;8,02;1,200", 1200),
        ("WKT,radius\n,[km]\nPOINT (8.02 47.001),0.5", 500),
        ("X,Y,radius\n8.02,47.001,80", 80),
    ],
)
def test_a_circles_radius_has_its_unit(tmp_path, content, radius):
    (zone,) = site(tmp_path, keep_out=content)[0].keep_out
    assert zone.radius == pytest.approx(radius, rel=1e-3)
    assert zone.center == pytest.approx(metres((47.001, 8.02))[0])


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon,radius,floor (ft AGL),ceiling\n47.001,8.02,80,100,200 m AGL",
        "name,floor (ft AGL),ceiling,lat,lon"
        + rows("1,100,200mAGL 2,, 3,, 4,,", WEST).replace("mA", " m A"),
    ],
)
def test_a_zone_has_the_floor_and_ceiling_of_its_rows(tmp_path, content):
    (zone,) = site(tmp_path, keep_out=content)[0].keep_out
    assert (zone.floor, zone.ceiling) == pytest.approx((30.48, 200))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bare(WEST).replace("\n", ",300\n"), "column 3 may be a radius"),
        ("buffer size,lat,lon" + rows("90 90 90 90", WEST), "buffer size|radius"),
        (bare(WEST) + "\n" + bare(EAST), "or 2 by the gaps"),
        ("Gebiet,lat,lon" + rows("a a a a b b b b"), "or 2 by 'Gebiet'"),
        ("name,lat,lon" + rows("Mast1 Mast2 Mast3 Mast4", WEST), "radius"),
        ("id,name,lat,lon" + rows("1,Mast 2,Silo 3,Barn 4,Crane", WEST), "radius"),
        ("name,lat,lon,radius\na,47.001,8.01,50\nb,47.001,8.02,", "line 3"),
        ("name,lat,lon,radius\na,47.001,8.01,50\n#2,47.001,8.02,50", "a name or a comment"),
        ("47.001,8.02,50\nlat,lon,radius\n47.001,8.01,50", "line 1: .* above the header"),
        ("lat,lon,end_lat,end_lon,radius\n47,8.01,47,8.02,50", "keep only one"),
        ("x,y,radius\n423000,5205000,50", "--crs"),
        ('WKT\n"POLYGON ((8 47, 8.1 47, 8 47.1))"', "line 2: its POLYGON cannot be read"),
        ('WKT\n"CIRCULARSTRING (8 47, 8.1 47, 8 47.1)"', "line 2: its CIRCULARSTRING"),
        ("WKT\n" + "GEOMETRYCOLLECTION (" * 50_000, "nesting"),
    ],
    ids=lambda value: value[:30],
)
def test_what_might_be_a_zone_stops_the_plan(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        site(tmp_path, keep_out=content)


def test_a_danger_with_no_radius_beside_circles_is_no_target(tmp_path):
    content = "name,lat,lon,radius\nt,47,8.05,\nNo-fly A,47.001,8.01,50\nNo-fly B,47.001,8.02,"
    with pytest.raises(InputError, match="line 4: the point 'No-fly B'"):
        site(tmp_path, targets=content)


def test_a_waived_corner_does_not_leave_a_smaller_polygon(tmp_path):
    content = "name,lat,lon" + rows("1 2 3 4", WEST).replace("8.01", "?", 1)
    content = content.replace("lon", "lon,radius") + "\nmast,47.001,8.04,50"
    scenario, account = site(tmp_path, keep_out=content, skip_unread_zones=True)
    assert [zone.id for zone in scenario.keep_out] == ["mast"]
    assert "incomplete without line 2" in account


def test_a_table_of_targets_brings_the_corners_that_it_calls_zones(tmp_path):
    content = "type,lat,lon\ntarget,47,8.05" + rows("no-fly no-fly no-fly no-fly", WEST)
    scenario, _ = site(tmp_path, targets=content)
    assert (len(scenario.targets), covers_just(scenario.keep_out[0], WEST)) == (1, True)


def test_a_table_of_targets_brings_the_circles_that_it_calls_zones(tmp_path):
    content = "name,type,lat,lon,radius\nt,,47,8.05,\nmast,no-fly,47.001,8.02,80"
    scenario, _ = site(tmp_path, targets=content)
    assert ([t.id for t in scenario.targets], [z.id for z in scenario.keep_out]) == (
        ["t"],
        ["mast"],
    )


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon" + rows("P1 P2 P3 P4", AROUND),
        "# limits\n0 120\n" + bare(AROUND, " "),
        "-10 900.0\n" + bare([*AROUND, AROUND[0]], "\t"),
        "0 900\nDMS 46 54 0 7 54 0\n" + bare(AROUND[1:], " "),
        "47 8\n" + bare([*AROUND, AROUND[0]], " "),
        "<gpx><rte>{}</rte></gpx>".format(
            "".join(f'<rtept lat="{lat}" lon="{lon}"/>' for lat, lon in [*AROUND, AROUND[0]])
        ),
    ],
    ids=["numbered", "PX4", "PX4 closed", "PX4 DMS", "MAVProxy", "GPX route"],
)
def test_each_fence_file_gives_the_same_fence(tmp_path, content):
    assert covers_just(site(tmp_path, fence=content)[0].geofence, AROUND)


def test_px4s_limits_count_from_sea_level_and_are_no_target(tmp_path):
    content = "0 900\n" + bare(AROUND, " ")
    assert site(tmp_path, fence=content)[0].geofence.ceiling_amsl == 900
    with pytest.raises(InputError, match="PX4 fence"):
        site(tmp_path, targets=content)
