import json
import socket

import pytest
from support.autopilot import BOTH, eastwards, model_of
from support.links.site import mission_file
from support.terrain import ORIGIN, write_terrain

from ras_planner import Scenario, Target, Vehicle
from ras_planner.cli import main, upload
from ras_planner.flight.fleet import plan_flights
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import mission_files
from ras_planner.link.dialect import mav
from ras_planner.planning.options import Options
from ras_planner.sim.autopilot.mavlink.endpoint import VehicleEndpoint
from ras_planner.sim.autopilot.mavlink.server import serve

both = pytest.mark.parametrize("autopilot", BOTH)
NAMES = {"px4": "m.plan", "ardupilot": "m.waypoints"}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("missions")
    return {kind: mission_file(folder, name, kind) for kind, name in NAMES.items()}


@pytest.fixture
def send(capsys):
    def send(path, endpoint, *flags):
        with serve(endpoint) as url:
            return main(["upload", str(path), "--link", url, *flags]), *capsys.readouterr()

    return send


@both
@pytest.mark.parametrize("flags", [[], ["--start"]])
def test_the_mission_and_fence_arrive_and_only_start_arms(send, files, autopilot, flags):
    model = model_of(autopilot)
    status, out, err = send(files[autopilot], VehicleEndpoint(model), *flags)
    assert status == 0, err
    count = len(model.mission) - (autopilot == "ardupilot")
    assert f"Mission: {count} items sent and read back" in out
    assert "Sending the mission: " in err
    assert model.mission[-count].command == mav.MAV_CMD_NAV_TAKEOFF
    assert len(model.fence.items) == 5
    assert model.armed == bool(flags)


@both
def test_each_sortie_of_a_survey_over_terrain_is_read_back_as_sent(send, tmp_path, autopilot):
    terrain = write_terrain(tmp_path / "a.tif", lambda x, _: 500 - 0.06 * abs(x), cell=80)
    lines = [Target(f"l{x}", line=[(x, 0), (x, 400)]) for x in (-2500, 2500)]
    vehicle = Vehicle("a", 0, 0, 0, 60, max_range=10_000, turnaround=60)
    scenario = Scenario([vehicle], lines, terrain=terrain, origin=ORIGIN)
    plan = plan_flights(scenario, Options(iterations=200))
    path = tmp_path / NAMES[autopilot]
    written, _ = mission_files(path, scenario, plan, AUTOPILOTS[autopilot], "land")
    assert len(written) == 2
    for file, text in written.items():
        file.write_text(text)
        model = model_of(autopilot)
        status, _, err = send(file, VehicleEndpoint(model))
        assert status == 0, err
        first, *_, last = (item.parameters[0] for item in model.mission if item.command == 206)
        assert (first, last) == (25, 0)
        assert min(item.position[2] for item in model.mission) < 0


def test_a_vehicle_away_from_the_files_home_is_not_started(send, files, tmp_path):
    document = json.loads(files["px4"].read_text())
    document["mission"]["plannedHomePosition"][0] += 0.005
    (path := tmp_path / "elsewhere.plan").write_text(json.dumps(document))
    model = model_of("px4")
    status, _, err = send(path, VehicleEndpoint(model), "--start")
    assert (status, model.armed, model.mission) == (1, False, [])
    assert "stands 556 m from the file's home" in err


@both
def test_a_full_store_is_named(send, files, autopilot):
    endpoint = VehicleEndpoint(model_of(autopilot))
    endpoint.transfers.capacity[0] = 10
    status, _, err = send(files[autopilot], endpoint, "--start")
    assert status == 1
    assert "its store is too small: MAV_MISSION_NO_SPACE" in err
    assert "two missions" not in err
    assert not endpoint.model.armed


@both
def test_a_rejected_item_is_named(send, files, autopilot):
    endpoint = VehicleEndpoint(model_of(autopilot))
    endpoint.transfers.rejections[7] = mav.MAV_MISSION_INVALID_PARAM2
    status, _, err = send(files[autopilot], endpoint)
    assert status == 1
    assert "refused mission item 7 (MAV_CMD_NAV_WAYPOINT): MAV_MISSION_INVALID_PARAM2" in err
    assert ("parts of two missions" in err) == (autopilot == "ardupilot")


def test_px4_s_rejection_after_its_ack_is_given_in_its_words(send, files, tmp_path):
    document = json.loads(files["px4"].read_text())
    del document["mission"]["items"][-3:]
    (path := tmp_path / "no-landing.plan").write_text(json.dumps(document))
    status, _, err = send(path, VehicleEndpoint(model_of("px4")), "--start")
    assert status == 1
    assert 'does not find it feasible; it says "Mission rejected' in err


@both
def test_a_vehicle_in_flight_is_sent_nothing(send, files, autopilot):
    model = model_of(autopilot)
    model.load(eastwards(20))
    assert model.start()
    model.step(30)
    before = list(model.mission)
    status, _, err = send(files[autopilot], VehicleEndpoint(model))
    assert (status, model.mission) == (1, before)
    assert "under way" in err


def test_a_plan_for_the_other_autopilot_is_refused(send, files):
    status, _, err = send(files["px4"], VehicleEndpoint(model_of("ardupilot")))
    assert status == 2
    assert "the vehicle is ArduPilot, but the file was made for PX4" in err


@pytest.mark.parametrize(
    ("scheme", "kind", "cause"),
    [
        ("tcp", socket.SOCK_STREAM, "Connection refused"),
        ("udpout", socket.SOCK_DGRAM, "no autopilot's heartbeat"),
    ],
)
def test_a_closed_or_silent_port_is_named(files, capsys, monkeypatch, scheme, kind, cause):
    assert upload.HEARTBEAT_WAIT <= 5
    monkeypatch.setattr(upload, "HEARTBEAT_WAIT", 2.0)
    with socket.socket(socket.AF_INET, kind) as own:
        own.bind(("127.0.0.1", 0))
        url = f"{scheme}:127.0.0.1:{own.getsockname()[1]}"
        assert main(["upload", str(files["px4"]), "--link", url]) == 1
    assert f"cannot reach an autopilot at {url}: {cause}" in capsys.readouterr().err
