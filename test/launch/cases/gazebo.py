"""fleet_sim takes Gazebo's place: it has the topics that the bridge would have."""

from launch_ros.actions import Node
from support import launching, sim

from ras_planner.msg import Plan

FOLDER = launching.SCRATCH / "gazebo"


def generate_test_description():
    scenario = sim.write_scenario(launching.SCRATCH)
    world = {"scenario": scenario, "control": "twist", "time_scale": 10, "publish_targets": False}
    vehicles = Node(package="ras_planner", executable="fleet_sim", parameters=[world])
    arguments = {"scenario": scenario, "folder": str(FOLDER), "gazebo": "false"}
    return launching.launching("gazebo.launch.py", vehicles, **arguments)


class TestGazebo(launching.GraphCase):
    def test_the_follower_flies_the_plan(self):
        assert sorted(self.finished_mission().visited) == sorted(sim.TARGETS)

    def test_the_plan_is_for_makespan(self):
        assert self.graph.latched(Plan, "ras_planner/current_plan").objective == "makespan"

    def test_the_world_and_the_bridge_are_written(self):
        assert '<model name="b">' in (FOLDER / "world.sdf").read_text()
        assert "/model/b/cmd_vel" in (FOLDER / "bridge.yaml").read_text()
