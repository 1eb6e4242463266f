"""MAVSDK's own vehicle, on loopback, as the judge of what is sent."""

import json
import socket
import time
from contextlib import closing

import numpy as np
import pytest
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw_server import MissionRawServer
from mavsdk.plugins.telemetry_server import Heading, Position, TelemetryServer, VelocityNed
from pymavlink import mavwp
from support.links.site import SITE, mission_file
from support.ros import wait_until

from ras_planner import plan
from ras_planner.cli import main
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.link.connection import LinkPort
from ras_planner.link.vehicle import VehicleLink
from ras_planner.mission.holding import Orders


class SdkVehicle:
    """`lists` holds what it has received, by mission type."""

    def __init__(self, sdk):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            port = free.getsockname()[1]
        self.url = f"udpout:127.0.0.1:{port}"
        self.lists = {}
        sdk.add_any_connection(f"udpin://127.0.0.1:{port}")
        self.telemetry = TelemetryServer(sdk.server_component())
        self._missions = MissionRawServer(sdk.server_component())
        self._missions.subscribe_incoming_mission(self._receive)

    def _receive(self, result, mission, _):
        if items := mission.mission_items:
            self.lists[items[0].mission_type] = [
                (i.command, i.frame, i.param1, i.param2, i.param3, i.param4, i.x, i.y, i.z)
                for i in items
            ]

    def assert_has(self, kind, rows):
        """Rows are of a command, a frame, and the seven parameters as a file has them."""
        wanted = np.array(rows, dtype=float)
        wanted[:, 6:8] = np.round(wanted[:, 6:8] * 1e7)
        floats = [2, 3, 4, 5, 8]
        wanted[:, floats] = wanted[:, floats].astype(np.float32)
        np.testing.assert_array_equal(wait_until(lambda: self.lists.get(kind)), wanted)


@pytest.fixture
def vehicle():
    with Mavsdk(Configuration.create_with_component_type(ComponentType.AUTOPILOT)) as sdk:
        yield SdkVehicle(sdk)


def rows_of(items):
    return [(item.command, item.frame, *item.parameters, *item.position) for item in items]


def wpl_rows(path):
    loader = mavwp.MAVWPLoader()
    loader.load(str(path))
    return [
        (w.command, w.frame, w.param1, w.param2, w.param3, w.param4, w.x, w.y, w.z)
        for w in loader.wpoints
    ]


def test_the_command_sends_a_plan_file_unchanged(vehicle, tmp_path):
    path = mission_file(tmp_path, "m.plan", "px4")
    assert main(["upload", str(path), "--link", vehicle.url]) == 0
    document = json.loads(path.read_text())
    items = document["mission"]["items"]
    vehicle.assert_has(0, [(item["command"], item["frame"], *item["params"]) for item in items])
    (polygon,) = document["geoFence"]["polygons"]
    circle = document["geoFence"]["circles"][0]["circle"]
    fence = [(5002, 0, 4, 0, 0, 0, *corner, 0) for corner in polygon["polygon"]]
    vehicle.assert_has(1, [*fence, (5003, 0, circle["radius"], 0, 0, 0, *circle["center"], 0)])


def test_the_command_sends_waypoints_without_their_home_row_to_px4(vehicle, tmp_path):
    path = mission_file(tmp_path, "m.waypoints", "px4")
    assert main(["upload", str(path), "--link", vehicle.url, "--autopilot", "px4"]) == 0
    vehicle.assert_has(0, wpl_rows(path)[1:])
    vehicle.assert_has(1, wpl_rows(path.with_suffix(".fence")))


def test_the_link_sends_a_tour_s_mission_and_fence_unchanged(vehicle):
    (tour,) = plan(SITE, iterations=20).tours
    link = VehicleLink(lambda level, text: print(text), "px4")
    link.order(Orders("first", SITE, tour))
    with closing(LinkPort(vehicle.url)) as port:

        def has_answered():
            place = Position(*SITE.origin, 400, 0)
            vehicle.telemetry.publish_position(place, VelocityNed(), Heading(90))
            port.send(link.step(time.monotonic(), port.receive()))
            return link.holding().answered

        wait_until(has_answered, "the upload")
    assert (link.holding().plan_id, link.holding().refusal) == ("first", "")
    mission = tour_mission(SITE, tour, AUTOPILOTS["px4"])
    sent = [each.item for each in link.state.held.items]
    assert [item for item in sent if item in mission.items] == mission.items
    vehicle.assert_has(0, rows_of(sent))
    vehicle.assert_has(1, rows_of(mission.fence))
