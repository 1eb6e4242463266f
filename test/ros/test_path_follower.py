import math

from geometry_msgs.msg import Twist
from nav_msgs.msg import Path
from support import sim
from support.ros import wait_until
from support.sim import FIGURE_OF_EIGHT, RADIUS, SPEED, STARTS, path_of, poses_of

from ras_planner.ros.common import qos
from ras_planner.sim.tracks import miss_distances


def start(graph, air="0@0", **parameters):
    pace = {"scenario": sim.write_scenario(graph.folder), "time_scale": 40, "odom_rate": 5}
    graph.start("fleet_sim", {"control": "twist", "wind": air, **pace})
    fleet = {"vehicles": list(STARTS), "turn_radius": RADIUS, "speed": SPEED}
    return graph.start("path_follower", fleet | parameters)


def test_its_twists_take_two_vehicles_round_their_paths(graph):
    start(graph)
    odometry = {name: sim.record(graph, name) for name in STARTS}
    poses = {name: poses_of(pose, FIGURE_OF_EIGHT) for name, pose in STARTS.items()}
    for name in STARTS:
        graph.publisher(Path, f"{name}/path", qos.LATCHED).publish(path_of(poses[name]))
    for name in STARTS:
        track = sim.wait_for_flight(odometry[name])
        assert miss_distances(track, poses[name][:, :2]).max() < RADIUS / 10
        assert math.dist(track[-1], poses[name][-1, :2]) < RADIUS / 10


def test_in_wind_it_keeps_to_a_path_and_to_its_heights(graph):
    start(graph, air="7@20")
    odometry = sim.record(graph, "a")
    poses = poses_of(STARTS["a"], [("S", 300), ("L", 20), ("S", 300), ("R", 20), ("S", 300)])
    path = path_of(poses)
    path.poses[-1].pose.position.z += 25
    graph.publisher(Path, "a/path", qos.LATCHED).publish(path)
    assert miss_distances(sim.wait_for_flight(odometry), poses[:, :2]).max() < RADIUS / 10
    assert abs(odometry[-1].pose.pose.position.z - 125) < 2


def test_it_stops_a_vehicle_that_it_can_no_longer_steer(graph):
    follower = start(graph, silence_timeout=0.5)
    commands = {name: graph.listen(Twist, f"{name}/cmd_vel", qos.RELIABLE) for name in STARTS}
    for name, pose in STARTS.items():
        path = path_of(poses_of(pose, [("S", 1e6)]))
        graph.publisher(Path, f"{name}/path", qos.LATCHED).publish(path)
    wait_until(lambda: all(sent and sent[-1].linear.x == SPEED for sent in commands.values()))

    graph.set_parameters("fleet_sim", {"a.silent": True})
    wait_until(lambda: commands["a"][-1] == Twist())
    wait_until(lambda: commands["b"][-1].linear.x == SPEED)
    assert follower.interrupt() == 0
    wait_until(lambda: commands["b"][-1] == Twist())


def test_with_no_turn_radius_it_says_so_and_ends_with_status_2(graph):
    node = graph.start("path_follower", {"vehicles": ["a"]})
    assert node.wait() == 2
    assert "'a' has no turn_radius" in node.output
