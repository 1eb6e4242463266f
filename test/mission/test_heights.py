"""Zones' floors and ceilings, and terrain, for a fleet in flight."""

import pytest
from support.missions.trials import EAST, flying, least_room, tour_of, vehicle, visited
from support.terrain import Hills

from ras_planner import Scenario, Target, Zone
from ras_planner.mission import health
from ras_planner.mission.control import Level
from ras_planner.mission.present import orders_of

ACROSS = {"center": (1500, 0), "radius": 200}


@pytest.mark.parametrize("limits", [{"floor": 300}, {"ceiling": 40}, {"floor_amsl": 900}])
def test_a_new_zone_that_the_flight_passes_over_or_under_changes_nothing(limits):
    world = flying(Scenario([vehicle()], EAST, elevation=500), 20)
    zone = Zone("lifted", **ACROSS, **limits)
    world.reconfigure(keep_out=[zone])
    world.run(10)
    assert world.plans[-1][1].lifted == ["lifted"]
    assert not orders_of(world.mission.published, world.setup)["a"].scenario.keep_out
    world.run_to_end()
    assert least_room(world, [zone]) < -100
    assert not world.errors["a"]


@pytest.mark.parametrize("limits", [{"floor": 90, "ceiling": 300}, {"floor_amsl": 900}])
def test_one_at_its_height_or_at_a_height_unknown_is_kept_out_of(limits):
    world = flying(Scenario([vehicle()], EAST), 20)
    zone = Zone("binding", **ACROSS, **limits)
    world.reconfigure(keep_out=[zone])
    world.run_to_end()
    assert least_room(world, [zone]) > -0.5


def test_a_new_elevation_that_brings_a_zone_down_to_the_flight_is_an_error_until_mended():
    zone = Zone("airway", **ACROSS, floor_amsl=900)
    world = flying(Scenario([vehicle()], EAST, keep_out=[zone], elevation=500), 20)
    world.reconfigure(elevation=850)
    world.step()
    assert world.health("a").level is Level.ERROR
    world.run_to_end()
    assert least_room(world, [zone]) > -0.5


@pytest.fixture
def hills(tmp_path):
    return Hills([(1500, 0, 120, 600), (1500, 1500, 250, 450)], tmp_path / "hills.tif")


def test_a_replan_over_terrain_begins_at_the_vehicles_height_and_clears_the_ground(hills):
    world = flying(Scenario([vehicle()], EAST, **hills.settings), 70)
    world.update_targets(add=[Target("top", 1500, 1500)], remove=["km2", "km3"])
    assert world.run(20, lambda: len(world.plans) == 2)
    published = world.plans[-1][1]
    z = min(world.tracks["a"], key=lambda row: abs(row[1] - tour_of(world).start.x))[3]
    assert z > 190
    assert published.z_along(tour_of(world), 0.0) == pytest.approx(z, abs=2)
    world.run_to_end()
    assert visited(world) == ["km1", "top"]
    assert hills.clearances(world.tracks["a"]).min() > 95


def test_a_target_beyond_the_terrain_is_left_out_and_the_others_are_planned(hills):
    world = flying(Scenario([vehicle()], EAST, **hills.settings), 20)
    world.update_targets(add=[Target("beyond", 9000, 0), Target("within", 500, -500)])
    world.run_to_end()
    assert "within" in visited(world)
    ((name, reason),) = health.standing(world.control).left_out
    assert (name, "terrain" in reason) == ("beyond", True)
