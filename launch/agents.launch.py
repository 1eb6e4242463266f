"""A vehicle_agent for each vehicle, on one machine; by default, for the paper's Figure 13."""

from pathlib import Path

import yaml

from ras_planner.errors import InputError
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario
from ras_planner.ros.common.launch_parts import FLEET_ARGUMENTS, describe


def roster(given, scenario):
    if given["vehicles"]:
        return given.ids()
    common = {}
    if given["params_file"]:
        sections = yaml.safe_load(Path(given["params_file"]).expanduser().read_text()) or {}
        common = sections.get("/**", {}).get("ros__parameters", {})
    if common.get("vehicles"):
        return common["vehicles"]
    if scenario := scenario or common.get("scenario"):
        return [vehicle.id for vehicle in read_scenario(scenario).vehicles]
    raise InputError("params_file has no vehicles under /**: give vehicles:=uav1,uav2,...")


def start(given):
    shared = given.fleet()
    if not (given["vehicles"] or given["params_file"]):
        shared.setdefault("scenario", str(example_path("figure13")))
    # The others carry on when one agent ends.
    return [
        given.node("vehicle_agent", f"{name}_agent", shared | {"vehicle_id": name}, essential=False)
        for name in roster(given, shared.get("scenario"))
    ]


def generate_launch_description():
    return describe(start, FLEET_ARGUMENTS)
