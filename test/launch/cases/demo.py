import unittest

import launch_testing
from launch_testing.asserts import assertExitCodes
from support import launching, sim


def generate_test_description():
    scenario = sim.write_scenario(launching.SCRATCH)
    return launching.launching("demo.launch.py", scenario=scenario, namespace="fleet")


class TestDemo(launching.GraphCase):
    def test_the_fleet_flies_the_mission_unasked_in_a_namespace(self):
        assert sorted(self.finished_mission("/fleet").visited) == sorted(sim.TARGETS)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_node_exits_with_0(self, proc_info):
        assertExitCodes(proc_info)
