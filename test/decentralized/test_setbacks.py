"""Missions with agents alone that meet new zones, short ranges, lost quorums and restarts."""

import math

import numpy as np
import pytest
from support.missions.agents import RADIUS, AgentWorld, passes, under_way
from support.missions.judge import TRACKING, room

from ras_planner import Scenario, Target, Vehicle, Zone
from ras_planner.decentralized.messages import Request
from ras_planner.mission.control import Level
from ras_planner.mission.onboard.leftovers import MOST_NAMED
from ras_planner.model import Code
from ras_planner.planning.certify import as_shares

WEST = [Target("w1", 0, 350), Target("w2", -100, 750)]
EAST = [Target("e1", 800, 350), Target("e2", 700, 800)]


def fleet(*ranges):
    """Vehicles a, b, c... 800 m apart from west to east, heading north."""
    return [
        Vehicle("abc"[i], 800 * i, 0, math.pi / 2, RADIUS, speed=20, max_range=max_range)
        for i, max_range in enumerate(ranges)
    ]


def launched(ranges=(None, None), targets=(*WEST, *EAST), seconds=2, **options):
    return under_way(Scenario(fleet(*ranges), targets), seconds, **options)


def logged(world, level, words):
    return [text for each, text in world.logs if each is level and words in text]


def is_kept_out(world, name, zone):
    return room(zone, np.array(world.tracks[name]), False).min() > -TRACKING


def ahead_of(world, name, metres, radius):
    x, y = world.tracks[name][-1]
    return Zone(f"before {name}", center=(x, y + metres + radius), radius=radius)


@pytest.mark.parametrize("rival", [False, True])
def test_a_zone_on_one_agent_reaches_the_others_at_once(rival):
    world = launched()
    zone = ahead_of(world, "b", 125, 60)
    if rival:  # Its round has the greater id, and lacks the zone.
        world.agents["b"].propose(Request())
    world.reconfigure(["a"], keep_out=[zone])
    world.run(30)
    assert is_kept_out(world, "b", zone)
    assert len(world.rounds) == 2 + rival


def test_a_zone_that_is_withdrawn_during_its_round_does_not_live_on():
    world = launched()
    world.reconfigure(["a"], keep_out=[Zone("brief", center=(700, 800), radius=30)])
    assert world.run(1, lambda: world.agents["a"].active_round)
    world.reconfigure(["a"], keep_out=[])
    world.run(5)
    assert "e2" in world.paths["b"][-1][1].targets


def test_a_zone_that_is_moved_on_one_agent_after_another_fails_no_round():
    world = launched()
    world.reconfigure(keep_out=[Zone("z", center=(400, 0), radius=30)])
    world.run(2)
    moved = Zone("z", center=(800, 250), radius=30)
    world.reconfigure(["a"], keep_out=[moved])
    world.run(2)
    assert len(world.rounds) == 3
    world.reconfigure(["b"], keep_out=[moved])
    world.run(20)
    assert is_kept_out(world, "b", moved)


def test_a_takeover_passes_over_a_vehicle_that_lacks_the_range():
    world = launched((None, None, 400), [WEST[0], Target("e", 1190, 500), Target("f", 1150, 300)])
    world.silent.add("b")
    world.frozen.add("b")
    world.run(12)
    world.set_targets([*world.targets, Target("near c", 1600, 400)])
    world.run_to_end()
    assert dict(world.visits) == {"w1": "a", "e": "a", "f": "a", "near c": "a"}
    assert logged(world, Level.WARN, "c leaves out target 'near c': it is beyond the max_range")


def test_what_a_cut_in_range_drops_goes_to_another_vehicle():
    world = launched()
    world.reconfigure(["a"], vehicles=fleet(1000, None))
    world.run_to_end()
    assert dict(world.visits) == {"w1": "a", "w2": "b", "e1": "b", "e2": "b"}


def test_a_target_that_zones_bar_to_its_vehicle_goes_to_another():
    wall = Zone("wall", [(300, -900), (320, -900), (320, 1900), (300, 1900)])
    fence = Zone("fence", [(-500, -500), (1300, -500), (1300, 1200), (-500, 1200)])
    targets = [Target("across", 480, 100), Target("w", 150, 100)]
    world = AgentWorld(Scenario(fleet(None, None), targets, keep_out=[wall], geofence=fence))
    world.run_to_end()
    assert dict(world.visits) == {"across": "b", "w": "a"}
    assert logged(world, Level.WARN, "a leaves out target 'across': its own vehicle found no path")


