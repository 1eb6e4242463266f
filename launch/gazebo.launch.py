"""Gazebo with a world made from a scenario, its bridge, the planner and the path follower."""

import shutil
from pathlib import Path

from launch.actions import ExecuteProcess, Shutdown
from launch_ros.actions import Node

from ras_planner.errors import UnsupportedError
from ras_planner.formats.atomic import write_together
from ras_planner.formats.examples import example_path
from ras_planner.formats.gazebo import bridge_yaml, world_sdf
from ras_planner.formats.scenario import read_ros_scenario
from ras_planner.model.checks import positive
from ras_planner.ros.common.launch_arguments import Argument
from ras_planner.ros.common.launch_parts import (
    PLANNER,
    Executable,
    describe,
    node,
    planner,
    require_package,
    temporary_folder,
)
from ras_planner.ros.path_follower.node import SPECS

FOLLOWER = Executable("path_follower", SPECS)
ARGUMENTS = {
    "scenario": Argument(str(example_path("figure13")), "A scenario file"),
    "folder": Argument("", "Where to write world.sdf and bridge.yaml; temporary by default"),
    "gazebo": Argument("true", "false to start Gazebo and the bridge yourself, from folder"),
    "gui": Argument("true", "false to run Gazebo without its window"),
    "time_scale": Argument("5", "Gazebo's real-time factor"),
    "auto_replan": Argument("true", "false to wait for a call of ras_planner/trigger"),
}


def write_files(given):
    scenario = read_ros_scenario(given["scenario"])
    time_scale = positive(given.number("time_scale"), "time_scale")
    folder = Path(given["folder"]).expanduser() if given["folder"] else temporary_folder()
    folder.mkdir(parents=True, exist_ok=True)
    world, bridge = folder / "world.sdf", folder / "bridge.yaml"
    write_together({world: world_sdf(scenario, time_scale), bridge: bridge_yaml(scenario)})
    return world, bridge


def gazebo(given, world, bridge):
    advice = "install ros-$ROS_DISTRO-ros-gz, or pass gazebo:=false"
    require_package("ros_gz_bridge", advice)
    if not shutil.which("gz"):
        raise UnsupportedError(f"the gz command is missing: {advice}")
    server_only = [] if given.flag("gui") else ["-s"]
    return [
        ExecuteProcess(
            cmd=["gz", "sim", "-r", *server_only, str(world)], output="screen", on_exit=Shutdown()
        ),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=given["namespace"],
            parameters=[{"config_file": str(bridge)}],
            output="screen",
        ),
    ]


def start(given):
    files = write_files(given)
    return [
        *(gazebo(given, *files) if given.flag("gazebo") else []),
        node(given, FOLLOWER, "path_follower", ["gazebo.yaml"]),
        *planner(given, "gazebo.yaml", "gazebo_planner.yaml"),
    ]


def generate_launch_description():
    return describe(start, ARGUMENTS, [PLANNER, FOLLOWER])
