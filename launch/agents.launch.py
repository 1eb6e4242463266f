"""A vehicle_agent for each vehicle of a fleet, on one machine.

It passes on every argument of agent.launch.py but vehicle_id. With none, it starts the fleet of
the paper's Figure 13.
"""

from pathlib import Path

import yaml
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction

from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario

ROSTER_SOURCES = {
    "vehicles": "Vehicle ids, with commas between",
    "params_file": "A parameter file, whose /** section may give vehicles",
    "scenario": "A scenario file",
}


def roster(given):
    if given["vehicles"]:
        return [each.strip(" '\"") for each in given["vehicles"].strip("[]").split(",")]
    common = {}
    if given["params_file"]:
        sections = yaml.safe_load(Path(given["params_file"]).read_text())
        common = sections.get("/**", {}).get("ros__parameters", {})
    if common.get("vehicles"):
        return common["vehicles"]
    if scenario := given["scenario"] or common.get("scenario"):
        return [vehicle.id for vehicle in read_scenario(scenario).vehicles]
    raise ValueError("params_file has no vehicles under /**: give vehicles:=uav1,uav2,...")


def start_fleet(context):
    given = {name: context.launch_configurations[name] for name in ROSTER_SOURCES}
    if not any(given.values()):
        given["scenario"] = str(example_path("figure13"))
    agent = str(Path(__file__).with_name("agent.launch.py"))
    return [
        IncludeLaunchDescription(agent, launch_arguments={**given, "vehicle_id": name}.items())
        for name in roster(given)
    ]


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in ROSTER_SOURCES.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start_fleet)])
