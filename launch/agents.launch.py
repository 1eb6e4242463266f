"""A vehicle_agent for each vehicle, on one machine; by default, for the paper's Figure 13."""

import yaml

from ras_planner.errors import InputError
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.ros.agent.settings import SPECS
from ras_planner.ros.common.launch_arguments import FLEET_ARGUMENTS
from ras_planner.ros.common.launch_parts import Executable, describe, node, rviz_for_paths

# Each agent has its own vehicle_id, so no argument sets that.
AGENT = Executable("vehicle_agent", {key: SPECS[key] for key in SPECS if key != "vehicle_id"})


def roster(given, scenario):
    if given["vehicles"]:
        return given.ids()
    common = {}
    if params_file := given.params_file():
        sections = yaml.safe_load(params_file.read_text()) or {}
        common = sections.get("/**", {}).get("ros__parameters", {})
    if common.get("vehicles"):
        return common["vehicles"]
    if scenario := scenario or common.get("scenario"):
        return [vehicle.id for vehicle in read_ros_scenario(scenario).vehicles]
    raise InputError("params_file has no vehicles under /**: give vehicles:=uav1,uav2,...")


def start(given):
    example = {}
    if not any(given[name] for name in ("scenario", "params_file", "vehicles")):
        example["scenario"] = str(example_path("figure13"))
    ids = roster(given, given["scenario"] or example.get("scenario"))
    # The others carry on when one agent ends.
    agents = [
        node(given, AGENT, f"{name}_agent", essential=False, vehicle_id=name, **example)
        for name in ids
    ]
    return [*agents, *rviz_for_paths(given, ids)]


def generate_launch_description():
    return describe(start, FLEET_ARGUMENTS, [AGENT])
