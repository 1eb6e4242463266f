"""QGroundControl plans, QGC WPL 110 and MAVProxy fences."""

import pytest
from support.files import found, read
from support.tables import site

from ras_planner.errors import InputError
from ras_planner.formats.readers.places import Role

TRIANGLE = [[47, 8], [47, 8.1], [47.1, 8]]
FENCE = "47.02\t8.02\n47 8\n# corner\n47\t8.1\n47.1\t8\n47\t8\n"


def item(command, lat, lon, frame=3):
    params = [0, 0, 0, None, lat, lon, 50]
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": params}


def qgc(*items, **rest):
    return {"fileType": "Plan", "mission": {"items": list(items)}, **rest}


def wpl(*rows):
    lines = (
        f"{i}\t0\t3\t{c}\t{p}\t0\t0\t0\t{a}\t{b}\t50\t1" for i, (c, p, a, b) in enumerate(rows)
    )
    return "QGC WPL 110\n# a comment\n" + "\n".join(lines)


def test_only_commands_that_fly_to_a_place_are_targets(tmp_path):
    survey = {"TransectStyleComplexItem": {"Items": [item(16, 3, 4), item(206, 0, 0)]}}
    landing = {"type": "ComplexItem", "complexItemType": "fwLandingPattern"}
    others = [item(22, 9, 9), item(19, 0, 0), item(16, None, None), item(195, 9, 9), landing]
    places = read(tmp_path, "a.plan", qgc(item(16, 1, 2), survey, *others))
    assert found(places) == [("wp1", 1, 2), ("wp2", 3, 4)]
    assert places.skipped.total() == 6


def test_an_old_plan_keeps_its_positions_and_fence_elsewhere(tmp_path):
    old = {"type": "SimpleItem", "command": 16, "params": [0, 0, 0, 0], "coordinate": [1, 2, 50]}
    places = read(tmp_path, "a.plan", qgc(old, geoFence={"version": 1, "polygon": TRIANGLE}))
    assert (found(places), places.areas[0].role) == ([("wp1", 1, 2)], Role.GEOFENCE)


def test_a_pattern_that_cannot_be_read_is_reported(tmp_path):
    scan = {"type": "ComplexItem", "complexItemType": "StructureScan"}
    assert "StructureScan item is NOT planned" in read(tmp_path, "a.plan", qgc(scan)).notes[0]


def test_metres_are_not_taken_for_degrees(tmp_path):
    with pytest.raises(InputError, match="item 1: frame 1 is in metres"):
        read(tmp_path, "a.plan", qgc(item(16, 10, 20, frame=1)))


def test_a_plan_gives_polygons_and_circles_with_their_roles(tmp_path):
    fence = {
        "polygons": [{"inclusion": True, "polygon": TRIANGLE}],
        "circles": [{"inclusion": False, "circle": {"center": [47, 8], "radius": 30}}],
    }
    areas = read(tmp_path, "a.plan", qgc(geoFence=fence), zones=True).areas
    assert [(a.role, a.width or None) for a in areas] == [
        (Role.GEOFENCE, None),
        (Role.KEEP_OUT, 30),
    ]


def test_wpl_skips_home_and_commands_with_no_position(tmp_path):
    text = wpl((16, 0, 9, 9), (22, 0, 0, 0), (16, 0, 1, 2), (19, 0, 0, 0), (189, 0, 9, 9))
    assert found(read(tmp_path, "a.txt", text)) == [("wp2", 1, 2)]


def test_a_bad_wpl_row_is_named_by_its_line(tmp_path):
    with pytest.raises(InputError, match="line 4: a mission item is 12 numbers"):
        read(tmp_path, "a.txt", wpl((16, 0, 9, 9)) + "\n1\t0\t3")


