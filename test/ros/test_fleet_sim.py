import math

import numpy as np
import pytest
from geometry_msgs.msg import Twist, TwistWithCovarianceStamped, Vector3
from nav_msgs.msg import Odometry, Path
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import NavSatFix
from support import sim
from support.ros import time_of, wait_until
from support.sim import FIGURE_OF_EIGHT, RADIUS, SPEED, STARTS, path_of, poses_of

from ras_planner.formats.geodesy import Projection
from ras_planner.model import Pose
from ras_planner.msg import TargetArray
from ras_planner.ros.common import qos
from ras_planner.sim.tracks import miss_distances


def start(graph, **parameters):
    fast = {"scenario": sim.write_scenario(graph.folder), "time_scale": 50, "odom_rate": 2}
    return graph.start("fleet_sim", fast | parameters)


def test_a_vehicle_steers_round_a_figure_of_eight_while_the_other_waits(graph):
    node = start(graph)
    a, b = sim.record(graph, "a"), sim.record(graph, "b")
    poses = poses_of(STARTS["a"], FIGURE_OF_EIGHT)
    graph.publisher(Path, "a/path", qos.LATCHED).publish(path_of(poses))
    track = sim.wait_for_flight(a)
    assert miss_distances(track, poses[:, :2]).max() < RADIUS / 100
    assert max(abs(m.twist.twist.angular.z) for m in a) == pytest.approx(SPEED / RADIUS)
    assert (sim.track_of(b) == STARTS["b"][:2]).all()
    assert node.interrupt() == 0


def test_a_new_path_is_taken_in_flight_and_a_bad_one_is_not(graph):
    node = start(graph, time_scale=25)
    a = sim.record(graph, "a")
    paths = graph.publisher(Path, "a/path", qos.RELIABLE)
    wait_until(lambda: paths.get_subscription_count() >= 2)
    endless = path_of(poses_of(STARTS["a"], [("L", 100 * math.tau * RADIUS)]))
    wait_until(lambda: paths.publish(endless) or sim.is_moving(a))

    paths.publish(path_of([(0, 0, 0), (math.nan, 0, 0)]))
    wait_until(lambda: "pose 1 of the path is not finite" in node.output)
    paths.publish(path_of([(0, 0, 0)], "odom"))
    wait_until(lambda: "in the frame 'odom'" in node.output)
    assert sim.is_moving(a)

    poses = poses_of(Pose(300, 300, 1.0), [("R", 200)])
    paths.publish(path_of(poses))
    assert miss_distances(sim.wait_for_flight(a), poses[:, :2]).max() < RADIUS / 20


def test_it_publishes_the_targets_and_a_clock_that_can_be_paused(graph):
    start(graph, use_sim_time=True, time_scale=0)
    targets = graph.listen(TargetArray, "targets")
    clock = graph.listen(Clock, "/clock", qos.SENSOR)
    a = sim.record(graph, "a")
    wait_until(lambda: targets and len(clock) > 1)
    assert {t.id: (t.position.x, t.position.y) for t in targets[0].targets} == sim.TARGETS
    assert clock[-1].clock.sec == time_of(a[-1]) == 0

    assert not graph.set_parameters("fleet_sim", {"time_scale": -1}).successful
    assert graph.set_parameters("fleet_sim", {"time_scale": 200}).successful
    wait_until(lambda: clock[-1].clock.sec > 200 and time_of(a[-1]) > 200)
    assert set(np.diff([time_of(message) for message in a[:]])) == {0, 0.5}


def test_a_vehicle_can_fall_silent_and_come_back(graph):
    start(graph)
    a, b = sim.record(graph, "a"), sim.record(graph, "b")
    assert "no such vehicle" in graph.set_parameters("fleet_sim", {"c.silent": True}).reason
    assert graph.set_parameters("fleet_sim", {"a.silent": True}).successful
    wait_until(lambda: time_of(b[-1]) > time_of(a[-1]) + 30)
    resumed = time_of(b[-1])
    assert graph.set_parameters("fleet_sim", {"a.silent": False}).successful
    wait_until(lambda: time_of(a[-1]) > resumed)
    assert np.diff([time_of(message) for message in a[:]]).max() > 30


def test_with_local_frames_odometry_starts_at_zero_and_the_fix_says_where_that_is(graph):
    start(graph, local_frames=True, geo_origin=[-35.0, 149.0])
    odometry = graph.listen(Odometry, "b/odom", qos.SENSOR)
    fixes = graph.listen(NavSatFix, "b/fix", qos.SENSOR)
    wait_until(lambda: odometry and fixes)
    place = Projection(-35, 149).to_xy((fixes[0].latitude, fixes[0].longitude))[0]
    assert place == pytest.approx(STARTS["b"][:2], abs=0.01)
    assert not sim.track_of(odometry).any()

    path = path_of(poses_of(Pose(0, 0, STARTS["b"].yaw), [("S", 200)]))
    graph.publisher(Path, "b/local_path", qos.LATCHED).publish(path)
    assert math.hypot(*sim.wait_for_flight(odometry)[-1]) == pytest.approx(200, abs=0.5)


def test_a_twist_is_obeyed_within_the_vehicles_limits(graph):
    start(graph, control="twist")
    a = sim.record(graph, "a")
    commands = graph.publisher(Twist, "a/cmd_vel")
    too_hard = Twist(linear=Vector3(x=99.0), angular=Vector3(z=9.0))
    wait_until(lambda: commands.publish(too_hard) or sim.track_of(a)[:, 1].max() > 1.9 * RADIUS)
    assert np.hypot(*(sim.track_of(a) - (0, RADIUS)).T) == pytest.approx(RADIUS)


def test_a_jsbsim_aeroplane_crabs_along_its_path_in_a_crosswind(graph):
    pytest.importorskip("jsbsim", reason="the optional jsbsim package is not installed")
    start(graph, model="jsbsim", wind=[0, 5])
    a = sim.record(graph, "a")
    path = path_of(poses_of(STARTS["a"], [("S", 600)]))
    graph.publisher(Path, "a/path", qos.LATCHED).publish(path)
    assert sim.wait_for_flight(a)[-1] == pytest.approx((600, 0), abs=2)
    assert max(m.twist.twist.linear.y for m in a) == pytest.approx(5, abs=0.5)


def test_a_vehicle_reports_the_wind_which_can_change_in_flight(graph):
    start(graph, wind="5@270", time_scale=20)
    a = sim.record(graph, "a")
    estimates = graph.listen(TwistWithCovarianceStamped, "a/wind", qos.SENSOR)
    path = path_of(poses_of(STARTS["a"], [("S", 1e6)]))
    graph.publisher(Path, "a/path", qos.LATCHED).publish(path)
    wait_until(lambda: estimates and a[-1].twist.twist.linear.x == pytest.approx(SPEED + 5))
    assert estimates[0].twist.twist.linear.x == pytest.approx(5)

    assert "slower than the airspeed" in graph.set_parameters("fleet_sim", {"wind": "30@0"}).reason
    assert graph.set_parameters("fleet_sim", {"wind": [-8.0, 0.0]}).successful
    wait_until(lambda: estimates[-1].twist.twist.linear.x == -8)
    wait_until(lambda: a[-1].twist.twist.linear.x == pytest.approx(SPEED - 8))


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"scenario": "missing.yaml"}, "missing.yaml"), ({"odom_topic": "odom"}, "put {id} in it")],
)
def test_bad_parameters_end_it_with_status_2_and_the_cause(graph, parameters, cause):
    node = start(graph, **parameters)
    assert node.wait() == 2
    assert cause in node.output
