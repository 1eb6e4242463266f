import math

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import Header
from support import launching
from support.planner import start_of
from support.ros import wait_until

from ras_planner.formats.geodesy import Projection
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import pose_message
from ras_planner.srv import PlanTours

HOMES = {"v1": (0.0, 0.0), "v2": (300.0, -400.0)}


def generate_test_description():
    return launching.launching("ardupilot.launch.py", vehicles="v1,v2", turn_radius="80")


class TestArduPilot(launching.GraphCase):
    def report(self, name):
        pose = PoseStamped(header=Header(frame_id="base_link"), pose=pose_message(0, 0, 1.0))
        lat, lon = Projection(-35.36, 149.16).to_lat_lon(HOMES[name])[0].tolist()
        status = NavSatStatus(status=NavSatStatus.STATUS_FIX)
        fix = NavSatFix(status=status, latitude=lat, longitude=lon)
        poses = self.graph.publisher(PoseStamped, f"/ap/{name}/pose/filtered", qos.SENSOR)
        fixes = self.graph.publisher(NavSatFix, f"/ap/{name}/navsat", qos.SENSOR)
        self.graph.node.create_timer(0.1, lambda: (poses.publish(pose), fixes.publish(fix)))

    def test_vehicles_that_each_report_zero_are_planned_from_their_homes(self):
        for name in HOMES:
            self.report(name)

        def tours():
            request = PlanTours.Request(algorithm="mva")
            found = self.graph.call(PlanTours, "ras_planner/plan", request).plan.tours
            return found if len(found) == len(HOMES) else None

        for tour in wait_until(tours, "a plan for both"):
            assert math.dist(start_of(tour)[:2], HOMES[tour.vehicle_id]) < 0.1
            assert math.isclose(tour.turn_radius, 80 * 1.2)
