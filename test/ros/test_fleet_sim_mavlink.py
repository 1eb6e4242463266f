"""fleet_sim as either autopilot, with MAVSDK and pymavlink as ground stations."""

import re
import socket
from contextlib import closing

import numpy as np
import pytest
import shapely
import yaml
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.action.action import Action
from mavsdk.plugins.mission_raw.mission_raw import MissionRaw
from mavsdk.plugins.telemetry.telemetry import Telemetry
from nav_msgs.msg import Odometry
from pymavlink import mavutil
from rclpy.qos import QoSProfile
from support import sim
from support.autopilot import BOTH, MAP, ORIGIN
from support.ros import PATIENCE, wait_until

from ras_planner.cli import main
from ras_planner.formats.geodesy import Projection
from ras_planner.ros.common.parameters import Values
from ras_planner.ros.fleet_sim.settings import DEFAULT_GEO_ORIGIN, SPECS, SimSettings
from ras_planner.sim.tracks import miss_distances

TARGETS = [(1200, 100), (1300, 800), (600, 900)]
ZONE = [(800, 350), (1000, 350), (1000, 550), (800, 550)]
SCENARIO = {
    "origin": {"lat": ORIGIN[0], "lon": ORIGIN[1]},
    "altitude": 50,
    "clearance": 40,
    "vehicles": [{"id": "a", "x": 0, "y": 0, "yaw": 0, "turn_radius": 150, "speed": 22}],
    "targets": [{"id": f"t{i}", "x": x, "y": y} for i, (x, y) in enumerate(TARGETS)],
    "keep_out": [{"id": "mast", "polygon": [list(corner) for corner in ZONE]}],
}


def urls_of(node, count):
    """The addresses that the simulator has logged."""
    wait_until(lambda: "simulating" in node.output, "the simulator")
    urls = re.findall(r" at ((?:udpin|tcp):127\.0\.0\.1:\d+)", node.output)
    assert len(urls) == count
    return urls


@pytest.mark.parametrize("autopilot", BOTH)
def test_mavsdk_uploads_a_plan_which_is_flown_from_take_off_to_landing(graph, autopilot):
    scenario = graph.folder / "scenario.yaml"
    scenario.write_text(yaml.safe_dump(SCENARIO))
    file = graph.folder / "mission.plan"
    options = ["--algorithm", "mva", "--autopilot", autopilot, "--output", str(file)]
    assert main(["plan", str(scenario), *options]) == 0
    parameters = {"scenario": str(scenario), "time_scale": 100, "odom_rate": 2, "elevation": 400}
    node = graph.start("fleet_sim", parameters | {"autopilot": autopilot, "port": 0})
    (url,) = urls_of(node, 1)
    truth = graph.listen(Odometry, "a/true_odom", QoSProfile(depth=5000))
    wait_until(truth.copy, "odometry")

    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection(url.replace("udpin:", "udpin://").replace("tcp:", "tcpout://"))
        vehicle = sdk.first_autopilot(PATIENCE)
        missions = MissionRaw(vehicle)
        telemetry = Telemetry(vehicle)
        plan = missions.import_qgroundcontrol_mission(str(file))
        missions.upload_geofence(plan.geofence_items)
        missions.upload_mission(plan.mission_items)
        for sent, held in [
            (plan.mission_items, missions.download_mission()),
            (plan.geofence_items, missions.download_geofence()),
        ]:
            assert [(i.command, i.x, i.y) for i in held] == [(i.command, i.x, i.y) for i in sent]

        Action(vehicle).arm()
        missions.start_mission()
        track = sim.wait_for_flight(truth)
        wait_until(lambda: not telemetry.armed(), "the disarming")
        fix = telemetry.position()

    heights = np.array([message.pose.pose.position.z for message in list(truth)])
    assert (heights[0], heights.max(), heights[-1]) == pytest.approx((0, 50, 0), abs=3)
    assert miss_distances(track, TARGETS).max() < 8
    assert shapely.LineString(track).distance(shapely.Polygon(ZONE)) > 30
    touchdown = track[np.flatnonzero(heights)[-1] + 1]
    assert np.hypot(*touchdown) < 30
    assert MAP.to_xy((fix.latitude_deg, fix.longitude_deg))[0] == pytest.approx(track[-1], abs=0.1)


