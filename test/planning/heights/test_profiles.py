"""Tours over generated terrain, judged by sampling of the tests' own."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.flight import assert_clear, assert_flyable
from support.heights import Dem, assert_legal, judge, line_of_tour
from support.terrain import ORIGIN, hills, ramp, write_terrain

from ras_planner import Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.errors import InfeasibleError, UnsupportedError
from ras_planner.model import Algorithm, Code, Trajectory
from ras_planner.model.notices import code_of
from ras_planner.model.trajectory import joined
from ras_planner.planning import replan
from ras_planner.planning.certify import certify
from ras_planner.planning.final_check import first_fault
from ras_planner.planning.heights.binding import lifted_zones
from ras_planner.planning.options import Options
from ras_planner.terrain import TerrainError

VEHICLE = Vehicle("a", 0, 0, 0, 50, speed=20)
MVA = Options.named("mva", "total")


@pytest.fixture(scope="module")
def rolling(tmp_path_factory):
    return write_terrain(tmp_path_factory.mktemp("dem") / "hills.tif", hills(1), cell=30)


@pytest.fixture(scope="module")
def scarp(tmp_path_factory):
    """A target on a plateau 300 m up, behind a slope that is twice as steep as the climb."""
    path = write_terrain(tmp_path_factory.mktemp("dem") / "scarp.tif", ramp(1500, 0.3, 300))
    return Scenario([VEHICLE], [Target("t", 3200, 0)], terrain=path, origin=ORIGIN, altitude=60)


def quick(scenario, algorithm="mva", objective="total"):
    return plan(scenario, algorithm, objective, iterations=500)


def judged(scenario, tour):
    verdict = judge(scenario, Dem(scenario.terrain[0], ORIGIN), line_of_tour(tour), tour.altitude)
    assert_legal(scenario, verdict, tour.altitude)
    assert (tour.profile[0][0], tour.profile[-1][0]) == (0, pytest.approx(tour.length))
    return verdict


def circles(tour):
    return sum(kind != "S" and length > 6.28 * tour.turn_radius for kind, length in tour.segments)


def codes(result):
    return list(map(code_of, result.warnings))


@pytest.mark.parametrize("seed", range(8))
def test_every_algorithm_stays_its_altitude_above_the_ground_and_little_more(rolling, seed):
    rng = np.random.default_rng(seed)
    scenario = Scenario(
        [replace(VEHICLE, max_climb_rate=rng.uniform(1.5, 4), max_sink_rate=rng.uniform(1, 3))],
        [Target(f"t{i}", *place) for i, place in enumerate(rng.uniform(-3000, 3000, (4, 2)))],
        keep_out=[Zone("z", center=(1200, 600), radius=300)],
        clearance=rng.choice([0, 60]),
        wind=Wind(9, rng.uniform(0, 360)) if seed > 3 else None,
        terrain=rolling,
        origin=ORIGIN,
    )
    result = quick(scenario, list(Algorithm)[seed % 4].value)
    assert_flyable(scenario, result)
    assert judged(scenario, result.tours[0]).above_lowest < 10


def test_with_no_ceiling_it_starts_the_climb_earlier(scarp):
    (tour,) = quick(scarp).tours
    judged(scarp, tour)
    assert tour.length == quick(replace(scarp, terrain=None)).total_length
    assert np.interp(1000, *np.transpose(tour.profile)) == pytest.approx(635, abs=8)
    assert Trajectory(tour).heights_at(3200) == pytest.approx(360, abs=5)


@pytest.mark.parametrize("wind", [None, Wind(4, 250)])
def test_under_a_ceiling_it_circles_clear_of_the_zones(scarp, wind):
    beside = [Zone("north", [(1400, 30), (2100, 30), (2100, 400), (1400, 400)])]
    scenario = replace(scarp, ceiling=150, keep_out=beside, wind=wind)
    result = quick(scenario)
    (tour,) = result.tours
    assert_flyable(scenario, result)
    judged(scenario, tour)
    assert 4 <= circles(tour) <= 14
    assert result.guarantee is None
    assert certify(scenario, Algorithm.MVA, result.tours).tours == result.tours


def test_circles_count_against_the_range(scarp):
    far = replace(scarp, ceiling=150, targets=[*scarp.targets, Target("near", 900, 300)])
    short = replace(far, vehicles=[replace(VEHICLE, max_range=7500)])
    assert not quick(replace(short, ceiling=None), "refine").unassigned
    result = quick(short, "refine")
    assert_flyable(short, result)
    assert [(left.id, code_of(left.reason)) for left in result.unassigned] == [("t", Code.NO_ROOM)]
    with pytest.raises(UnsupportedError, match="what circles over the terrain leave"):
        quick(short)


def test_a_sortie_waits_for_the_circles_of_the_one_before(scarp):
    targets = [Target("t", 3000, 3000), Target("u", 3000, -3000)]
    vehicle = replace(VEHICLE, max_range=12_000, turnaround=60)
    scenario = replace(scarp, vehicles=[vehicle], targets=targets, ceiling=150)
    result = quick(scenario, "refine")
    assert_flyable(scenario, result)
    first, second = result.tours
    assert circles(first)
    assert second.departure == pytest.approx(first.duration + 60)
    judged(scenario, second)


def test_where_nothing_fits_under_the_ceiling_the_place_is_given(scarp):
    with pytest.raises(InfeasibleError, match=r"'a' has no profile .* at 46\.\d+, 8\.5[23]\d+"):
        quick(replace(scarp, ceiling=75))


def test_level_ground_needs_no_room_under_the_ceiling(scarp):
    (tour,) = quick(replace(scarp, targets=[Target("t", 900, 0)], ceiling=60)).tours
    assert [height for _, height in tour.profile] == [560, 560]


def test_an_idle_vehicle_has_a_profile_and_a_track_beyond_the_data_is_refused(scarp):
    assert quick(replace(scarp, targets=())).tours[0].profile == ((0, 560),)
    with pytest.raises(TerrainError, match=r"46\.4\d+, 8\.55\d+ is outside"):
        quick(replace(scarp, targets=[Target("t", 4500, 0)]))


def test_floors_count_from_the_ground_and_bind_where_the_climb_reaches_them(scarp):
    def zone(name, x, **limits):
        return Zone(name, center=(x, 0), radius=150, **limits)

    zones = [
        zone("plain", 1300, floor=150),  # It is passed at over 200 m, on the way down.
        zone("plateau", 2800, floor=150),
        zone("airway", 2300, floor_amsl=800),
        zone("above all", 600, floor_amsl=1500),
    ]
    scenario = replace(scarp, keep_out=zones)
    (tour,) = quick(scenario).tours
    judged(scenario, tour)
    assert_clear(replace(scenario, keep_out=[zones[0], zones[2]]), tour)
    assert lifted_zones(scenario, [tour]).keys() >= {"above all"}
    assert not lifted_zones(scenario, [tour]).keys() & {"plain", "airway"}
    only = replace(scarp, keep_out=zones[1::2])
    assert quick(only).total_length == quick(scarp).total_length


def test_under_a_floor_that_covers_the_site_it_circles_or_says_why_it_cannot(scarp):
    def under(**limits):
        return replace(scarp, keep_out=[Zone("sky", center=(0, 0), radius=9000, **limits)])

    (tour,) = quick(under(floor=170)).tours
    assert circles(tour)
    assert judged(scarp, tour).most_height <= 155.1
    with pytest.raises(InfeasibleError, match="the floor of zone 'sky' at 46"):
        quick(under(floor=90))
    with pytest.raises(InfeasibleError, match=r"the floor of zone 'sky' at 46\.5\d+, 8\.529"):
        quick(under(floor_amsl=800))


def test_separation_counts_from_sea_level(scarp):
    """Each is 20 m above the other's layer, but the lower one is still sinking from the plateau."""
    down = Vehicle("down", 2700, 0, math.pi, 50, home=(-1000, 0), altitude=60)
    across = Vehicle("across", 1000, -1700, math.pi / 2, 50, home=(1000, 1700), altitude=215)
    scenario = replace(scarp, vehicles=[down, across], targets=())
    assert Code.CLOSE_PASS in codes(quick(scenario))
    assert Code.CLOSE_PASS not in codes(quick(replace(scenario, terrain=None)))


