"""Surveys and corridor scans in a .plan keep their passes."""

import pytest
from support.files import metres_between, read

from ras_planner.errors import InputError

# Two passes along the equator, there and back, with a turnaround point at each end of each
PATH = [
    [lat, lon] for lat, way in ((0.001, 1), (0.002, -1)) for lon in (1, 1.001, 1.01, 1.011)[::way]
]
PASSES = [[(0.001, 1.001), (0.001, 1.01)], [(0.002, 1.01), (0.002, 1.001)]]
HOVERING = [
    *PATH[:2],
    [0.001, 1.004],
    [0.001, 1.008],
    *PATH[2:6],
    [0.002, 1.008],
    [0.002, 1.004],
    *PATH[6:],
]


def stored(command, *values):
    return {"command": command, "frame": 3, "params": [*values, *[0] * (7 - len(values))]}


def scan(kind="survey", polyline=(), **style):
    style = {"TurnAroundDistance": 111, "CameraCalc": {"AdjustedFootprintFrontal": 25}} | style
    return {"complexItemType": kind, "polyline": polyline, "TransectStyleComplexItem": style}


def targets(folder, *items):
    return read(folder, "a.plan", {"fileType": "Plan", "mission": {"items": items}}).targets


def lines(found):
    return [[(corner["lat"], corner["lon"]) for corner in each["line"]] for each in found]


@pytest.mark.parametrize(
    "style",
    [
        {"VisualTransectPoints": PATH},
        {"VisualTransectPoints": [p for line in PASSES for p in line], "TurnAroundDistance": 0},
        {"VisualTransectPoints": HOVERING, "HoverAndCapture": True},
        {"Items": [stored(16 if i % 3 else 4501, 0, 0, 0, 0, *p) for i, p in enumerate(HOVERING)]},
    ],
    ids=["turnarounds", "none", "hovering", "only items"],
)
def test_a_survey_gives_its_passes_without_their_turnarounds(tmp_path, style):
    found = targets(tmp_path, scan(**style))
    assert lines(found) == PASSES
    assert [each["id"] for each in found] == ["survey1 pass 1", "survey1 pass 2"]
    assert {each["trigger_distance"] for each in found} == {25}
    assert found[0].get("run_in", 0) == style.get("TurnAroundDistance", 111)


def test_the_stored_trigger_holds_and_later_waypoints_keep_their_numbers(tmp_path):
    survey = scan(VisualTransectPoints=PATH, Items=[stored(206, 0), stored(206, 40)])
    first, _, point = targets(tmp_path, survey, stored(16, 0, 0, 0, 0, 0.1, 1))
    assert (first["trigger_distance"], point["id"]) == (40, "wp3")


def test_a_corridors_passes_keep_their_bends(tmp_path):
    there = [(0, 1), (0, 1.001), (0, 1.01), (0.005, 1.015), (0.006, 1.016)]
    back = [(lat + 0.001, lon) for lat, lon in reversed(there)]
    corridor = scan("CorridorScan", there[1:-1], VisualTransectPoints=there + back)
    assert lines(targets(tmp_path, corridor)) == [there[1:-1], back[1:-1]]


def test_waypoints_that_form_no_passes_are_refused(tmp_path):
    with pytest.raises(InputError, match="item 1: its waypoints do not form passes"):
        targets(tmp_path, scan(VisualTransectPoints=PATH[:5]))


def test_an_old_survey_is_laid_out_along_its_angle(tmp_path):
    outline = [[0, 0], [0, 0.01], [0.0025, 0.01], [0.0025, 0]]
    survey = {"grid": {"spacing": 100, "angle": 90}, "polygon": outline, "cameraTriggerDistance": 9}
    found = targets(tmp_path, survey)
    ends = [end for line in lines(found) for end in line]
    assert [lon for _, lon in ends] == pytest.approx([0, 0.01] * 3, abs=1e-6)
    assert metres_between(ends[0], ends[2]) == pytest.approx(100, abs=0.2)
    assert found[0]["trigger_distance"] == 9