def test_wpl_fence_items_make_zones(tmp_path):
    rows = [(5001, 3, *corner) for corner in TRIANGLE]
    areas = read(tmp_path, "a.txt", wpl(*rows, (5004, 30, 47, 8)), zones=True).areas
    assert [area.role for area in areas] == [Role.GEOFENCE, Role.KEEP_OUT]
    with pytest.raises(InputError, match="3 corners ends after 2"):
        read(tmp_path, "a.txt", wpl(*rows[:2]), zones=True)


def test_a_mavproxy_return_point_is_no_corner(tmp_path):
    (area,) = read(tmp_path, "fence.txt", FENCE, zones=True).areas
    assert area.rings[0].tolist() == [*TRIANGLE, TRIANGLE[0]]


def test_a_fence_is_not_flown_as_targets(tmp_path):
    with pytest.raises(InputError, match="--fence"):
        read(tmp_path, "fence.txt", FENCE)


@pytest.mark.parametrize(
    ("frame", "bases", "names"),
    [(3, [(47, 8)], ["wp0", "wp1"]), (3, [(47.01, 8.0001)], ["wp1"]), (0, [(47, 8)], ["wp1"])],
)
def test_item_0_is_home_only_on_the_ground_or_at_a_base(tmp_path, frame, bases, names):
    text = wpl((16, 0, 47.01, 8), (16, 0, 47.02, 8)).replace("0\t0\t3", f"0\t0\t{frame}")
    assert [name for name, *_ in found(read(tmp_path, "a.txt", text, bases=bases))] == names


@pytest.mark.parametrize(
    ("commands", "visited"),
    [
        ([22, 16, 189, 16, 16, 21], [2]),
        ([189, 16, 21, 22, 16], [5]),
        ([16, 189, 16, 85, 189, 31, 16], [1]),
        ([16, 188, 16, 189, 16, 21], [1]),
        ([31, 16, 31, 178, 21], [1, 2]),
    ],
)
def test_a_landing_sequence_holds_no_targets(tmp_path, commands, visited):
    numbered = list(enumerate(commands, 1))
    plan = qgc(*(item(command, lat, 8) for lat, command in numbered))
    text = wpl((16, 0, 0, 0), *((command, 0, lat, 8) for lat, command in numbered))
    for content in (plan, text):
        assert [lat for _, lat, _ in found(read(tmp_path, "mission", content))] == visited


def test_a_circle_about_home_is_a_fence_about_the_base(tmp_path):
    text = wpl((5005, 900, 0, 0))
    fence = site(tmp_path, fence=text)[0].geofence
    assert (*fence.center, fence.radius) == pytest.approx((0, 0, 900), abs=1)
    with pytest.raises(InputError, match="circle about home"):
        read(tmp_path, "a.txt", text, zones=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (wpl((5004, 30, 47, 8), (5009, 30, 47, 8)), "line 4: the fence command 5009"),
        (wpl((5004, 30, 47, 8)).replace("0\t0\t3", "0\t0\t1"), "frame 1 is in metres"),
        (qgc(geoFence={"polygon": TRIANGLE, "ellipses": [{}]}), "'ellipses' is not read"),
    ],
)
def test_an_unknown_part_of_a_fence_stops_the_plan(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "fence", content, zones=True)


def test_a_comment_in_a_plan_is_named(tmp_path):
    with pytest.raises(InputError, match=r"line 2, .* no // comment"):
        read(tmp_path, "a.plan", '{"fileType": "Plan",\n // mine\n "mission": {}}')


def test_a_bad_point_matters_only_in_a_track_that_is_used(tmp_path):
    track = '<trk><trkseg><trkpt/><trkpt lat="47" lon="8"/></trkseg></trk>'
    content = f'<gpx><wpt lat="1" lon="2"/>{track}</gpx>'
    assert found(read(tmp_path, "a.gpx", content)) == [("", 1, 2)]
    for text, zones in ((f"<gpx>{track}</gpx>", False), (content, True)):
        with pytest.raises(InputError, match="line 1"):
            read(tmp_path, "a.gpx", text, zones=zones)
