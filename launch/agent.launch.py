"""One vehicle_agent, as on a vehicle's own computer."""

from ras_planner.errors import InputError
from ras_planner.ros.agent.settings import SPECS
from ras_planner.ros.common.launch_arguments import FLEET_ARGUMENTS, Argument
from ras_planner.ros.common.launch_parts import Executable, describe, node, rviz_for_paths

AGENT = Executable("vehicle_agent", SPECS)
ARGUMENTS = FLEET_ARGUMENTS | {"vehicle_id": Argument("", "The id of this vehicle")}


def start(given):
    name = given["vehicle_id"]
    if not name:
        raise InputError("say which vehicle this is: vehicle_id:=uav1")
    return [node(given, AGENT, f"{name}_agent"), *rviz_for_paths(given, [name])]


def generate_launch_description():
    return describe(start, ARGUMENTS, [AGENT])
