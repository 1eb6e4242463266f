"""Sorties, wind and terrain, from the planner through the link to models of the autopilots."""

from dataclasses import replace

import numpy as np
import pytest
from support.links.site import said, visited, world_at
from support.links.world import LinkedWorld, linked_setup
from support.terrain import ORIGIN, Hills

from ras_planner import Scenario, Target, Vehicle, Zone
from ras_planner.mission.control import Level
from ras_planner.mission.holding import FlightStage

CRAFT = Vehicle("a", 0, 0, 0, 80, speed=20)


def track_of(world, until):
    """Fly on, and return rows of (time, x, y, z) as the autopilot reported them."""
    rows = []

    def note():
        rows.append(world.control.contacts.latest("a")[:4])
        return until()

    assert world.run(1500, note), said(world.fleet["a"])
    return np.array(rows)


def test_each_sortie_is_a_mission_of_its_own():
    craft = replace(CRAFT, max_range=8500, turnaround=20)
    targets = [Target("east", 1500, 0), Target("west", -1500, 0)]
    world = LinkedWorld(linked_setup(Scenario([craft], targets, origin=ORIGIN)), "px4")
    assert world.run(1500, world.has_ended), said(world.fleet["a"])
    assert (visited(world), len(world.renewals["a"])) == (["east", "west"], 1)
    assert said(world.fleet["a"]).count("is started") == 2


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_a_mission_over_hills_is_held_and_replaced_at_a_safe_height(autopilot, tmp_path):
    hills = Hills([(2200, 0, 70, 700), (2200, 1400, 110, 600)], tmp_path / "hills.tif")
    targets = [Target("t1", 1200, 0), Target("t2", 3400, 0)]
    scenario = Scenario([CRAFT], targets, clearance=20, **hills.settings)
    world = LinkedWorld(linked_setup(scenario), autopilot)
    assert world.run(400, lambda: visited(world))
    zone = Zone("sudden", center=(1800, 0), radius=120)
    world.reconfigure(keep_out=[zone])
    world.update_targets(add=[Target("top", 2200, 1400)])
    track = track_of(world, lambda: len(visited(world)) == 3)
    assert "leaves its hold" in said(world.fleet["a"])
    assert np.hypot(*(track[:, 1:3] - zone.center).T).min() > zone.radius
    above_ground = hills.clearances(np.vstack([(0, 0, 0, 100), track]))
    assert above_ground.min() > 50
    assert above_ground[-1] > 95


def test_a_mission_in_the_air_keeps_its_turns_and_says_when_the_wind_is_too_strong_for_them():
    world, vehicle = world_at("touring", "px4")
    hear = world.control.contacts.on_wind
    world.control.contacts.on_wind = lambda name, _: hear(name, (6.0, 0.0))
    world.run(20)
    level, text = world.health("a")
    assert (level, "too tight for a wind of 6.0 m/s" in text) == (Level.ERROR, True)
    assert world.run(300, world.is_settled)
    holding = vehicle.link.holding()
    assert (holding.stage, holding.plan_id) == (FlightStage.TOURING, world.mission.published.id)
    assert holding.tour.turn_radius == pytest.approx(80)
