"""How a new tour begins, judged on the track that is then flown."""

import pytest
from support.missions.trials import codes, flying, least_room, tour_of, vehicle, visited

from ras_planner import Scenario, Target, Zone
from ras_planner.mission import health
from ras_planner.mission.control import Level

OLD = [Target("ahead", 600, 0), Target("aside", 600, 500)]
FAR = [Target("far", 3000, 0)]


def ahead_of(world, metres, aside=0):
    return world.aircraft["a"].state.x + metres, aside


# On the straight, up to and round the first target, and on the way home.
@pytest.mark.parametrize("seconds", [10, 28.6, 29.3, 30.5, 33, 55.5, 58, 80])
@pytest.mark.parametrize("late_by", [0, 2])
def test_a_new_tour_is_flown_with_no_loop_even_if_it_is_late(seconds, late_by):
    world = flying(Scenario([vehicle()], OLD), seconds)
    world.next_plan_late_by = late_by
    world.update_targets(add=[Target("new", 100, -400)])
    assert world.run(20, lambda: len(world.plans) == 2)
    left = world.mission.trackers["a"].left
    before = world.flown("a")
    world.run_to_end()
    assert world.flown("a") - before == pytest.approx(left, abs=7)
    assert visited(world) == ["ahead", "aside", "new"]


@pytest.mark.parametrize("gap", [135, 147, 160])
def test_the_lead_in_and_the_search_shrink_before_a_zone_close_ahead(gap):
    world = flying(Scenario([vehicle()], FAR), 20, time_limit=3.0)
    places = [ahead_of(world, gap + 50), ahead_of(world, 60, 270), ahead_of(world, 60, -270)]
    zones = [Zone(f"z{index}", center=at, radius=50) for index, at in enumerate(places)]
    world.reconfigure(keep_out=zones)
    world.run_to_end()
    assert least_room(world, zones) > -0.5
    assert visited(world) == ["far"]


@pytest.mark.parametrize("others", [[], [vehicle("b", 0, 2000)]], ids=["alone", "with others"])
def test_a_zone_that_cannot_be_avoided_is_an_error_and_is_left_soon(others):
    world = flying(Scenario([vehicle(), *others], FAR, clearance=10), 20)
    zone = Zone("sudden", center=ahead_of(world, 330), radius=300)
    world.reconfigure(keep_out=[zone])
    world.run(2)
    level, text = world.health("a")
    assert level is Level.ERROR
    assert "cannot keep clear of zone 'sudden'" in text
    world.run_to_end()
    assert least_room(world, [zone]) > -60
    assert world.health("a") == (Level.OK, "home")
    assert visited(world) == ["far"]


def test_a_vehicle_whose_home_is_closed_waits_outside_until_it_opens():
    world = flying(Scenario([vehicle()], OLD), 30)
    zone = Zone("closed", center=(0, 0), radius=150)
    world.reconfigure(keep_out=[zone])
    world.run_to_end()
    assert "has its home" in world.health("a").text
    assert world.health("a").level is Level.ERROR
    world.reconfigure(keep_out=[])
    world.run(10)
    world.run_to_end()
    assert world.aircraft["a"].state[:2] == pytest.approx((0, 0), abs=7)


def test_a_vehicle_out_of_range_goes_straight_home_and_the_others_carry_on():
    fleet = [vehicle(max_range=7000), vehicle("b", 0, 9000)]
    own = Target("own", 3000, 300, vehicles=["a"])
    world = flying(Scenario(fleet, [*FAR, own]), 60)
    world.reconfigure(vehicles=[vehicle(max_range=1500), fleet[1]])
    world.run(8)
    assert (tour_of(world).targets, tour_of(world, "b").targets) == ((), ("far",))
    assert "over_range" in codes(world)
    assert world.health("a").level is Level.ERROR
    assert [left.id for left in health.standing(world.control).left_out] == ["own"]


def test_a_parked_vehicle_inside_a_new_zone_does_not_hold_up_the_others():
    world = flying(Scenario([vehicle(), vehicle("b", 0, 2000)], OLD), 1)
    world.run_to_end()
    world.reconfigure(keep_out=[Zone("apron", center=(0, 0), radius=100)])
    world.update_targets(add=[Target("new", 600, 900)])
    world.run(10)
    assert (tour_of(world).segments, tour_of(world, "b").targets) == ((), ("new",))
    assert "vehicle_left_out" in codes(world)
