"""The planner alone. With no arguments it serves the fleet of config/planner.yaml."""

from ras_planner.ros.common.launch_arguments import FLEET_ARGUMENTS
from ras_planner.ros.common.launch_parts import describe, planner


def start(given):
    # The example's turn radius must never be flown by a fleet that is described elsewhere.
    own_fleet = any(given[name] for name in ("scenario", "params_file", "vehicles"))
    return planner(given) if own_fleet else planner(given, "planner.yaml")


def generate_launch_description():
    return describe(start, FLEET_ARGUMENTS)
