"""Reports that no vehicle could have made."""

import pytest
from support.missions.trials import EAST, flying, tour_of, vehicle, visited

from ras_planner import Scenario
from ras_planner.mission.control import Level


@pytest.fixture
def world():
    return flying(Scenario([vehicle(max_range=12_000)], EAST), 2)


def report_wrong(world, seconds, **errors):
    world.radios["a"].glitch = errors
    world.radios["a"].glitch_until = world.time + seconds


def charged_beyond_the_truth(world):
    return world.mission.flights["a"].range_used - world.flown("a")


@pytest.mark.parametrize("seconds", [0.2, 0.8])
def test_a_position_that_speed_cannot_explain_is_ignored_and_reported(world, seconds):
    report_wrong(world, seconds, x=2500)
    world.run(3)
    assert visited(world) == []
    assert abs(charged_beyond_the_truth(world)) < 5
    assert world.health("a").level is Level.WARN
    assert "ignored a position" in world.health("a").text


def test_a_jump_that_persists_is_a_relocation_with_no_visit_and_no_charge(world):
    airframe = world.aircraft["a"].airframe
    airframe.state = airframe.state._replace(x=2500)
    world.run(3)
    assert visited(world) == []
    assert abs(charged_beyond_the_truth(world)) < 5
    assert "relocated" in world.health("a").text
    world.run_to_end()
    assert visited(world) == ["km1", "km2", "km3"]


def test_an_impossible_velocity_does_not_stretch_the_lead_in(world):
    report_wrong(world, 0.9, speed=670_000)
    world.run(0.4)
    world.request_plan()
    world.run(3)
    assert "ignored a velocity" in world.health("a").text
    assert (len(world.plans), len(tour_of(world).targets)) == (2, 3)


@pytest.mark.parametrize("jump", [-88, 400])
def test_a_jump_of_the_clock_is_not_charged_and_hides_no_silence(world, jump):
    world.clock_offset += jump
    world.run(8)
    assert abs(charged_beyond_the_truth(world)) < 5
    assert (len(world.plans) == 2) == (jump < 0)
    world.radios["a"].down_until = world.time + 60
    world.run(7)
    assert world.health("a").level is Level.ERROR


@pytest.mark.parametrize("seconds", [2, 3, 5])
def test_a_position_that_is_wrong_for_some_seconds_does_not_change_the_path(world, seconds):
    report_wrong(world, seconds, y=300)
    world.run(15)
    assert len(world.plans) == 1
    assert abs(charged_beyond_the_truth(world)) < 5
