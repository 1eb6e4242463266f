"""What is a fence, what is kept out of, and what stops the plan."""

import pytest
from support.files import collection, feature, write
from support.zone_files import (
    BASE,
    EAST,
    Sketch,
    as_feature,
    box,
    geojson,
    kml,
    kml_shape,
    load,
    moved,
    zipped,
)

from ras_planner.errors import InputError

AROUND = box(1500, 0, 4000, "around")
ASIDE = box(1500, 1500, 200, "aside")
TARGET = Sketch("east", "Point", [[8.04, 47]])
OPEN_LINE = Sketch("wire", "LineString", [moved(BASE, 1500, -500), moved(BASE, 1500, 500)])


def ids(scenario):
    return scenario.geofence and scenario.geofence.id, [zone.id for zone in scenario.keep_out]


@pytest.mark.parametrize(
    "properties",
    [
        {"name": "Danger area 7"},
        {"name": "Hazard fence"},
        {"name": "Sperrgebiet Nord"},
        {"name": "Zone interdite"},
        {"name": "ED-R 146"},
        {"name": "Nature reserve"},
        {"description": "No fly zone"},
        {"allowed": False},
        {"name": "ZURICH CTR"},
        {"name": "Prohibited", "inclusion": True},
        {"name": "No-fly", "role": "geofence"},
        {"id": "7", "name": "Restricted"},
        {"TYPE_CODE": "DANGER"},
        {"type": "REQ_AUTHORIZATION"},
        {"lowerLimit": "2500 ft"},
    ],
)
def test_what_is_named_as_a_danger_never_becomes_the_geofence(tmp_path, properties):
    scenario, _ = load(tmp_path, fence=feature("Polygon", [AROUND.corners], **properties))
    assert scenario.geofence is None
    assert len(scenario.keep_out) == 1


@pytest.mark.parametrize(
    "content",
    [
        kml([AROUND], ["No-fly zones", "Reserves", "North"]),
        kml([AROUND._replace(name="Perimeter fence")], ["Keep out"]),
        kml([AROUND]).replace("<Document>", "<Document><name>Prohibited areas</name>"),
        zipped({"doc.kml": "<kml/>", "no_fly/a.kml": kml([AROUND])}),
        zipped(
            {
                "files/a.kml": kml([AROUND]),
                "doc.kml": "<kml><Folder><name>Danger</name><NetworkLink><Link>"
                "<href>files/a.kml</href></Link></NetworkLink></Folder></kml>",
            }
        ),
    ],
    ids=["outer folder", "fence in a folder", "document", "member", "link"],
)
def test_whatever_encloses_an_area_can_make_it_a_keep_out_zone(tmp_path, content):
    scenario, _ = load(tmp_path, fence=content)
    assert (scenario.geofence, len(scenario.keep_out)) == (None, 1)


def test_a_folder_of_both_kinds_leaves_its_fence_a_fence(tmp_path):
    content = kml([AROUND._replace(name="Geofence"), ASIDE], ["Geofence and no-fly zones"])
    assert ids(load(tmp_path, fence=content)[0]) == ("Geofence", ["aside"])


def test_of_several_sites_the_fence_round_the_base_is_used(tmp_path):
    sites = [box(20_000, 0, 4000, "Fence B"), AROUND._replace(name="Fence A")]
    assert ids(load(tmp_path, fence=geojson(sites))[0]) == ("Fence A", [])
    both = feature("MultiPolygon", [[site.corners] for site in sites], name="fence")
    assert max(x for x, _ in load(tmp_path, fence=both)[0].geofence.polygon) < 6000


@pytest.mark.parametrize(("name", "kept_out"), [("Survey block", []), ("Heronry", ["Heronry"])])
def test_an_area_round_a_target_is_no_zone_only_if_it_is_named_for_work(tmp_path, name, kept_out):
    content = geojson([AROUND._replace(name="Geofence"), box(3040, 0, 300, name)])
    scenario, account = load(tmp_path, EAST + "\nnorth,47.01,8", fence=content)
    assert ids(scenario) == ("Geofence", kept_out)
    assert ("area to work in" in account) == (not kept_out)


def test_an_area_drawn_round_the_targets_inside_a_fence_is_no_zone(tmp_path):
    targets = EAST + "\nb,47.001,8.04\nc,47.001,8.041"
    content = geojson([AROUND, box(3040, 0, 300, "Block 4")])
    assert ids(load(tmp_path, targets, fence=content)[0]) == ("around", [])


def test_an_open_line_is_a_barrier_if_it_is_to_be_kept_out_of(tmp_path):
    assert ids(load(tmp_path, keep_out=kml([OPEN_LINE]))[0]) == (None, ["wire"])
    named = kml([TARGET, OPEN_LINE._replace(name="Hazard: wire")])
    assert ids(load(tmp_path, named)[0]) == (None, ["Hazard: wire"])


def test_a_site_file_keeps_its_points_and_routes_out_of_the_zones(tmp_path):
    path = write(tmp_path, "site.kml", kml([TARGET, OPEN_LINE, AROUND]))
    scenario, _ = load(tmp_path, path, fence=path)
    assert (ids(scenario), len(scenario.targets)) == (("around", []), 1)


LINK = "<NetworkLink><name>more</name><Link><href>more.kml</href></Link></NetworkLink>"
MAST = Sketch("mast", "Point", [moved(BASE, 1500, 0)])


def beside_a_zone(extra):
    return collection(as_feature(ASIDE), extra)


