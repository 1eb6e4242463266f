"""Starting and stopping the planner."""

import pytest
from nav_msgs.msg import Path
from rosgraph_msgs.msg import Clock
from support.planner import Planner, odometry, planned, target
from support.ros import wait_until

from ras_planner import msg
from ras_planner.errors import ErrorCode
from ras_planner.formats.examples import example_path
from ras_planner.ros.common import qos

BAD_PARAMETERS = {
    "turn_radius must be above 0": {"turn_radius": -5},
    "did you mean 'uav1.turn_radius'": {"uav1.turn_raduis": 5},
    "not a valid ROS topic name": {"vehicles": ["1st"]},
    "cannot use state_file": {"state_file": "."},
}


@pytest.mark.parametrize("words", BAD_PARAMETERS)
def test_bad_parameters_exit_2_and_name_the_fault(graph, words):
    node = graph.start("planner", {"vehicles": ["uav1"]} | BAD_PARAMETERS[words])
    assert node.wait() == 2
    assert words in node.output
    assert "Traceback" not in node.output


def test_the_first_request_names_every_silent_topic_and_ctrl_c_exits_0(graph):
    planner = Planner(graph, {"vehicles": ["a", "b"], "algorithm": "refine"}, namespace="/north")
    answer = planner.call()
    assert answer.error_code == ErrorCode.NO_ODOMETRY
    assert "/north/a/odom" in answer.error_msg
    assert "/north/b/odom" in answer.error_msg
    assert planner.stop() == 0
    assert "Traceback" not in planner.node.output


def test_a_request_straight_after_start_up_sees_what_was_already_published(graph):
    planner = Planner(graph, {"vehicles": ["a"]})
    planner.reports["a/odom"] = odometry(0, 0)
    planner.set_targets([target("t", 900, 0)])
    assert planned(planner.plan()) == ["t"]


def test_topics_are_remapped_and_stamps_follow_simulated_time(graph):
    remaps = ["-r", "a/odom:=elsewhere", "-r", "a/path:=/route"]
    planner = Planner(graph, {"vehicles": ["a"], "use_sim_time": True}, remaps)
    planner.reports["elsewhere"] = odometry(0, 0)
    clock, time = graph.publisher(Clock, "/clock", qos.LATCHED), Clock()
    time.clock.sec = 1234
    planner.until(lambda answer: clock.publish(time) or answer.plan.header.stamp == time.clock)
    planner.plan(targets=[target("t", 900, 0)])
    assert graph.latched(Path, "/route").header.stamp == time.clock


def test_a_scenario_file_gives_the_fleet_and_its_first_targets(graph):
    planner = Planner(graph, {"scenario": str(example_path("figure13")), "turn_radius": None})
    waiting = wait_until(planner.progress.copy)[-1].vehicles
    assert {each.state for each in waiting} == {msg.VehicleProgress.WAITING}
    planner.reports = {f"{v.id}/odom": odometry(3000 * i, 0) for i, v in enumerate(waiting)}
    plan = planner.ready().plan
    assert len(planned(plan)) == 50
    assert [tour.turn_radius for tour in plan.tours] == [500] * 7
    stranger = msg.Vehicle(id="v", turn_radius=0.0)
    assert "'v' has no turn_radius" in planner.call(vehicles=[stranger]).error_msg
