import math
import random
import struct

import numpy as np
import pytest
from pymavlink.dialects.v20 import ardupilotmega as mav
from support.autopilot import (
    BOTH,
    LANDING,
    MAP,
    Station,
    at,
    box,
    eastwards,
    named,
    only,
    takeoff,
    waypoint,
)

from ras_planner.formats.mavlink import MavCommand
from ras_planner.formats.writers.mission import Item
from ras_planner.sim.autopilot.base import FlightMode

ACCEPTED = mav.MAV_MISSION_ACCEPTED
REQUESTS = ("MISSION_REQUEST", "MISSION_REQUEST_INT")


def norths(model):
    waypoints = [item for item in model.mission if item.command == 16 and item.frame]
    return [round(model.spot(item).place.imag) for item in waypoints]


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_mission_and_a_fence_read_back_at_their_places(autopilot):
    station = Station(autopilot)
    for kind, items in enumerate([eastwards(3), box(100, 300, 200, 400)]):
        assert station.upload(items, kind) == ACCEPTED
        read = station.download(kind)[-len(items) :]
        assert [(m.command, m.x / 1e7, m.y / 1e7, m.z) for m in read] == [
            (item.command, *item.position) for item in items
        ]
        assert only(station.send("mission_clear_all", kind), "MISSION_ACK").type == ACCEPTED
        assert station.download(kind) == []


def test_ardupilot_reads_back_its_own_home_and_whole_metres():
    station = Station("ardupilot", elevation=400)
    station.home_rows = [waypoint(5000, 5000)]
    station.upload([waypoint(600, 0, radius=7.9), Item(178, (0, 22, -1, 0)), *LANDING])
    home, point, speed, circle, land = station.download()
    assert (home.x, home.y, home.z, home.frame) == (474000000, 85400000, 400, 0)
    assert (point.param2, speed.frame, circle.param1, land.param4) == (7, 0, 0, 1)


def test_px4_reads_back_another_frame_and_no_pitch():
    station = Station("px4")
    station.upload(eastwards(1))
    first = station.download()[0]
    assert (first.frame, first.param1) == (mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT, 0)


@pytest.mark.parametrize(("autopilot", "size"), [("px4", 500), ("ardupilot", 655)])
def test_a_store_has_a_size(autopilot, size):
    station = Station(autopilot)
    refusal = only(station.send("mission_count", size + 1, 0), "MISSION_ACK")
    assert refusal.type == mav.MAV_MISSION_NO_SPACE
    assert named(station.send("mission_count", size, 0), *REQUESTS)


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_test_can_shrink_the_store_and_reject_an_item(autopilot):
    station = Station(autopilot)
    station.vehicle.transfers.capacity[0] = 6
    assert station.upload(eastwards(4)) == mav.MAV_MISSION_NO_SPACE
    station.vehicle.transfers.rejections[2] = mav.MAV_MISSION_INVALID
    assert station.upload(eastwards(2)) == mav.MAV_MISSION_INVALID


@pytest.mark.parametrize(
    ("autopilot", "item", "result"),
    [
        ("ardupilot", at(16, 600, 0, 50, (0, 0, 0, None)), ACCEPTED),
        ("ardupilot", at(17, 600, 0, 50, (0, 0, 80, None)), mav.MAV_MISSION_INVALID_PARAM4),
        ("ardupilot", at(16, 600, 0, 50, (None, 0, 0, 0)), mav.MAV_MISSION_INVALID_PARAM1),
        ("px4", at(16, 600, 0, 50, (0, 0, None, None)), ACCEPTED),
        ("px4", at(16, 600, 0, 50, (0, 0, 10, 0)), mav.MAV_MISSION_INVALID_PARAM3),
        ("px4", at(18, 600, 0, 50), mav.MAV_MISSION_UNSUPPORTED),
        ("px4", at(178, 0, 0, 0, (0, 20, -1, 0)), mav.MAV_MISSION_UNSUPPORTED),
        ("px4", Item(16, position=(0, 0, 50), frame=3), mav.MAV_MISSION_INVALID_PARAM5_X),
    ],
)
def test_each_autopilot_has_its_own_rules_for_an_item(autopilot, item, result):
    assert Station(autopilot).upload([takeoff(), item, *LANDING]) == result


