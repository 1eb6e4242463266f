"""The planner for vehicles that each run MAVROS in the namespace <id>/mavros."""

from ras_planner.ros.common.launch_arguments import FLEET_ARGUMENTS
from ras_planner.ros.common.launch_parts import describe, planner


def generate_launch_description():
    return describe(lambda given: planner(given, "mavros.yaml"), FLEET_ARGUMENTS)
