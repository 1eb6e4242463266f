"""The simulator and the planner on a scenario. The fleet flies as soon as it has a plan."""

from ras_planner.formats.examples import example_path
from ras_planner.ros.common.launch_parts import describe

ARGUMENTS = {
    "scenario": (str(example_path("figure13")), "A scenario file"),
    "use_sim_time": ("true", "true for the planner and RViz to follow the simulator's /clock"),
    "time_scale": ("10", "Simulated seconds in each real one"),
    "model": ("kinematic", "kinematic or jsbsim"),
    "objective": ("makespan", "makespan, or total, which leaves most of a fleet idle"),
    "auto_replan": ("true", "false to wait for a call of ras_planner/trigger"),
}


def start(given):
    simulator = {
        "scenario": given["scenario"],
        "time_scale": given.number("time_scale"),
        "model": given["model"],
    }
    return [
        given.node("fleet_sim", "fleet_sim", simulator),
        *given.planner("", objective=given["objective"], auto_replan=given.flag("auto_replan")),
    ]


def generate_launch_description():
    return describe(start, ARGUMENTS)
