"""The planner for PX4 vehicles on uXRCE-DDS. Ids are their namespaces: px4_1, px4_2 and so on."""

from ras_planner.ros.common.launch_arguments import FLEET_ARGUMENTS
from ras_planner.ros.common.launch_parts import describe, planner


def generate_launch_description():
    return describe(lambda given: planner(given, "px4.yaml"), FLEET_ARGUMENTS)
