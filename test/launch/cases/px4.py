import importlib.util
import math
import unittest

from support import launching
from support.planner import start_of
from support.ros import PATIENCE, wait_until

from ras_planner.ros.common import qos
from ras_planner.srv import PlanTours

HAS_MESSAGES = importlib.util.find_spec("px4_msgs") is not None


def generate_test_description():
    file = launching.SCRATCH / "origins.yaml"
    file.write_text("/**: {ros__parameters: {px4_1.origin: [1000, 0], turn_radius: 80}}")
    return launching.launching("px4.launch.py", vehicles="px4_1", params_file=str(file))


class TestPx4(launching.GraphCase):
    @unittest.skipUnless(HAS_MESSAGES, "px4_msgs is not installed")
    def test_north_east_down_from_its_own_origin_is_brought_into_the_common_frame(self):
        from px4_msgs.msg import VehicleOdometry

        north = VehicleOdometry(position=[30.0, 40.0, -50.0], q=[1.0, 0.0, 0.0, 0.0])
        north.pose_frame = VehicleOdometry.POSE_FRAME_NED
        topic = self.graph.publisher(VehicleOdometry, "/px4_1/fmu/out/vehicle_odometry", qos.SENSOR)
        self.graph.node.create_timer(0.1, lambda: topic.publish(north))
        request = PlanTours.Request(algorithm="mva")
        (tour,) = wait_until(
            lambda: self.graph.call(PlanTours, "ras_planner/plan", request).plan.tours
        )
        assert math.dist(start_of(tour), (1040, 30, math.pi / 2)) < 1e-6

    @unittest.skipIf(HAS_MESSAGES, "px4_msgs is installed")
    def test_without_px4_msgs_the_planner_says_what_is_missing(self, proc_output):
        proc_output.assertWaitFor("needs the package px4_msgs", timeout=PATIENCE)