@pytest.mark.parametrize(
    ("autopilot", "gives_up", "requests", "acks", "words"),
    [("px4", 5, 16, [], "Operation timeout"), ("ardupilot", 8, 7, [15], "upload timeout")],
)
def test_an_upload_that_stops_is_asked_for_and_then_given_up(
    autopilot, gives_up, requests, acks, words
):
    station = Station(autopilot)
    station.upload(eastwards(5), stop_at=3)
    assert [m.seq for m in named(station.wait(gives_up - 0.1), *REQUESTS)] == [3] * requests
    assert [m.type for m in named(station.wait(0.3), "MISSION_ACK")] == acks
    assert words in station.said
    assert not station.vehicle.transfers.receiving


@pytest.mark.parametrize(
    ("autopilot", "out_of_turn", "repeated"), [("px4", [], 0), ("ardupilot", [13], 1)]
)
def test_an_item_out_of_turn_does_not_end_an_upload(autopilot, out_of_turn, repeated):
    station = Station(autopilot)
    rows = station.home_rows + eastwards(1)
    last = len(rows) - 1
    station.upload(eastwards(1), stop_at=last)
    assert [m.type for m in named(station.item(1, rows[1]), "MISSION_ACK")] == out_of_turn
    assert only(station.item(last, rows[last]), "MISSION_ACK").type == ACCEPTED
    assert only(station.item(last, rows[last]), "MISSION_ACK").type == repeated


@pytest.mark.parametrize(
    ("autopilot", "held"), [("px4", [0] * 5), ("ardupilot", [90, 90, 0, 0, 0])]
)
def test_what_a_failed_upload_leaves(autopilot, held):
    station = Station(autopilot)
    station.upload(eastwards(5))
    station.upload(eastwards(5, y=90), stop_at=4)
    station.wait(10)
    assert norths(station.model) == held


@pytest.mark.parametrize(("autopilot", "returns"), [("px4", False), ("ardupilot", True)])
def test_a_count_below_the_current_item_sends_only_ardupilot_home(autopilot, returns):
    station = Station(autopilot)
    station.fly(eastwards(12), 90)
    assert station.model.current > 6
    station.upload(eastwards(1), stop_at=0)
    station.wait(15)
    assert station.model.returned_to_launch == returns
    assert (station.model.mode is FlightMode.RETURN) == returns


def test_ardupilot_finishes_the_old_item_and_then_reads_the_new_list():
    station = Station("ardupilot")
    station.fly(eastwards(12), 45)
    index = station.model.current
    station.upload(eastwards(12, y=200), current=1)
    assert station.model.current == index
    assert station.model.spot(station.model.active).place.imag == pytest.approx(0, abs=0.1)
    station.wait(40)
    assert station.model.state.y == pytest.approx(200, abs=15)


def test_ardupilot_takes_a_partial_write_and_px4_ignores_it():
    station = Station("ardupilot")
    station.upload(eastwards(3))
    assert only(station.send("mission_write_partial_list", 3, 3, 0), *REQUESTS).seq == 3
    assert only(station.item(3, waypoint(800, 90)), "MISSION_ACK").type == ACCEPTED
    assert norths(station.model) == [0, 90, 0]
    assert only(station.send("mission_write_partial_list", 3, 9, 0), "MISSION_ACK").type == 1

    station = Station("px4")
    station.upload(eastwards(3))
    assert station.send("mission_write_partial_list", 2, 2, 0) == []


