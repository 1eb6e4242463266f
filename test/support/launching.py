"""What the launch_testing cases share."""

import tempfile
import unittest
from pathlib import Path

from ament_index_python import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch_testing.actions import ReadyToTest

from launch import LaunchDescription
from ras_planner.msg import MissionProgress
from support.ros import Graph, wait_until

_SCRATCH = tempfile.TemporaryDirectory()
SCRATCH = Path(_SCRATCH.name)


def launching(name, *others, **arguments):
    """Return a test description that runs an installed launch file, and other actions."""
    file = Path(get_package_share_directory("ras_planner"), "launch", name)
    include = IncludeLaunchDescription(str(file), launch_arguments=arguments.items())
    return LaunchDescription([include, *others, ReadyToTest()])


class GraphCase(unittest.TestCase):
    """Has a probe node in `self.graph`."""

    def setUp(self):
        self.graph = Graph(SCRATCH)
        self.addCleanup(self.graph.close)

    def finished_mission(self, namespace=""):
        progress = self.graph.listen(MissionProgress, f"{namespace}/ras_planner/progress")
        wait_until(lambda: progress and progress[-1].complete, "the end of the mission")
        return progress[-1]
