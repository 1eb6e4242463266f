"""fleet_sim reports as MAVROS does: on its topics, and from each vehicle's own origin."""

from launch_ros.actions import Node
from std_srvs.srv import Trigger
from support import launching, sim
from support.ros import wait_until

from ras_planner.msg import MissionProgress


def generate_test_description():
    fleet = {
        "scenario": sim.write_scenario(launching.SCRATCH),
        "time_scale": 10,
        "local_frames": True,
        "odom_topic": "{id}/mavros/local_position/odom",
        "fix_topic": "{id}/mavros/global_position/global",
    }
    vehicles = Node(package="ras_planner", executable="fleet_sim", parameters=[fleet])
    return launching.launching("mavros.launch.py", vehicles, vehicles="a,b", turn_radius="100")


class TestMavros(launching.GraphCase):
    def test_the_fleet_flies_the_mission_in_its_own_frames(self):
        progress = self.graph.listen(MissionProgress, "ras_planner/progress")
        wait_until(lambda: progress and progress[-1].pending, "the targets")
        wait_until(lambda: self.graph.call(Trigger, "ras_planner/trigger").success, "a plan")
        assert sorted(self.finished_mission().visited) == sorted(sim.TARGETS)
