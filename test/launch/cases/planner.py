import unittest

import launch_testing
from launch.actions import SetLaunchConfiguration
from launch_testing.asserts import assertExitCodes
from support import launching
from support.planner import planned, target, vehicle

from launch import LaunchDescription
from ras_planner.srv import PlanTours


def generate_test_description():
    arguments = {
        "namespace": "fleet",
        "uav2.turn_radius": "80",
        "keep_out.mast.circle": "[350.5,950,60]",
        "colour": "red",
    }
    planner = launching.launching("planner.launch.py", **arguments)
    return LaunchDescription([SetLaunchConfiguration("speed", "fast"), planner])


class TestPlanner(launching.GraphCase):
    def call(self, **fields):
        request = PlanTours.Request(algorithm="mva", **fields)
        return self.graph.call(PlanTours, "/fleet/ras_planner/plan", request)

    def test_it_listens_to_the_vehicles_of_the_parameter_file(self):
        assert "/fleet/uav7/odom" in self.call().error_msg

    def test_it_plans_with_the_turn_radius_of_the_parameter_file(self):
        plan = self.call(vehicles=[vehicle("uav1")], targets=[target("t", 3000, 0)]).plan
        assert (planned(plan), plan.tours[0].turn_radius) == (["t"], 500)

    def test_arguments_set_a_vehicles_limit_and_a_zone(self):
        plan = self.call(vehicles=[vehicle("uav2")], targets=[target("t", 350, 950)]).plan
        assert plan.tours[0].turn_radius == 80
        assert "mast" in plan.unassigned[0].reason


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_it_exits_with_0(self, proc_info):
        assertExitCodes(proc_info)