def test_ardupilot_appends_by_partial_writes_and_jumps_to_what_was_appended():
    station = Station("ardupilot")
    station.fly(eastwards(8), 30)
    end = len(station.model.mission)
    jump = Item(177, (end, -1, 0, 0))

    def write(index, item):
        station.send("mission_write_partial_list", index, index, 0)
        busy = only(station.send("mission_write_partial_list", index, index, 0), "MISSION_ACK")
        assert busy.type == mav.MAV_MISSION_DENIED
        return only(station.item(index, item), "MISSION_ACK").type

    assert write(5, jump) == mav.MAV_MISSION_ERROR
    for index, item in enumerate([waypoint(1200, 500), *LANDING], end):
        assert write(index, item) == ACCEPTED
    assert write(5, jump) == ACCEPTED
    station.wait(300)
    assert [index for _, index in station.model.reached] == [1, 2, 3, 4, end, end + 1]
    assert station.model.landed


def test_ardupilot_will_not_clear_a_mission_that_it_flies():
    station = Station("ardupilot")
    station.fly(eastwards(3), 20)
    assert only(station.send("mission_clear_all", 0), "MISSION_ACK").type == mav.MAV_MISSION_ERROR


def test_ardupilot_slows_its_streams_but_not_its_heartbeat_in_an_upload():
    station = Station("ardupilot")
    station.command(511, 33, 100_000)
    assert len(named(station.wait(4), "GLOBAL_POSITION_INT")) == 40
    station.upload(eastwards(3), stop_at=2)
    heard = station.wait(4)
    assert len(named(heard, "GLOBAL_POSITION_INT")) == 10
    assert len(named(heard, "HEARTBEAT")) == 4


def test_px4_keeps_its_index_unless_a_changed_mission_flags_another():
    station = Station("px4")
    station.fly(eastwards(12), 60)
    index = station.model.current
    station.upload(eastwards(12, y=50))
    station.upload(eastwards(12, y=50), current=2)
    assert station.model.current == index > 2
    station.upload(eastwards(12, y=60), current=2)
    assert station.model.current == 2


@pytest.mark.parametrize(
    ("items", "words"),
    [
        (eastwards(9)[:-2], "Landing waypoint/pattern required"),
        ([waypoint(-300, 0, 40), LANDING[1]], "steeper than the vehicle setting of 5.0 degrees"),
        ([waypoint(0, 0), *eastwards(1)], "takeoff not first"),
    ],
)
def test_px4_accepts_an_infeasible_mission_and_then_circles_without_the_old_one(items, words):
    station = Station("px4")
    station.fly(eastwards(12), 40)
    place = station.model.plane.place
    assert station.upload(items) == ACCEPTED
    state = named(station.wait(90), "MISSION_CURRENT")[-1].mission_state
    assert words in station.said
    assert state == mav.MISSION_STATE_UNKNOWN
    assert abs(station.model.plane.place - place) == pytest.approx(80, abs=2)
    assert station.command(300) == mav.MAV_RESULT_DENIED


def test_a_new_fence_makes_px4_check_the_mission_that_it_holds():
    station = Station("px4")
    station.fly(eastwards(12), 30)
    assert station.upload(box(1950, -50, 2050, 50), kind=1) == ACCEPTED
    assert "Geofence violation for waypoint 9" in station.said
    assert not station.model.feasible


@pytest.mark.parametrize(
    ("autopilot", "parameters", "mode"),
    [
        ("px4", {}, FlightMode.HOLD),
        ("ardupilot", {}, FlightMode.MISSION),
        ("ardupilot", {"FENCE_ENABLE": 1}, FlightMode.RETURN),
    ],
)
def test_what_each_does_at_a_fence(autopilot, parameters, mode):
    station = Station(autopilot, parameters=parameters)
    station.upload(box(680, -50, 720, 50), kind=1)
    station.fly(eastwards(5), 50)
    assert station.model.mode is mode


def test_px4_is_busy_until_a_download_is_acknowledged_and_wants_it_in_order():
    station = Station("px4")
    station.upload(eastwards(3))
    station.send("mission_request_list", 0)
    assert station.upload(eastwards(2)) == mav.MAV_MISSION_ERROR
    assert only(station.send("mission_request_int", 2, 0), "MISSION_ACK").type == 1
    assert station.upload(eastwards(2)) == ACCEPTED