def test_rounds_stop_once_all_have_declined_and_begin_again_with_more_range():
    world = launched((2500, 2500, 2500), chain=True)
    world.set_targets([*world.targets, Target("far", 0, 1500)])
    world.run_to_end()
    assert len(world.rounds) == 5
    assert len(logged(world, Level.WARN, "'far'")) == 4
    assert len(logged(world, Level.WARN, "every other vehicle in the round has declined")) == 1
    world.reconfigure(["b"], vehicles=fleet(2500, None, 2500))
    world.run_to_end()
    assert dict(world.visits)["far"] == "b"


def test_a_fleet_that_has_landed_lists_what_is_out_of_range_and_says_why():
    world = launched((2500, 2500), auto_replan=False)
    world.run_to_end()
    world.set_targets([Target(f"far{i}", -200 * i, 1500) for i in range(MOST_NAMED + 3)])
    unassigned = as_shares(world.call("b").unassigned, vehicles=2)
    assert len(unassigned) == MOST_NAMED + 3
    assert {left.reason.code for left in unassigned} == {Code.BEYOND_RANGE}
    assert all("max_range of its own vehicle" in left.reason for left in unassigned)
    assert len(logged(world, Level.WARN, "leaves out target 'far")) == MOST_NAMED
    assert logged(world, Level.WARN, "leaves out 3 more targets")
    assert not logged(world, Level.WARN, "offered")


@pytest.mark.parametrize(("auto_replan", "dry_run"), [(True, False), (False, False), (True, True)])
def test_the_called_agent_keeps_the_zones_of_a_round_that_has_no_quorum(auto_replan, dry_run):
    world = launched((None, None, None), auto_replan=auto_replan)
    world.connect([("b", "c")])
    zones = (ahead_of(world, "a", 190, 25), Zone("over e2", center=(700, 800), radius=30))
    failure = world.call("a", Request(keep_out=zones, dry_run=dry_run))
    assert "quorum" in failure.text
    assert ("keeps to the request's zones" in failure.text) != dry_run
    world.run(8)
    world.connect(None)
    world.run(40)
    assert is_kept_out(world, "a", zones[0]) != dry_run
    assert is_kept_out(world, "b", zones[1]) == (auto_replan and not dry_run)


def test_a_restarted_agent_counts_the_visits_on_its_old_path():
    world = launched(auto_replan=False)
    world.boot("b")
    assert world.run(60, lambda: {"e1", "e2"} <= dict(world.visits).keys())
    assert world.call("a").tours[1].targets == ()
    assert len(world.visits) == len(dict(world.visits))


@pytest.mark.parametrize("short_by", [25, 50, 70])
def test_the_first_path_after_a_restart_takes_a_target_just_ahead_with_no_circle(short_by):
    world = launched(targets=EAST, auto_replan=False)
    world.boot("b")
    assert world.run(60, lambda: math.dist(world.tracks["b"][-1], (800, 350)) < short_by)
    world.call("a")
    world.run(25)
    assert "e1" in world.paths["b"][-1][1].targets
    assert passes(world.tracks["b"], EAST[0], 10) == 1


def test_an_agent_that_restarts_alone_names_the_silent():
    world = launched()
    world.kill("b")
    world.boot("a")
    world.run(1)
    assert "b is silent" in world.call("a").text


def test_a_reset_in_flight_warns_of_homes_in_the_air():
    world = launched()
    world.agents["a"].logbooks.reset()
    world.run(2)
    assert sorted(text[0] for text in logged(world, Level.WARN, "in the air")) == ["a", "b"]


def test_a_vehicle_that_waits_outside_a_zone_over_its_home_is_left_there():
    world = launched(seconds=12)
    world.reconfigure(keep_out=[Zone("home", center=(800, 0), radius=100)])
    world.run_to_end()
    world.call("b")
    assert world.paths["b"][-1][1].length == 0
