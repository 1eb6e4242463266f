"""Zones that appear too near for an upload, judged on the tracks that the models fly."""

import numpy as np
import pytest
import shapely
from support.autopilot import BOTH
from support.links.radio import nth
from support.links.site import SITE, said, visited, world_at
from support.links.trial import shape_of

from ras_planner import Vehicle, Zone
from ras_planner.link.dialect import mav
from ras_planner.mission.control import Level
from ras_planner.mission.holding import FlightStage
from ras_planner.sim.autopilot.base import FlightMode, Spot

both = pytest.mark.parametrize("autopilot", BOTH)
RADIUS = 100


def zone_ahead(autopilot, metres, loss=0.0, **changes):
    """Return a world, its vehicle past the first target, and a new zone so far along its tour."""
    world, vehicle = world_at("touring", autopilot, **changes)
    assert world.run(200, lambda: visited(world))
    vehicle.loss = loss
    vehicle.sent.clear()
    tracker = world.mission.trackers["a"]
    centre = tracker.trajectory.pose_at(tracker.distance + metres + RADIUS)[:2]
    zone = Zone("crane", center=centre, radius=RADIUS)
    world.reconfigure(keep_out=[*SITE.keep_out, zone])
    return world, vehicle, zone


def track_of(vehicle, since=0.0):
    rows = np.array(vehicle.model.track)
    return shapely.LineString(rows[rows[:, 0] >= since, 1:3])


def is_command(message, *numbers):
    return message.get_type().startswith("COMMAND") and message.command in numbers


def assert_flown_clear(world, vehicle):
    world.run_to_end()
    for zone in world.setup.file.keep_out:
        assert track_of(vehicle).distance(shape_of(zone)) > SITE.clearance / 2, said(vehicle)
    assert visited(world) == ["t1", "t2", "t3"]
    assert not vehicle.model.returned_to_launch
    arming = (mav.MAV_CMD_COMPONENT_ARM_DISARM, mav.MAV_CMD_MISSION_START)
    assert not any(is_command(each, *arming) for each in vehicle.sent)


@both
@pytest.mark.parametrize(("metres", "loss"), [(250, 0.0), (250, 0.2), (500, 0.2), (800, 0.2)])
def test_a_zone_before_the_fork_is_not_entered(autopilot, metres, loss):
    world, vehicle, _ = zone_ahead(autopilot, metres, loss)
    assert_flown_clear(world, vehicle)
    assert metres > 250 or "leaves its hold" in said(vehicle)


@both
@pytest.mark.parametrize("at", ["hold", "upload", "change", "resume"])
def test_a_cut_at_any_step_leaves_it_circling_or_on_the_new_mission(autopilot, at):
    world, vehicle, _ = zone_ahead(autopilot, 300)
    link = vehicle.link
    began = world.time
    vehicle.cut_for = 90
    vehicle.cut_when = {
        "hold": nth(1, "COMMAND_INT"),
        "upload": nth(5, "MISSION_ITEM_INT"),
        "change": lambda m: (
            link.state.swap and link.state.swap.in_doubt and m.get_type() != "HEARTBEAT"
        ),
        "resume": lambda m: is_command(m, mav.MAV_CMD_DO_SET_MODE),
    }[at]
    assert world.run(200, lambda: vehicle.cuts)
    circle = link.guard.hold.circle
    world.run(80)
    assert (vehicle.model.mode is FlightMode.MISSION) == (at == "resume")
    if at != "resume":
        disc = shapely.Point(circle.centre.real, circle.centre.imag).buffer(circle.reach)
        assert disc.covers(track_of(vehicle, began))
    assert_flown_clear(world, vehicle)


