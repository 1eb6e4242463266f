"""Missions that change in flight, with the real planner's logic and the autopilot models."""

import numpy as np
import pytest
import shapely
from support.autopilot import BOTH
from support.links.radio import nth
from support.links.site import EXTRA, SITE, said, visited, world_at
from support.links.trial import Trial, shape_of

from ras_planner import Target, Vehicle, Zone
from ras_planner.link.dialect import mav
from ras_planner.mission.holding import FlightStage
from ras_planner.model import Code
from ras_planner.sim.autopilot.base import FlightMode

ALL = ["extra", "t1", "t2", "t3"]
both = pytest.mark.parametrize("autopilot", BOTH)


def track_of(vehicle):
    return shapely.LineString(np.array(vehicle.model.track)[:, 1:3])


def commands_sent(vehicle, since=0):
    sent = [each.command for each in vehicle.sent[since:] if each.get_type().startswith("COMMAND")]
    return set(sent) - {mav.MAV_CMD_SET_MESSAGE_INTERVAL}


@pytest.mark.parametrize("seed", [0, 1])
def test_a_seeded_mission_with_losses_and_cuts_is_flown_safely(seed):
    trial = Trial(seed, changes=3).fly()
    assert trial.faults == [], f"benchmarks/replacements.py: {trial.story()}"
    assert trial.counts["taken"]


@both
def test_a_target_added_in_the_climb_is_visited_in_the_same_flight(autopilot):
    world, vehicle = world_at("climbing", autopilot)
    sent = len(vehicle.sent)
    world.update_targets([EXTRA])
    world.run_to_end()
    assert visited(world) == ALL
    assert len(world.plans) == 2  # Neither the climb nor the landing is taken for a fault.
    assert world.errors["a"] == []
    assert commands_sent(vehicle, sent) == set()
    assert track_of(vehicle).distance(shape_of(SITE.keep_out[0])) > SITE.clearance / 2


@both
@pytest.mark.parametrize("at_the_switch", [False, True])
def test_after_a_cut_the_planner_learns_which_mission_is_on_board(autopilot, at_the_switch):
    world, vehicle = world_at("touring", autopilot)
    link = vehicle.link
    before = vehicle.ahead()
    vehicle.cut_for = 20
    vehicle.cut_when = nth(5, "MISSION_ITEM_INT")
    if at_the_switch:
        vehicle.cut_when = lambda m: (
            link.state.swap and link.state.swap.in_doubt and hasattr(m, "seq")
        )
    world.update_targets([EXTRA])
    assert world.run(100, lambda: vehicle.cuts)
    world.run(15)
    ahead = vehicle.ahead()
    assert (ahead == before[-len(ahead) :]) != at_the_switch
    assert link.holding().stage is FlightStage.UNKNOWN
    assert world.run(100, lambda: link.holding().stage is FlightStage.TOURING)
    assert ("extra" in link.holding().tour.targets) == at_the_switch
    world.run_to_end()
    assert visited(world) == ALL
    assert not vehicle.model.returned_to_launch


@both
def test_an_upload_that_is_too_slow_is_given_up_and_planned_again(autopilot):
    world, vehicle = world_at("touring", autopilot, targets=[*SITE.targets, Target("f", 0, 3500)])
    vehicle.delay = 0.5  # Five times what the link has measured
    world.update_targets([EXTRA])
    world.run_to_end()
    assert "before the upload was done" in said(vehicle)
    assert any("has not taken plan" in text for *_, text in world.warnings)
    assert visited(world) == sorted([*ALL, "f"])


def test_a_landing_vehicle_is_given_nothing_until_it_is_down():
    world, vehicle = world_at("landing", "ardupilot")
    world.starts = False
    before = vehicle.ahead()
    world.update_targets([EXTRA])
    world.run(10)
    assert [left.id for left in world.mission.published.plan.unassigned] == ["extra"]
    assert vehicle.ahead() == before[-len(vehicle.ahead()) :]
    assert world.run(400, lambda: not vehicle.link.starter.why_not_ready())
    assert not world.run(30, lambda: vehicle.model.armed)
    world.starts = True
    world.run_to_end()
    assert visited(world) == ALL


