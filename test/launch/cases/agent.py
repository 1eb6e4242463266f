import unittest

import launch_testing
from launch_testing.asserts import assertExitCodes
from support import launching
from support.agents import AgentFleet
from support.rounds import line_of


def generate_test_description():
    return launching.launching("agent.launch.py", vehicle_id="a", vehicles="a,b", turn_radius="75")


class TestAgent(launching.GraphCase):
    def test_it_plans_with_an_agent_that_was_started_apart(self):
        fleet = AgentFleet(self.graph, line_of(2))
        fleet.start("b")
        fleet.wait_for_all()
        assert [tour.turn_radius for tour in fleet.call(algorithm="mva").plan.tours] == [75, 50]


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_agent_exits_with_0(self, proc_info):
        assertExitCodes(proc_info)