@pytest.mark.parametrize(("autopilot", "arms"), [("px4", True), ("ardupilot", False)])
def test_mission_start_arms_only_px4(autopilot, arms):
    station = Station(autopilot)
    station.upload(eastwards(3))
    assert station.command(300) == mav.MAV_RESULT_ACCEPTED
    beat = named(station.wait(20), "HEARTBEAT")[-1]
    assert bool(beat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED) == arms
    assert beat.custom_mode == (0x04040000 if arms else 10)
    assert (station.model.state.z > 0) == arms


def test_ardupilot_will_not_arm_with_a_landing_marker():
    station = Station("ardupilot")
    station.upload([takeoff(), Item(MavCommand.LAND_START), *LANDING])
    assert station.command(400, 1) == mav.MAV_RESULT_FAILED
    assert "DO_LAND_START set and RTL_AUTOLAND disabled" in station.said


@pytest.mark.parametrize(
    ("autopilot", "hold", "resume", "radius"),
    [("px4", (4, 3), (4, 4), 80), ("ardupilot", (12,), (10,), 60)],
)
def test_a_hold_circles_where_it_began_and_the_mission_resumes(autopilot, hold, resume, radius):
    station = Station(autopilot)
    station.fly(eastwards(8), 45)
    place = station.model.plane.place
    index = station.model.current
    assert station.command(176, 1, *hold) == mav.MAV_RESULT_ACCEPTED
    station.wait(80)
    assert abs(station.model.plane.place - place) == pytest.approx(radius, abs=2)
    assert station.command(400, 0) != mav.MAV_RESULT_ACCEPTED
    station.command(176, 1, *resume)
    assert (station.model.mode, station.model.current) == (FlightMode.MISSION, index)


@pytest.mark.parametrize(
    ("autopilot", "height", "radius"), [("px4", 70, 80), ("ardupilot", 100, 121.5)]
)
def test_a_reposition_is_above_the_sea_and_of_the_default_radius_on_px4(autopilot, height, radius):
    station = Station(autopilot, elevation=30)
    station.fly(eastwards(8), 30)
    lat, lon = (round(v * 1e7) for v in MAP.to_lat_lon((900, 400))[0])
    station.send("command_int", 3, 192, 0, 0, -1, 1, 120, 0, lat, lon, 100)
    station.wait(120)
    assert abs(station.model.plane.place - (900 + 400j)) == pytest.approx(radius, abs=2)
    assert station.model.state.z == pytest.approx(height, abs=1)


def test_ardupilots_two_ways_to_set_the_current_item_fly_different_legs():
    items = [takeoff(), waypoint(600, 0), waypoint(3000, 0), waypoint(3000, 6000), *LANDING]
    direct = Station("ardupilot")
    by_command = Station("ardupilot")
    direct.fly(items, 40)
    by_command.fly(items, 40)
    assert only(direct.send("mission_set_current", 4), "MISSION_CURRENT").seq == 4
    assert by_command.command(224, 4) == mav.MAV_RESULT_ACCEPTED
    assert by_command.command(224, 40) == mav.MAV_RESULT_FAILED
    direct.wait(220)
    by_command.wait(220)
    assert direct.model.state.x < 2500
    assert by_command.model.state.x == pytest.approx(3000, abs=20)


def test_each_gives_the_wind_by_its_own_convention():
    from_the_west = {"wind": (6, 0)}
    wind = named(Station("ardupilot", **from_the_west).wait(1), "WIND")[0]
    assert (wind.direction, wind.speed) == (-90, 6)
    wind = named(Station("px4", **from_the_west).wait(1), "WIND_COV")[0]
    assert (wind.wind_x, wind.wind_y) == (0, 6)


