import socket
from contextlib import closing

import pytest
from pymavlink import mavutil
from support.autopilot import BOTH, model_of

from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint
from ras_planner.sim.autopilot.mavlink.server import serve

PATIENCE = 60


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_served_model_outlasts_noise_and_a_station_that_leaves(autopilot):
    model = model_of(autopilot)
    with serve(VehicleEndpoint(model, system=7), time_scale=10) as url:
        assert ":127.0.0.1:" in url
        for arm in (1, 0):
            with closing(mavutil.mavlink_connection(url)) as link:
                assert link.wait_heartbeat(timeout=PATIENCE).get_srcSystem() == 7
                link.write(b"not MAVLink")
                link.mav.command_long_send(7, 1, 400, 0, arm, 0, 0, 0, 0, 0, 0)
                assert link.recv_match(type="COMMAND_ACK", blocking=True, timeout=PATIENCE)
                assert model.armed == bool(arm)


def test_the_port_is_given_back():
    with serve(VehicleEndpoint(model_of("ardupilot"))) as url:
        port = int(url.rpartition(":")[2])
    with socket.create_server(("127.0.0.1", port)) as again:
        assert again.getsockname()[1] == port
