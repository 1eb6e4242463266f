"""No target is left out without a true reason, however little time there is."""

import math
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
import shapely
from support.flight import assert_flyable, random_scenario
from support.zones import zoned_scenario

from ras_planner import Scenario, Target, Vehicle, Zone, plan


def already_cancelled():
    cancel = Event()
    cancel.set()
    return {"cancel": cancel}


HURRIES = [already_cancelled(), {"time_limit": 1e-6}, {"time_limit": 0.02}, {"iterations": 0}]


def each_for_one_vehicle(scenario, rng):
    names = [vehicle.id for vehicle in scenario.vehicles]
    targets = [replace(t, vehicles=[str(rng.choice(names))]) for t in scenario.targets]
    return replace(scenario, targets=targets)


@pytest.mark.parametrize("hurry", HURRIES)
def test_two_thousand_targets_each_for_one_of_twenty_vehicles_are_all_assigned(hurry):
    base = random_scenario(0, 20, 0, side=20_000, radius=100)
    rng = np.random.default_rng(0)
    targets = [Target(f"t{i}", *xy) for i, xy in enumerate(rng.uniform(0, 20_000, (2000, 2)))]
    assert plan(each_for_one_vehicle(replace(base, targets=targets), rng), **hurry).unassigned == ()


def constrained(seed):
    rng = np.random.default_rng(seed)
    scenario = zoned_scenario(seed) if seed % 2 else random_scenario(seed, 4, 700, 3000, radius=20)
    ranges = [None, 1e7, rng.uniform(1500, 4000), rng.uniform(4000, 15_000)]
    fleet = [replace(v, max_range=ranges[rng.integers(4)]) for v in scenario.vehicles]
    targets = [replace(t, priority=rng.integers(3)) for t in scenario.targets]
    scenario = replace(scenario, vehicles=fleet, targets=targets)
    return each_for_one_vehicle(scenario, rng) if seed % 3 else scenario


def room_to_nearest_zone(scenario, target):
    point = shapely.Point(target.x, target.y)
    room = [
        point.distance(shapely.Point(zone.center)) - zone.radius
        if zone.radius
        else point.distance(shapely.Polygon(zone.polygon))
        for zone in scenario.keep_out
    ]
    if fence := scenario.geofence:
        room.append(
            fence.radius - point.distance(shapely.Point(fence.center))
            if fence.radius
            else point.distance(shapely.Polygon(fence.polygon).boundary)
        )
    return min(room, default=math.inf)


def is_true(code, target, scenario, result):
    flights = [
        (vehicle, tour, 2 * math.dist((vehicle.x, vehicle.y), (target.x, target.y)))
        for vehicle, tour in zip(scenario.vehicles, result.tours, strict=True)
        if vehicle.id in (target.vehicles or [vehicle.id])
    ]
    if code == "in_zone":
        return room_to_nearest_zone(scenario, target) <= scenario.clearance + 0.5
    if code == "beyond_range":
        return all(v.max_range < round_trip for v, _, round_trip in flights)
    if code == "no_path":  # Then the zones shut it out for a vehicle with nothing else to do.
        alone = [
            Scenario([replace(v, max_range=None)], [replace(target, vehicles=None)])
            for v, *_ in flights
        ]
        zones = {name: getattr(scenario, name) for name in ("keep_out", "geofence", "clearance")}
        return all(plan(replace(each, **zones), iterations=0).unassigned for each in alone)
    assert code == "no_room"
    # No vehicle could make a trip of its own to it after its tour, with room for any turns.
    detours = 3 if scenario.has_zones else 1
    return all(
        (v.max_range or math.inf) - tour.length < detours * (trip + 4 * math.pi * v.turn_radius)
        or plan(
            replace(
                scenario,
                vehicles=[replace(v, max_range=None)],
                targets=[replace(target, vehicles=None)],
            ),
            iterations=0,
        ).unassigned
        for v, tour, trip in flights
    )


@pytest.mark.parametrize("seed", range(24))
def test_every_reason_is_true_at_any_time_limit(seed):
    scenario = constrained(seed)
    targets = {target.id: target for target in scenario.targets}
    result = plan(scenario, objective=["total", "makespan"][seed // 12], **HURRIES[seed // 2 % 4])
    assert_flyable(scenario, result)
    untrue = [
        left
        for left in result.unassigned
        if not is_true(left.reason.code, targets[left.id], scenario, result)
    ]
    assert untrue == []


def test_a_target_too_far_for_the_only_vehicle_allowed_there_is_beyond_range():
    fleet = [Vehicle("short", 0, 0, 0, 50, max_range=900), Vehicle("long", 0, 0, 0, 50)]
    (left,) = plan(Scenario(fleet, [Target("t", 500, 0, vehicles=["short"])])).unassigned
    assert left.reason.code == "beyond_range"


def test_a_search_that_is_cut_short_with_targets_left_over_says_so():
    fleet = [Vehicle("a", 0, 0, 0, 50, max_range=2600)]
    scenario = Scenario(fleet, [Target("east", 1000, 0), Target("west", -1000, 0)])
    assert "not_refined" in {w.code for w in plan(scenario, **already_cancelled()).warnings}
    assert "not_refined" not in {w.code for w in plan(scenario, iterations=50).warnings}


def test_agents_say_that_only_a_targets_own_vehicle_was_tried():
    outer, inner = (shapely.box(-s, -s, s, s).exterior.coords[:-1] for s in (500, 450))
    fleet = [Vehicle("inside", 0, 0, 0, 50), Vehicle("outside", 3000, 0, 0, 50)]
    scenario = Scenario(fleet, [Target("t", 700, 0)], keep_out=[Zone("wall", outer, holes=[inner])])
    assert plan(scenario, "mva").unassigned == ()
    (left,) = plan(scenario, "decentralized").unassigned
    assert "its own vehicle" in left.reason
