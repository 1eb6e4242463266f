import unittest

import launch_testing
from launch_testing.asserts import assertExitCodes
from support import launching
from support.planner import planned, target, vehicle

from ras_planner.srv import PlanTours


def generate_test_description():
    return launching.launching("planner.launch.py", namespace="fleet")


class TestPlanner(launching.GraphCase):
    def call(self, **fields):
        request = PlanTours.Request(algorithm="mva", **fields)
        return self.graph.call(PlanTours, "/fleet/ras_planner/plan", request)

    def test_it_listens_to_the_vehicles_of_the_parameter_file(self):
        assert "/fleet/uav7/odom" in self.call().error_msg

    def test_it_plans_with_the_turn_radius_of_the_parameter_file(self):
        plan = self.call(vehicles=[vehicle("uav1")], targets=[target("t", 3000, 0)]).plan
        assert (planned(plan), plan.tours[0].turn_radius) == (["t"], 500)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_it_exits_with_0(self, proc_info):
        assertExitCodes(proc_info)