@pytest.mark.parametrize("autopilot", BOTH)
def test_telemetry_tells_the_true_state(autopilot):
    station = Station(autopilot, elevation=400)
    station.vehicle.instruments.endurance = 100
    station.fly(eastwards(8), 55)
    station.command(512, 33)
    station.command(512, 242)
    fix = named(station.heard, "GLOBAL_POSITION_INT")[-1]
    state = station.model.state
    assert MAP.to_xy((fix.lat / 1e7, fix.lon / 1e7))[0] == pytest.approx(state[:2], abs=0.02)
    assert (fix.alt, fix.relative_alt) == pytest.approx((450_000, 50_000), abs=100)
    assert (fix.vx, fix.vy, fix.hdg) == pytest.approx((0, state.speed * 100, 9000), abs=5)
    assert named(station.heard, "HOME_POSITION")[-1].altitude == 400_000
    assert named(station.heard, "BATTERY_STATUS")[-1].battery_remaining == pytest.approx(50, abs=2)
    reached = [m.seq for m in named(station.heard, "MISSION_ITEM_REACHED")]
    assert reached == list(range(len(station.home_rows), station.model.current))


@pytest.mark.parametrize(
    ("autopilot", "old_names", "name", "scale"),
    [
        ("px4", False, b"FW_AIRSPD_TRIM", 1),
        ("ardupilot", False, b"AIRSPEED_CRUISE", 1),
        ("ardupilot", True, b"TRIM_ARSPD_CM", 100),
    ],
)
def test_the_cruise_speed_is_read_and_set_by_name(autopilot, old_names, name, scale):
    station = Station(autopilot, old_names)
    listed = named(station.send("param_request_list"), "PARAM_VALUE")
    assert [m.param_index for m in listed] == list(range(listed[0].param_count))
    assert station.send("param_request_read", b"NO_SUCH", -1) == []
    assert (
        only(station.send("param_request_read", name, -1), "PARAM_VALUE").param_value == 20 * scale
    )
    for asked in (25 * scale, math.nan):
        answer = only(station.send("param_set", name, asked, 9), "PARAM_VALUE")
        assert answer.param_value == 25 * scale
    station.fly(eastwards(8), 30)
    assert station.model.state.speed == pytest.approx(25)


def test_px4_sends_an_integer_parameter_as_its_bytes():
    value = only(Station("px4").send("param_request_read", b"GF_ACTION", -1), "PARAM_VALUE")
    assert struct.pack("<f", value.param_value) == struct.pack("<i", 2)


def test_sped_up_time_does_not_hurry_a_transfer_and_a_pause_keeps_the_heartbeat():
    station = Station("px4")
    station.upload(eastwards(5), stop_at=3)
    station.vehicle.step(60, real_seconds=1)
    assert station.vehicle.transfers.receiving
    assert named(station.vehicle.step(0, real_seconds=5), "HEARTBEAT")
    assert not station.vehicle.transfers.receiving


@pytest.mark.parametrize("autopilot", BOTH)
@pytest.mark.parametrize("seed", range(3))
def test_no_value_from_a_ground_station_stops_the_model(autopilot, seed):
    rng = random.Random(seed)
    station = Station(autopilot, wind=(5, 0))
    station.fly(eastwards(6), 20)
    commands = [17, 20, 34, 176, 178, 192, 224, 300, 400, 511, 512]

    def values(count):
        odd = [0, 0, 0, 1, 1, 2, 3, 4, 5, 10, -1, 0.5, 1e-30, 47.4, 1e30, -1e30, math.inf, math.nan]
        return tuple(rng.choices(odd, k=count))

    def odd_item():
        command = rng.choice([16, 17, 18, 19, 20, 21, 22, 31, 177, 178, 189, 5001, 5003])
        item = at(command, rng.choice([0, 900]), 0, *values(1), values(4))
        return rng.choice([item, item, Item(command, values(4))])

    for _ in range(150):
        name = rng.choice(list(station.model.parameters)).encode()
        station.send("param_set", name, *values(1), rng.choice([6, 9]))
        station.command(rng.choice(commands), *values(7))
        station.upload([odd_item() for _ in range(rng.randrange(3))] + LANDING, rng.randrange(2))
        station.send("mission_set_current", rng.randrange(4))
        rng.choice([station.model.start, station.model.arm])()
        station.wait(1)
    assert np.isfinite(station.model.track).all()
    assert station.command(512, 33) == mav.MAV_RESULT_ACCEPTED
