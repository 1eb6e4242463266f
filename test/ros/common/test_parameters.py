"""What `ros2 param` does to the nodes, through the same services and the same reader of files."""

from pathlib import Path

import pytest
import yaml
from rcl_interfaces.srv import GetParameters, ListParameters, SetParameters
from rclpy.parameter import parameter_dict_from_yaml_file, parameter_value_to_python
from support import sim

from ras_planner.ros.common.fleet_parameters import FLEET_SPECS
from ras_planner.ros.common.parameters import Values

ZONE = {"keep_out.mast.circle": "[350.5, 950, 60]"}
NODES = {
    "planner": ("ras_planner", ZONE | {"a.home": [0, 0]}),
    "vehicle_agent": ("vehicle_agent", ZONE | {"vehicle_id": "a"}),
    "fleet_sim": ("fleet_sim", {"a.silent": True}),
    "path_follower": ("path_follower", {"turn_lag": 1e-5}),
}


def dump(graph, node):
    names = graph.call(ListParameters, f"{node}/list_parameters").result.names
    request = GetParameters.Request(names=names)
    values = graph.call(GetParameters, f"{node}/get_parameters", request).values
    return dict(zip(names, map(parameter_value_to_python, values), strict=True))


def load(graph, node, values):
    """Return the reasons for which parameters were refused."""
    file = graph.folder / "dump.yaml"
    file.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
    parameters = parameter_dict_from_yaml_file(str(file), use_wildcard=True).values()
    request = SetParameters.Request(parameters=list(parameters))
    results = graph.call(SetParameters, f"{node}/set_parameters", request).results
    return [result.reason for result in results if not result.successful]


@pytest.fixture
def scenario(tmp_path):
    file = Path(sim.write_scenario(tmp_path))
    file.write_text(file.read_text() + "clearance: 30\n")
    return str(file)


@pytest.mark.parametrize("executable", NODES)
def test_a_dump_loads_and_starts_a_node_and_changes_nothing(graph, scenario, executable):
    node, parameters = NODES[executable]
    graph.start(executable, parameters | {"scenario": scenario})
    dumped = dump(graph, node)
    assert None in dumped.values()
    assert load(graph, node, dumped) == []
    assert dump(graph, node) == dumped
    graph.start(executable, dumped, ["-r", "__node:=again"])
    assert dump(graph, "again") == dumped


def test_a_dump_holds_the_scenarios_settings_and_real_changes_still_count(graph, scenario):
    graph.start("planner", {"scenario": scenario, "max_range": 9000})
    assert dump(graph, "ras_planner")["clearance"] == 30
    changes = {"frame_id": "world", "clearance": 0.0, "max_range": None, "a.home": [0.5, 1]}
    (refusal,) = load(graph, "ras_planner", changes)
    assert "read-only parameter: frame_id" in refusal
    after = dump(graph, "ras_planner")
    assert (after["frame_id"], after["clearance"]) == ("map", 0)
    assert after["max_range"] != 9000


def test_a_list_of_integers_and_decimals_is_read_from_text():
    assert Values(FLEET_SPECS, ZONE).given == {"keep_out.mast.circle": [350.5, 950, 60]}