@both
@pytest.mark.parametrize("act", ["steers", "steers and holds", "moves the hold", "flies on"])
def test_a_hold_that_a_pilot_has_touched_is_left_to_the_pilot(autopilot, act):
    world, vehicle, _ = zone_ahead(autopilot, 300)
    model = vehicle.model
    assert world.run(60, lambda: vehicle.link.state.swap and vehicle.link.guard.hold)
    held_in = model.mode
    if act == "moves the hold":
        model.hold_at(Spot(model.plane.place + 400, model.plane.height))
    else:
        model.set_mode(FlightMode.MISSION if act == "flies on" else FlightMode.PILOT)
    if act == "steers and holds":
        world.run(2)
        model.set_mode(held_in)
    chosen = model.mode
    vehicle.sent.clear()
    assert not world.run(70, lambda: model.mode is not chosen)
    assert not any(each.get_type() == "COMMAND_INT" for each in vehicle.sent)
    assert not any(is_command(each, mav.MAV_CMD_DO_SET_MODE) for each in vehicle.sent)
    assert "leaves its hold to the operator" in said(vehicle)
    assert act == "flies on" or vehicle.link.holding().stage is FlightStage.ELSEWHERE


@both
def test_with_no_clear_circle_it_reports_an_error_and_commands_nothing(autopilot):
    world, vehicle, _ = zone_ahead(autopilot, 40)
    world.run(2)
    assert "no clear circle" in vehicle.link.guard.alarm
    assert any(level is Level.ERROR and "crane" in text for _, level, text in vehicle.log)
    assert not any(each.get_type() == "COMMAND_INT" for each in vehicle.sent)


@both
def test_a_hold_that_never_arrived_is_not_sent_once_the_zone_is_behind(autopilot):
    world, vehicle, _ = zone_ahead(autopilot, 250)
    vehicle.down_until = vehicle.time + 35
    world.run(35)
    assert vehicle.link.guard.hold is not None
    assert not world.run(20, lambda: vehicle.model.mode is not FlightMode.MISSION)
    assert vehicle.link.guard.hold is None


@both
def test_a_hold_is_moved_when_a_zone_appears_on_it(autopilot):
    world, vehicle, zone = zone_ahead(autopilot, 500 if autopilot == "px4" else 400)
    assert world.run(60, lambda: vehicle.link.guard.hold and vehicle.link.guard.hold.is_flown)
    centre = vehicle.link.guard.hold.circle.centre
    opposite = 2 * centre - vehicle.model.plane.place
    mast = Zone("mast", center=(opposite.real, opposite.imag), radius=20)
    world.reconfigure(keep_out=[*SITE.keep_out, zone, mast])
    since = world.time
    world.run_to_end()
    assert "moves its hold" in said(vehicle)
    assert track_of(vehicle, since).distance(shape_of(mast)) > SITE.clearance / 2


@both
def test_the_circling_counts_against_the_range(autopilot):
    limit = 9000
    fleet = [Vehicle("a", 0, 0, 0, 80, speed=20, max_range=limit)]
    world, vehicle, zone = zone_ahead(autopilot, 250, vehicles=fleet)
    assert world.run(1000, lambda: not vehicle.model.armed)
    assert "leaves its hold" in said(vehicle)
    assert track_of(vehicle).length < limit
    assert track_of(vehicle).distance(shape_of(zone)) > 0


def test_px4_with_no_way_home_is_held_short_of_the_zone_with_an_error():
    world, vehicle = world_at("touring", "px4")
    closed = Zone("closed", center=(0, 0), radius=150)
    since = world.time
    world.reconfigure(keep_out=[*SITE.keep_out, closed])
    world.run(500)
    assert vehicle.model.mode is FlightMode.HOLD
    assert "Take it over" in vehicle.link.state.fault
    assert track_of(vehicle, since).distance(shape_of(closed)) > 0


def test_arduplane_that_would_restart_its_mission_is_left_circling():
    world, vehicle, _ = zone_ahead("ardupilot", 250)
    vehicle.model.set_parameter("MIS_RESTART", 1)
    world.run(100)
    assert vehicle.model.mode is FlightMode.GUIDED
    assert "MIS_RESTART" in said(vehicle)