def test_a_replan_begins_at_the_height_that_the_vehicle_has(scarp):
    flying = replace(VEHICLE, x=1200, home=(0, 0), height=62)
    scenario = replace(scarp, vehicles=[flying])
    tours, _ = replan(scenario, MVA, {})
    result = certify(scenario, Algorithm.MVA, tours, airborne={"a"})
    (tour,) = result.tours
    assert (tour.profile[0], tour.segments) == ((0, 562), tours[0].segments)
    assert circles(tour)
    assert Code.TOO_LOW not in codes(result)
    judged(scenario, tour)


def test_a_replan_from_anywhere_on_a_profile_adds_no_circle(scarp):
    (tour,) = quick(scarp).tours
    for distance in (700, 1700, 4500):
        before, rest = Trajectory(tour).split(distance)
        assert np.interp(3000, *np.transpose(joined(before, rest).profile)) == pytest.approx(
            np.interp(3000, *np.transpose(tour.profile))
        )
        flying = Vehicle("a", *rest.start, 50, home=(0, 0), height=rest.heights[0][1])
        scenario = replace(scarp, vehicles=[flying], targets=scarp.targets[: len(rest.targets)])
        assert not circles(replan(scenario, MVA, {"a": rest})[0][0])


def test_a_tour_that_is_being_flown_into_a_hill_is_kept_with_a_warning(scarp):
    scenario = replace(scarp, vehicles=[replace(VEHICLE, x=1200, home=(0, 0), height=62)])
    tours = quick(replace(scenario, terrain=None)).tours
    result = certify(scenario, Algorithm.MVA, tours, airborne={"a"})
    assert result.tours[0].segments == tours[0].segments
    assert Code.TOO_LOW in codes(result)