@both
def test_a_pilot_keeps_the_vehicle_and_its_targets_are_taken_from_it(autopilot):
    world, vehicle = world_at("touring", autopilot)
    sent = len(vehicle.sent)
    world.update_targets([EXTRA])
    assert world.run(20, lambda: vehicle.link.state.swap)
    vehicle.model.set_mode(FlightMode.PILOT)
    world.run(40)
    assert vehicle.model.mode is FlightMode.PILOT
    assert commands_sent(vehicle, sent) == set()
    assert vehicle.link.holding().stage is FlightStage.ELSEWHERE
    assert world.mission.published.plan.tours[0].targets == ()


def test_px4_gets_its_old_mission_back_when_it_finds_the_new_one_infeasible():
    world, vehicle = world_at("touring", "px4")
    model = vehicle.model
    old = len(model.mission)
    # Another station's fence, of which the link knows nothing
    lat, lon = world.map.to_lat_lon((EXTRA.x, EXTRA.y))[0].tolist()
    circle = model.fence.items[0]._replace(
        command=mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION,
        parameters=(60, 0, 0, 0),
        position=(lat, lon, 0),
    )
    model.set_fence([*model.fence.items, circle])
    world.update_targets([EXTRA])
    assert world.run(200, lambda: vehicle.link.holding().refusal)
    assert "Geofence violation" in vehicle.link.holding().refusal
    assert model.feasible
    assert len(model.mission) == old


@both
def test_a_new_zone_is_flown_round_and_fenced_only_once_the_mission_keeps_to_it(autopilot):
    world, vehicle = world_at("touring", autopilot)
    tour = world.mission.trackers["a"].trajectory
    zone = Zone("crane", center=tour.pose_at(np.mean(tour.target_distances[1:]))[:2], radius=200)
    fenced = len(vehicle.model.fence.items)
    world.reconfigure(keep_out=[*SITE.keep_out, zone])
    world.run_to_end()
    assert track_of(vehicle).distance(shape_of(zone)) > SITE.clearance / 2
    assert len(vehicle.model.fence.items) == fenced + 1
    assert not vehicle.model.returned_to_launch
    assert visited(world) == ["t1", "t2", "t3"]


@both
def test_a_lifted_zone_leaves_the_fence_before_a_mission_crosses_it(autopilot):
    world, vehicle = world_at("touring", autopilot)
    world.reconfigure(keep_out=[])
    world.update_targets([Target("extra", 1150, 750)])
    world.run_to_end()
    assert visited(world) == ALL
    assert not vehicle.model.returned_to_launch
    assert "refus" not in said(vehicle)


def test_a_zone_too_near_to_avoid_is_announced():
    world, vehicle = world_at("touring", "ardupilot")
    tracker = world.mission.trackers["a"]
    world.run(3)
    zone = Zone("crane", center=tracker.trajectory.pose_at(tracker.distance + 200)[:2], radius=50)
    world.reconfigure(keep_out=[*SITE.keep_out, zone])
    world.run_to_end()
    codes = [trouble.notice.code for _, plan in world.plans for trouble in plan.troubles]
    assert Code.ENTERS_ZONE in codes
    assert not vehicle.model.returned_to_launch


def test_arduplane_with_no_way_home_circles_and_does_not_land_elsewhere():
    world, vehicle = world_at("touring", "ardupilot")
    world.reconfigure(keep_out=[*SITE.keep_out, Zone("closed", center=(0, 0), radius=150)])
    world.run(500)
    assert vehicle.model.active.command == mav.MAV_CMD_NAV_LOITER_UNLIM, said(vehicle)
    assert vehicle.model.track[-1][3] > 50


def test_the_range_counts_the_whole_flight():
    limit = 8000
    world, vehicle = world_at(
        "climbing", "px4", vehicles=[Vehicle("a", 0, 0, 0, 80, speed=20, max_range=limit)]
    )
    world.update_targets([EXTRA])
    assert world.run(1000, lambda: not vehicle.model.armed)
    assert limit / 2 < track_of(vehicle).length < limit
    assert visited(world) != ALL
