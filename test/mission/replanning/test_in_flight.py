import math

import pytest
from support.missions.trials import (
    EAST,
    codes,
    crowded_square,
    flown_with_replans,
    flying,
    tour_of,
    vehicle,
    visited,
)
from support.missions.world import Setup, World

from ras_planner import Scenario, Target, Vehicle
from ras_planner.mission import dispatch
from ras_planner.mission.replanning.in_flight import without_vehicles
from ras_planner.model import Trajectory


@pytest.mark.parametrize("seed", range(2))
def test_replanning_with_nothing_changed_never_lengthens_the_flight(seed):
    once, often = (
        flown_with_replans(World(Setup(crowded_square(seed))), every) for every in (math.inf, 35)
    )
    assert len(often.plans) > 8
    assert often.flown("a") <= once.flown("a") + 1
    assert visited(often) == visited(once)


@pytest.mark.parametrize("algorithm", ["refine", "mva", "decentralized"])
def test_a_vehicle_that_a_change_does_not_concern_keeps_its_path(algorithm):
    fleet = [vehicle(), vehicle("b", 0, 9000)]
    targets = [*EAST, Target("north", 1000, 9500)]
    world = flying(Scenario(fleet, targets), 20, algorithm=algorithm)
    old = Trajectory(tour_of(world))
    world.update_targets(add=[Target("new", 500, 9900)])
    world.run(8)
    new = Trajectory(tour_of(world))
    assert "new" in tour_of(world, "b").targets
    for distance in range(0, int(new.length), 100):
        same = old.pose_at(old.length - new.length + distance)
        assert new.pose_at(distance)[:2] == pytest.approx(same[:2], abs=1e-6)


def test_the_whole_published_plan_is_checked_for_separation():
    """Two fly head-on at one altitude, and one is sent home for want of range."""
    east = vehicle(home=(4000, 0), altitude=100, max_range=9000)
    west = Vehicle("b", 4000, 0, math.pi, 70, speed=20, home=(0, 0), altitude=100)
    world = flying(Scenario([east, west], [Target("t", 500, 0)]), 10)
    assert "close_pass" in codes(world)
    world.reconfigure(vehicles=[vehicle(home=(4000, 0), altitude=100, max_range=900), west])
    world.run(8)
    assert {"close_pass", "over_range"} <= codes(world)


def test_a_target_visited_during_planning_is_struck_and_the_path_kept():
    world = flying(Scenario([vehicle()], EAST), 49.5)
    attempt = dispatch.attempt(world.control, dispatch.automatic_request(world.control))
    draft = attempt.solve()
    struck = draft.without_targets({"km1"}).plan.tours[0]
    assert struck.segments == draft.plan.tours[0].segments
    assert sorted(struck.targets) == ["km2", "km3"]


def test_targets_that_only_an_absent_vehicle_may_visit_are_unassigned():
    allowed = {"any": None, "own": ["a"], "shared": ["a", "b"]}
    targets = [Target(name, 0, 0, vehicles=names) for name, names in allowed.items()]
    kept, stranded = without_vehicles(targets, ["a"], "silent")
    assert [(t.id, t.vehicles) for t in kept] == [("any", None), ("shared", ("b",))]
    assert stranded == [("own", "every allowed vehicle (a) is silent")]
