import math
from dataclasses import replace

import pytest
from support.flight import assert_flyable, scenario_of
from support.zones import box, zoned_scenario

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.errors import InfeasibleError

ALGORITHMS = ["mva", "refine"]


def planned(scenario, algorithm="refine", objective="total"):
    result = plan(scenario, algorithm, objective, iterations=1000)
    assert_flyable(scenario, result)
    return result


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_breaks_a_random_zone_and_refine_is_no_worse(seed):
    scenario = zoned_scenario(seed)
    mva, refined = planned(scenario, "mva"), planned(scenario)
    planned(scenario, objective="makespan")
    assert (len(refined.unassigned), refined.total_length) <= (
        len(mva.unassigned),
        mva.total_length,
    )


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "sva", "decentralized"])
def test_a_wall_is_flown_round_and_voids_the_guarantee(algorithm):
    wall = box("wall", 900, -1000, 1000, 1000)
    result = planned(scenario_of([(0, 0)], [(2000, 0)], 100, keep_out=[wall]), algorithm)
    taut = 2 * (math.hypot(900, 1000) + 100 + math.hypot(1000, 1000))
    assert not result.unassigned
    assert taut < result.total_length < 1.08 * taut
    assert result.guarantee is None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_zone_that_is_not_in_the_way_keeps_the_guarantee(algorithm):
    scenario = scenario_of([(0, 0)], [(2000, 0)], 100, keep_out=[box("far", 0, 5e3, 9, 6e3)])
    assert planned(scenario, algorithm).guarantee == 6.069


def test_a_wall_changes_who_visits():
    scenario = scenario_of([(0, 0), (3000, 0, math.pi)], [(1000, 0)], 50)
    walled = replace(scenario, keep_out=[box("wall", 500, -4000, 520, 4000)])
    assert [tour.targets for tour in planned(scenario).tours] == [("t0",), ()]
    assert [tour.targets for tour in planned(walled).tours] == [(), ("t0",)]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_target_cut_off_from_its_nearest_vehicle_goes_to_another(algorithm):
    zones = {
        "keep_out": [box("wall", 500, -2e3, 520, 2e3)],
        "geofence": box("f", -1e3, -1e3, 4e3, 1e3),
    }
    result = planned(scenario_of([(0, 0), (3000, 0)], [(1000, 0)], 50, **zones), algorithm)
    assert [tour.targets for tour in result.tours] == [(), ("t0",)]


def pocket(width):
    """A block with a slot, open to the east, whose far end is near the target at (0, 0)."""
    half = width / 2
    outer = [(2000, half), (2000, 900), (-900, 900), (-900, -900), (2000, -900), (2000, -half)]
    return Zone("block", [*outer, (-half, -half), (-half, half)])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_concave_pocket_is_entered_only_if_there_is_room_to_turn(algorithm):
    def unassigned(width):
        scenario = scenario_of([(-2000, 0)], [(0, 0), (3000, 0)], 100, keep_out=[pocket(width)])
        return planned(scenario, algorithm).unassigned

    assert not unassigned(260)
    ((name, reason),) = unassigned(180)
    assert name == "t0"
    assert "leaves again" in reason


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_barred_targets_come_back_with_the_zone_that_bars_them(algorithm):
    scenario = scenario_of(
        [(0, 0)],
        [(550, 550), (610, 550), (5000, 0), (-500, 0)],
        50,
        keep_out=[box("mast", 500, 500, 600, 600)],
        geofence=box("field", -1000, -1000, 1000, 1000),
        clearance=20,
    )
    assert dict(planned(scenario, algorithm).unassigned) == {
        "t0": "it lies inside keep-out zone 'mast'",
        "t1": "it lies within 20.25 m of keep-out zone 'mast'",
        "t2": "it lies outside the geofence 'field'",
    }


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_target_beside_a_slanting_wall_is_flown_along_it(algorithm):
    wall = Zone("wall", [(0, 1000), (3000, 1700), (3000, 2000), (0, 2000)])
    assert not planned(
        scenario_of([(0, 0)], [(1500, 1349)], 150, keep_out=[wall]), algorithm
    ).unassigned


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_winding_corridor_narrower_than_a_turn_is_followed(algorithm):
    import shapely

    lane = shapely.LineString([(0, 0), (2000, 0), (2000, 1500), (4000, 2000)]).buffer(
        70, quad_segs=2
    )
    area = shapely.union_all(
        [lane, shapely.box(-400, -300, 200, 300), shapely.box(3800, 1700, 4400, 2300)]
    )
    fence = Zone("lane", area.exterior.coords)
    assert not planned(
        scenario_of([(0, 0)], [(4100, 2000)], 100, geofence=fence), algorithm
    ).unassigned


def test_a_required_heading_and_a_range_hold_among_zones():
    vehicle = Vehicle("a", 0, 0, 0, 100, max_range=7500, home=(0, 300))
    targets = [Target("near", 2000, 0, yaw=1.0, priority=1), Target("far", 3300, 0)]
    result = planned(Scenario([vehicle], targets, keep_out=[box("wall", 900, -1500, 1000, 1500)]))
    assert [target.id for target in result.unassigned] == ["far"]


def test_a_vehicle_that_cannot_leave_stays_idle():
    scenario = scenario_of([(990, 0)], [(0, 0)], 100, geofence=box("f", -1e3, -1e3, 1e3, 1e3))
    result = planned(scenario)
    assert result.tours[0].segments == ()
    assert len(result.unassigned) == 1


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("vehicle", "message"),
    [
        (Vehicle("a", 510, 0, 0, 50), "'a' starts inside keep-out zone 'wall'"),
        (Vehicle("a", 0, 0, 0, 50, home=(0, 1e4)), "'a' has its home outside the geofence"),
        (Vehicle("a", 0, 0, 0, 50, home=(900, 0)), "'a' has no way home"),
    ],
)
def test_a_vehicle_with_no_legal_flight_is_refused_by_name(algorithm, vehicle, message):
    zones = {
        "keep_out": [box("wall", 500, -2e3, 520, 2e3)],
        "geofence": box("f", -1e3, -1e3, 1e3, 1e3),
    }
    with pytest.raises(InfeasibleError, match=message):
        plan(Scenario([vehicle], [Target("t", -300, 0)], **zones), algorithm)


def test_a_required_heading_that_does_not_fit_the_range_is_unassigned_among_zones():
    vehicle, target = Vehicle("a", 0, 0, 0, 100, max_range=2250), Target("t", 1000, 0, yaw=math.pi)
    assert planned(Scenario([vehicle], [target], keep_out=[box("far", 0, 5e3, 9, 6e3)])).unassigned


@pytest.mark.parametrize("wanted", ["left", "right"])
def test_of_two_targets_that_shut_each_other_out_the_higher_priority_is_flown(wanted):
    vehicle = Vehicle("a", 0, 0, 0, 100, home=(3000, 0))
    sides = {"left": 40, "right": -40}
    targets = [Target(name, 1500, y, priority=int(name == wanted)) for name, y in sides.items()]
    lane = box("lane", -100, -80, 3100, 80)
    assert planned(Scenario([vehicle], targets, geofence=lane)).tours[0].targets == (wanted,)
