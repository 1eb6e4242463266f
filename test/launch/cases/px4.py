import importlib.util
import math
import unittest

import pyproj
from nav_msgs.msg import Path
from support import launching
from support.planner import points, start_of, target
from support.ros import PATIENCE, wait_until

from ras_planner.formats.geodesy import Projection
from ras_planner.ros.common import qos
from ras_planner.ros.common.px4 import origin_topic
from ras_planner.srv import PlanTours

HAS_MESSAGES = importlib.util.find_spec("px4_msgs") is not None
ORIGINS = {"px4_1": (47.39, 8.54), "px4_2": (47.4, 8.5)}
EAST, NORTH = 4000.0, 3000.0


def generate_test_description():
    return launching.launching("px4.launch.py", vehicles="px4_1,px4_2", turn_radius="80")


class TestPx4(launching.GraphCase):
    def report(self, name):
        from px4_msgs.msg import VehicleLocalPosition, VehicleOdometry

        odometry = VehicleOdometry(position=[NORTH, EAST, -50.0], q=[1.0, 0.0, 0.0, 0.0])
        odometry.pose_frame = VehicleOdometry.POSE_FRAME_NED
        lat, lon = ORIGINS[name]
        origin = VehicleLocalPosition(xy_global=True, ref_lat=lat, ref_lon=lon)
        topic = f"/{name}/fmu/out/vehicle_odometry"
        positions = self.graph.publisher(VehicleOdometry, topic, qos.SENSOR)
        origins = self.graph.publisher(VehicleLocalPosition, origin_topic(topic), qos.SENSOR)
        self.graph.node.create_timer(0.1, lambda: positions.publish(odometry))
        self.graph.node.create_timer(0.1, lambda: origins.publish(origin))

    @unittest.skipUnless(HAS_MESSAGES, "px4_msgs is not installed")
    def test_vehicles_5_km_from_their_origins_are_placed_in_and_out(self):
        for name in ORIGINS:
            self.report(name)

        def tours():
            request = PlanTours.Request(algorithm="mva", targets=[target("t", 1000, 5000)])
            found = self.graph.call(PlanTours, "ras_planner/plan", request).plan.tours
            return found if len(found) == len(ORIGINS) else None

        common = Projection(*ORIGINS["px4_1"])

        def placed(name, own):
            lat, lon = ORIGINS[name]
            sphere = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, R=6_371_000)
            return common.to_xy(sphere(*own, inverse=True)[::-1])[0]

        for tour in wait_until(tours, "a plan for both"):
            assert math.dist(start_of(tour)[:2], placed(tour.vehicle_id, (EAST, NORTH))) < 0.1
        paths = self.graph.listen(Path, "px4_2/local_path")
        own_path = wait_until(lambda: paths and points(paths[-1]), "the path in its own frame")
        assert min(math.dist(placed("px4_2", own), (1000, 5000)) for own in own_path) < 0.1

    @unittest.skipIf(HAS_MESSAGES, "px4_msgs is installed")
    def test_without_px4_msgs_the_planner_says_what_is_missing(self, proc_output):
        proc_output.assertWaitFor("needs the package px4_msgs", timeout=PATIENCE)
