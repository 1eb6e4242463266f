"""The planner for ArduPilot vehicles on DDS. With DDS_USE_NS=1 their ids are v1, v2 and so on."""

from ras_planner.ros.common.launch_arguments import FLEET_ARGUMENTS
from ras_planner.ros.common.launch_parts import describe, planner


def generate_launch_description():
    return describe(lambda given: planner(given, "ardupilot.yaml"), FLEET_ARGUMENTS)