@pytest.mark.parametrize(
    ("flag", "content", "message"),
    [
        ("keep_out", geojson([ASIDE, MAST]), "feature 2: the point 'mast'"),
        ("keep_out", beside_a_zone(as_feature(MAST, radius="wide")), r"feature 2 \('mast'\)"),
        ("keep_out", beside_a_zone(as_feature(MAST, radius_ly=1)), "'mast'.*no radius"),
        ("keep_out", beside_a_zone({"type": "Feature", "geometry": None}), "2: a feature with no"),
        ("keep_out", beside_a_zone(feature("Ellipse", [8, 47])), "feature 2: 'Ellipse'"),
        ("keep_out", beside_a_zone(feature("Polygon", [[[8, 47]]])), "feature 2.*3 corners"),
        ("keep_out", kml([ASIDE]).replace("</Doc", LINK + "</Doc"), "link 'more'"),
        ("keep_out", zipped({"a.kml": kml([ASIDE]), "b.kml": "<kml><"}), "b.kml: line 1"),
        ("keep_out", zipped({"a.kml": kml([ASIDE]), "b.dxf": "0\nSECTION\n2"}), "b.dxf.*DXF"),
        ("keep_out", collection(as_feature(ASIDE)) | {"numberMatched": 9}, "only some"),
        ("keep_out", geojson([ASIDE, MAST._replace(name="aside")]), "the point 'aside'"),
        ("fence", geojson([ASIDE, MAST]), "the point 'mast'"),
        ("fence", geojson([ASIDE, OPEN_LINE]), "'wire' is an open line"),
        ("fence", beside_a_zone(as_feature(MAST, rayon=500)), "the point 'mast'"),
        (
            "targets",
            kml([TARGET, ASIDE._replace(name="nfz"), MAST._replace(name="Avoid")]),
            "Avoid",
        ),
    ],
    ids=range(15),
)
def test_what_might_be_a_zone_stops_the_plan_unless_it_is_waived(tmp_path, flag, content, message):
    with pytest.raises(InputError, match=f"{flag}: .*{message}.*--skip-unread-zones"):
        load(tmp_path, **{flag: content})
    scenario, account = load(tmp_path, **{flag: content}, skip_unread_zones=True)
    assert (len(scenario.keep_out), len(scenario.targets)) == (1, 1)
    assert f"Warning: planned without what might be a zone in {flag}" in account


def test_a_point_with_no_radius_is_harmless_as_a_label_or_far_away(tmp_path):
    label = Sketch("aside", "Point", [moved(BASE, 1500, 1500)])
    remote = MAST._replace(corners=[moved(BASE, 90_000, 0)])
    assert ids(load(tmp_path, keep_out=geojson([ASIDE, label, remote]))[0]) == (None, ["aside"])


def test_a_link_matters_only_in_a_file_that_holds_zones(tmp_path):
    assert "1 network link" in load(tmp_path, kml([TARGET]).replace("</Doc", LINK + "</Doc"))[1]
    with pytest.raises(InputError, match="link 'more'"):
        load(tmp_path, kml([TARGET, ASIDE._replace(name="nfz")]).replace("</Doc", LINK + "</Doc"))


@pytest.mark.parametrize(
    "properties",
    [{"description": "No fly zone"}, {"Remarks": "prohibited"}, {"allowed": False}],
)
def test_an_area_described_as_a_danger_is_no_geofence(tmp_path, properties):
    content = as_feature(box(0, 0, 5000, "A7"), **properties)
    assert ids(load(tmp_path, fence=content)[0]) == (None, ["A7"])


def test_remarks_do_not_outweigh_the_name_of_a_fence(tmp_path):
    content = as_feature(box(0, 0, 5000, "Geofence"), description="Avoid the trees")
    assert ids(load(tmp_path, fence=content)[0]) == ("Geofence", [])


def test_a_point_described_as_a_danger_in_a_fence_file_stops_the_plan(tmp_path):
    nest = as_feature(Sketch("B2", "Point", [moved(BASE, 1500, 0)]), description="No fly, 500 m")
    with pytest.raises(InputError, match="'B2' might be a zone"):
        load(tmp_path, fence=collection(as_feature(AROUND), nest))


def test_a_placemarks_description_counts(tmp_path):
    remark = "<description>NO FLY ZONE</description><ExtendedData>"
    content = kml([box(0, 0, 5000, "A7")]).replace("<ExtendedData>", remark)
    assert ids(load(tmp_path, fence=content)[0]) == (None, ["A7"])


def test_a_point_away_from_the_polygon_of_its_name_is_no_label(tmp_path):
    namesake = Sketch(ASIDE.name, "Point", [moved(BASE, 1500, -1500)])
    with pytest.raises(InputError, match="has no radius"):
        load(tmp_path, keep_out=geojson([ASIDE, namesake]))


def test_a_point_with_a_radius_beside_a_polygon_is_a_circle(tmp_path):
    point = kml_shape("Point", [moved(BASE, 1500, -1500)])
    content = kml([ASIDE._replace(radius=200)]).replace("<Polygon>", f"{point}<Polygon>")
    assert [zone.radius for zone in load(tmp_path, keep_out=content)[0].keep_out] == [None, 200]


def test_a_map_servers_first_page_is_not_taken_for_the_whole(tmp_path):
    page = {"type": "FeatureCollection", "features": [as_feature(ASIDE)], "totalFeatures": 900}
    with pytest.raises(InputError, match="only some of the features"):
        load(tmp_path, keep_out=page)
