"""The planner for vehicles that each run MAVROS in the namespace <id>/mavros."""

from ras_planner.ros.common.launch_parts import FLEET_ARGUMENTS, describe


def generate_launch_description():
    return describe(lambda given: given.planner("mavros.yaml"), FLEET_ARGUMENTS)
