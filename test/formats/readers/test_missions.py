"""QGroundControl plans, QGC WPL 110 and MAVProxy fences."""

import pytest
from support.files import found, metres_between, read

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


def test_an_old_survey_is_laid_out_along_its_angle(tmp_path):
    outline = [[0, 0], [0, 0.01], [0.0025, 0.01], [0.0025, 0]]
    survey = {"type": "ComplexItem", "grid": {"spacing": 100, "angle": 90}, "polygon": outline}
    ends = [place[1:] for place in found(read(tmp_path, "a.plan", qgc(survey)))]
    assert [lon for _, lon in ends] == [0, 0.01] * 3
    assert metres_between(ends[0], ends[2]) == pytest.approx(100, abs=0.2)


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
    assert [(a.role, a.entry.get("radius")) for a in areas] == [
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
    assert [[c["lat"], c["lon"]] for c in area.entry["polygon"]] == [*TRIANGLE, TRIANGLE[0]]


def test_a_fence_is_not_flown_as_targets(tmp_path):
    with pytest.raises(InputError, match="--fence"):
        read(tmp_path, "fence.txt", FENCE)
