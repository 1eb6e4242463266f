"""The planner for ArduPilot vehicles on DDS. With DDS_USE_NS=1 their ids are v1, v2 and so on."""

from ras_planner.ros.common.launch_parts import FLEET_ARGUMENTS, describe


def generate_launch_description():
    return describe(lambda given: given.planner("ardupilot.yaml"), FLEET_ARGUMENTS)
