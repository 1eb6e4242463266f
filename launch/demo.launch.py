"""The simulator and the planner on a scenario. The fleet flies as soon as it has a plan."""

from ras_planner.formats.examples import example_path
from ras_planner.ros.common.launch_arguments import Argument
from ras_planner.ros.common.launch_parts import PLANNER, Executable, describe, node, planner
from ras_planner.ros.fleet_sim.settings import SPECS

SIMULATOR = Executable("fleet_sim", SPECS)
ARGUMENTS = {
    "scenario": Argument(str(example_path("figure13")), "A scenario file"),
    "use_sim_time": Argument("true", "true to follow the simulator's /clock"),
    "time_scale": Argument("10", "Simulated seconds in each real one"),
    "model": Argument("kinematic", "kinematic or jsbsim"),
    "objective": Argument("makespan", "makespan, or total, which leaves most of a fleet idle"),
    "auto_replan": Argument("true", "false to wait for a call of ras_planner/trigger"),
}


def start(given):
    return [node(given, SIMULATOR, "fleet_sim"), *planner(given)]


def generate_launch_description():
    return describe(start, ARGUMENTS, [PLANNER, SIMULATOR])
