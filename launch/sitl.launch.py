"""The planner and autopilot_link, for PX4's or ArduPilot's simulators on this machine."""

from ras_planner.ros.autopilot_link.settings import SPECS
from ras_planner.ros.autopilot_link.sitl import sitl_links
from ras_planner.ros.common.launch_arguments import FLEET_ARGUMENTS, Argument
from ras_planner.ros.common.launch_parts import PLANNER, Executable, describe, node, planner

LINK = Executable("autopilot_link", SPECS)
ARGUMENTS = FLEET_ARGUMENTS | {
    "autopilot": Argument("px4", "px4 or ardupilot"),
    "count": Argument("", "How many instances run; by default one for each vehicle, or else 1"),
    "objective": Argument("makespan", "makespan, or total, which leaves most of a fleet idle"),
    "auto_replan": Argument("true", "false to wait for a call of ras_planner/trigger"),
}


def start(given):
    links = sitl_links(given)
    addresses = {f"{name}.link": address for name, address in links.items()}
    return [
        node(given, LINK, "autopilot_link", vehicles=list(links), **addresses),
        *planner(given, vehicles=list(links)),
    ]


def generate_launch_description():
    return describe(start, ARGUMENTS, [PLANNER, LINK])