def heard(link, kind):
    return link.recv_match(type=kind, blocking=True, timeout=PATIENCE)


@pytest.mark.parametrize(
    ("autopilot", "systems", "bank"),
    [("px4", [1, 2], "FW_R_LIM"), ("ardupilot", [1, 1], "ROLL_LIMIT_DEG")],
)
def test_each_vehicle_has_a_socket_that_answers_while_time_is_paused(
    graph, autopilot, systems, bank
):
    parameters = {
        "scenario": sim.write_scenario(graph.folder),
        "time_scale": 0,
        "autopilot": autopilot,
        "port": 0,
        "autopilot_parameters": [f"{bank}=35"],
        "b.autopilot_parameters": [f"{bank}=40"],
    }
    node = graph.start("fleet_sim", parameters)
    expected = zip(urls_of(node, 2), systems, sim.STARTS.values(), (35, 40), strict=True)
    for url, system, start, limit in expected:
        with closing(mavutil.mavlink_connection(url)) as link:
            assert heard(link, "HEARTBEAT").get_srcSystem() == system
            link.mav.command_long_send(system, 1, 512, 0, 242, 0, 0, 0, 0, 0, 0)
            home = heard(link, "HOME_POSITION")
            place = Projection(*DEFAULT_GEO_ORIGIN).to_xy(
                (home.latitude / 1e7, home.longitude / 1e7)
            )
            assert place[0] == pytest.approx(start[:2], abs=0.02)
            link.param_fetch_one(bank)
            assert heard(link, "PARAM_VALUE").param_value == limit
    assert node.interrupt() == 0


def test_a_vehicle_is_not_heard_while_its_link_is_lost(graph):
    parameters = {"scenario": sim.write_scenario(graph.folder), "time_scale": 10, "port": 0}
    node = graph.start("fleet_sim", parameters | {"autopilot": "px4", "a.link_lost": True})
    lost, other = (mavutil.mavlink_connection(url) for url in urls_of(node, 2))
    with closing(lost), closing(other):
        assert all(heard(other, "HEARTBEAT") for _ in range(3))
        assert lost.recv_match() is None
        assert graph.set_parameters("fleet_sim", {"a.link_lost": False}).successful
        assert heard(lost, "HEARTBEAT")


@pytest.mark.parametrize(
    ("given", "ports"),
    [
        ({"autopilot": "px4"}, [14540, 14541]),
        ({"autopilot": "ardupilot"}, [5760, 5770]),
        ({"autopilot": "ardupilot", "port": 7000}, [7000, 7010]),
        ({"autopilot": "px4", "port": 7000, "b.port": 9000}, [7000, 9000]),
    ],
)
def test_ports_are_those_of_each_autopilots_own_simulator(tmp_path, given, ports):
    settings = SimSettings(Values(SPECS, {"scenario": sim.write_scenario(tmp_path), **given}))
    assert list(settings.ports.values()) == ports


def test_a_port_in_use_and_an_unknown_autopilot_parameter_stop_it_by_name(graph):
    base = {"scenario": sim.write_scenario(graph.folder), "autopilot": "ardupilot", "port": 0}
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for given, words in [
            ({"b.port": port}, f"vehicle 'b': cannot listen on TCP port {port}"),
            ({"autopilot_parameters": ["FW_R_LIM=30"]}, "no parameter 'FW_R_LIM'"),
        ]:
            node = graph.start("fleet_sim", base | given)
            assert node.wait() == 2
            assert words in node.output
