from pathlib import Path

import pytest
import yaml

from ras_planner.errors import InputError
from ras_planner.model import checks
from ras_planner.ros.common.launch_arguments import COMMON_ARGUMENTS, Arguments, described
from ras_planner.ros.common.parameters import Spec
from ras_planner.ros.common.rviz_layout import paths_layout
from ras_planner.ros.fleet_sim.settings import SPECS as SIMULATOR
from ras_planner.ros.planner.settings import SPECS as PLANNER


def arguments(passed, inherited=None, tables=(PLANNER,)):
    return Arguments(COMMON_ARGUMENTS, tables, (inherited or {}) | passed, passed)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("auto_replan", "True", True),
        ("auto_replan", "0", False),
        ("use_sim_time", "1", True),
        ("state_file", "2026", "2026"),
        ("frame_id", "no", "no"),
        ("position_topic", "{id}/pose", "{id}/pose"),
        ("fix_topic", "''", ""),
        ("vehicles", "a,no", ["a", "no"]),
        ("vehicles", "['a', b]", ["a", "b"]),
        ("uav1.turn_radius", "80", 80.0),
        ("max_range", "4e4", 40_000.0),
        ("keep_out.mast.circle", "[350.5,950,60]", [350.5, 950.0, 60.0]),
    ],
)
def test_an_argument_becomes_a_parameter_of_the_right_type(name, text, value):
    given = arguments({name: text})
    assert repr(given.parameters(PLANNER)) == repr({name: value})
    assert given.warnings == []


def test_an_empty_argument_leaves_the_parameter_to_the_files():
    assert arguments({"turn_radius": ""}).parameters(PLANNER) == {}


def test_each_node_gets_the_parameters_of_its_own_table():
    passed = {"wind": "[3, 0]", "odom_rate": "5", "clearance": "20", "frame_id": "world"}
    given = arguments(passed, tables=(PLANNER, SIMULATOR))
    assert given.parameters(PLANNER) == {"wind": [3, 0], "clearance": 20, "frame_id": "world"}
    assert given.parameters(SIMULATOR) == {"wind": [3, 0], "odom_rate": 5, "frame_id": "world"}


def test_a_new_parameter_is_taken_and_listed():
    table = {"span": Spec(2.0, checks.positive, "Metres", "both")}
    assert arguments({"a.span": "3"}, tables=[table]).parameters(table) == {"a.span": 3}
    assert "<id>.span" in described([table])["span"]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("turn_radius", "wide", "turn_radius must be a number"),
        ("turn_radius", "-1", "turn_radius must be above 0"),
        ("auto_replan", "maybe", "auto_replan must be true or false"),
        ("keep_out.mast.circle", "[1, 2]", "needs three numbers"),
        ("keep_out.mast.circle", "[1, 2", "keep_out.mast.circle: cannot read"),
        ("position_topic", "{name}/odom", "not a valid topic name"),
        ("keep_out.mast.cirle", "[1, 2, 3]", "did you mean 'keep_out.mast.circle'"),
        ("auto_replam", "true", "did you mean 'auto_replan'"),
        ("home", "[0, 0]", "did you mean '<id>.home'"),
    ],
)
def test_a_bad_value_or_a_misspelt_name_is_refused(name, text, words):
    with pytest.raises(InputError, match=words):
        arguments({name: text}).parameters(PLANNER)


def test_any_other_argument_is_warned_of_with_a_hint():
    (warning,) = arguments({"param_file": "x", "launch-prefix": "nice"}).warnings
    assert "'param_file': did you mean 'params_file'" in warning


def test_an_including_file_keeps_its_own_configurations():
    parent = {"world": "x", "speeds": "y", "altitude": "488", "use_sim_time": "true"}
    given = arguments({}, parent)
    assert given.parameters(PLANNER) == {"use_sim_time": True}
    (warning,) = given.warnings
    assert "'altitude'" in warning


def test_the_agents_layout_shows_each_path_to_a_late_rviz():
    planner_layout = (Path(__file__).parents[3] / "config/planner.rviz").read_text()
    layout = yaml.safe_load(paths_layout(planner_layout, ["a", "b"]))
    _, *paths = layout["Visualization Manager"]["Displays"]
    assert [path["Topic"]["Value"] for path in paths if path["Enabled"]] == ["a/path", "b/path"]
    assert {path["Topic"]["Durability Policy"] for path in paths} == {"Transient Local"}
