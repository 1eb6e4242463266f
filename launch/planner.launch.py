"""The planner alone. With no arguments it serves the fleet of config/planner.yaml."""

from ras_planner.ros.common.launch_parts import FLEET_ARGUMENTS, describe


def start(arguments):
    # The example's turn radius must never be flown by a fleet that is described elsewhere.
    own_fleet = any(arguments[name] for name in ("scenario", "params_file", "vehicles"))
    return arguments.planner("" if own_fleet else "planner.yaml")


def generate_launch_description():
    return describe(start, FLEET_ARGUMENTS)
