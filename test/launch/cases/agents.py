import unittest

import launch_testing
from launch_testing.asserts import assertExitCodes
from support import launching
from support.agents import AgentFleet, visited
from support.rounds import ids

from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario


def generate_test_description():
    return launching.launching("agents.launch.py")


class TestAgents(launching.GraphCase):
    def test_the_default_fleet_shares_out_figure_13(self):
        fleet = AgentFleet(self.graph, read_scenario(example_path("figure13")))
        fleet.wait_for_all()
        assert visited(fleet.call(algorithm="mva")) == ids(fleet.scenario.targets)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_all_seven_agents_exit_with_0(self, proc_info):
        assert len(proc_info.process_names()) == 7
        assertExitCodes(proc_info)
