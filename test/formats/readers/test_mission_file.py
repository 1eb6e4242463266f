import json

import pytest
from support.files import write

from ras_planner.errors import InputError
from ras_planner.formats.readers.mission_file import read_mission_file, with_jumps_from

HEAD = "QGC WPL 110\n"
HOME = "0 1 0 16 0 0 0 0 47.4 8.5 400 1\n"
ROWS = "1 0 3 22 15 0 0 nan 47.41 8.5 20 1\n2 0 3 16 0 5 0 0 47.42 8.5 90 1\n"
JUMP = "3 0 2 177 2 4 0 0 0 0 0 1\n"


def read(folder, text, name="m.waypoints"):
    write(folder, name, text)
    return read_mission_file(folder / name)


def plan_of(*items):
    return json.dumps({"fileType": "Plan", "mission": {"firmwareType": 3, "items": items}})


def test_the_home_row_is_left_out_and_a_jump_still_leads_to_its_item(tmp_path):
    items = read(tmp_path, HEAD + HOME + ROWS + JUMP).items
    assert [item.command for item in items] == [22, 16, 177]
    assert items[0].parameters == (15, 0, 0, None)
    assert [with_jumps_from(first, items)[2].parameters[0] for first in (0, 1)] == [1, 2]


def test_a_first_row_that_is_no_waypoint_is_not_a_home(tmp_path):
    assert len(read(tmp_path, HEAD + "0 1 3 22 15 0 0 0 47.4 8.5 20 1\n" + ROWS).items) == 3


def test_a_plan_s_jump_goes_by_its_id_and_a_survey_gives_its_items(tmp_path):
    point = {"command": 16, "frame": 3, "doJumpId": 9, "params": [0, 0, 0, None, 47, 8, 50]}
    jump = {"command": 177, "frame": 2, "doJumpId": 10, "params": [9, 1, 0, 0, 0, 0, 0]}
    survey = {"TransectStyleComplexItem": {"Items": [point | {"doJumpId": 8}, point]}}
    file = read(tmp_path, plan_of(survey, jump), "m.plan")
    assert (len(file.items), file.items[2].parameters[0], file.made_for) == (3, 1, "ardupilot")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + HOME, "it has no mission items"),
        (HEAD + HOME + JUMP, "line 3: its number is 3: is a line missing"),
        (HEAD + HOME + ROWS + JUMP.replace("177 2", "177 8"), "a jump leads to item 8"),
        (HEAD + HOME + ROWS.replace("47.42", "147.42"), "line 4: .*lat"),
        (HEAD + HOME + ROWS.replace("90 1", "90 0"), "autocontinue is off"),
        (plan_of({"complexItemType": "fwLandingPattern"}), "no waypoints for its 'fwLanding"),
        (plan_of({"command": 16, "frame": 3, "params": [0]}), "item 1: it has 1 parameters"),
        ("lat,lon\n1,2\n", "neither a QGroundControl .plan nor"),
    ],
)
def test_what_cannot_be_sent_whole_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_fence_that_is_cut_short_is_refused(tmp_path):
    corners = [f"{n} 0 0 5001 4 0 0 0 47.{n} 8.{n % 2} 0 1\n" for n in range(3)]
    write(tmp_path, "m.fence", HEAD + "".join(corners))
    with pytest.raises(InputError, match=r"m\.fence: a polygon of 4 corners has 3"):
        read(tmp_path, HEAD + HOME + ROWS)