def test_a_replan_leaves_out_a_target_that_the_ceiling_shuts_off(scarp):
    targets = [*scarp.targets, Target("near", 900, 300)]
    flying = replace(VEHICLE, x=300, home=(0, 0), height=60)
    (tour,), (left,) = replan(
        replace(scarp, vehicles=[flying], targets=targets, ceiling=75), MVA, {}
    )
    assert (tour.targets, left.id) == (("near",), "t")
    assert "under the ceiling" in left.reason


def test_the_final_check_samples_the_ground_itself(scarp):
    (tour,) = quick(scarp).tours

    def fault(profile, **changes):
        return first_fault(replace(scarp, **changes), [replace(tour, profile=tuple(profile))])

    end = tour.length
    assert fault(tour.profile) is None
    assert "no profile" in fault(())
    assert "too low at 46." in fault((d, z - 6) for d, z in tour.profile)
    assert "too low" in fault(tour.profile, clearance=200)
    assert "above the ceiling" in fault(tour.profile, ceiling=150)
    assert "climbs faster" in fault([(0, 560), (1000, 900), (end, 900)])
    assert "sinks faster" in fault([(0, 900), (end - 1000, 900), (end, 560)])


@pytest.mark.parametrize("turnaround", [None, 60])
def test_a_summit_that_is_out_of_range_costs_no_target_on_level_ground(scarp, turnaround):
    vehicle = replace(VEHICLE, max_range=7500, turnaround=turnaround)
    targets = [*scarp.targets, Target("level", -3500, 0)]
    scenario = replace(scarp, vehicles=[vehicle], targets=targets, ceiling=150)
    result = quick(scenario, "refine")
    assert [(left.id, code_of(left.reason)) for left in result.unassigned] == [("t", Code.NO_ROOM)]
    assert_flyable(scenario, result)

    options = Options.named("refine", "total", iterations=100)
    tours, unassigned = replan(scenario, options, {"a": result.tours[0]})
    assert ([t.targets for t in tours], [left.id for left in unassigned]) == ([("level",)], ["t"])


@pytest.mark.parametrize("height", [0, 5])
def test_a_vehicle_that_has_just_left_the_ground_climbs_at_once(scarp, height):
    scenario = replace(scarp, vehicles=[replace(VEHICLE, height=height)])
    scenario = replace(scenario, targets=[Target("t", 1000, 0)])
    heights = np.interp([0, 100, 500], *np.transpose(quick(scenario).tours[0].heights))
    assert heights[0] == pytest.approx(height)
    assert heights[1] > 10
    assert heights[2] >= 60 - 1e-6


def test_a_refusal_says_that_the_ceiling_is_the_geofences(scarp):
    fence = Zone("fence", center=(0, 0), radius=4500, ceiling_amsl=700)
    with pytest.raises(InfeasibleError, match="under the geofence's ceiling"):
        quick(replace(scarp, geofence=fence))
