"""Zones with floors and ceilings, over flat ground."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.autopilot_flights import ORIGIN

from ras_planner import Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.errors import InfeasibleError
from ras_planner.flight.check import flight_fault
from ras_planner.flight.whole import whole_flight
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.model import Code, Trajectory
from ras_planner.model.notices import code_of
from ras_planner.model.shapes import common_fence
from ras_planner.planning import replan
from ras_planner.planning.final_check import first_fault
from ras_planner.planning.heights.binding import lifted_zones, with_binding_zones
from ras_planner.planning.options import Options

OPEN = Scenario([Vehicle("a", 0, 0, 0, 60)], [Target("t", 4000, 0)], origin=ORIGIN)


def with_zone(x=2000, radius=200, scenario=OPEN, **limits):
    return replace(scenario, keep_out=[Zone("z", center=(x, 0), radius=radius, **limits)])


def crosses(scenario, tour):
    (zone,) = scenario.keep_out
    line = shapely.LineString(Trajectory(tour).polyline().points)
    return line.distance(shapely.Point(zone.center)) < zone.radius


def quick(scenario, algorithm="mva"):
    return plan(scenario, algorithm, iterations=300)


@pytest.mark.parametrize("algorithm", ["refine", "mva", "sva", "decentralized"])
@pytest.mark.parametrize(
    ("limits", "binds"),
    [
        ({"floor": 120}, False),
        ({"floor": 110}, True),
        ({"ceiling": 80}, False),
        ({"ceiling": 90}, True),
        ({"floor": 50, "ceiling": 900}, True),
        ({"floor_amsl": 420}, False),
        ({"floor_amsl": 400}, True),
        ({"ceiling_amsl": 380}, False),
    ],
)
def test_a_zone_binds_only_a_flight_between_its_floor_and_ceiling(algorithm, limits, binds):
    scenario = replace(with_zone(**limits), elevation=300)
    assert crosses(scenario, quick(scenario, algorithm).tours[0]) != binds


def test_a_low_zone_binds_where_the_flight_climbs_or_lands():
    near = with_zone(x=450, radius=50, ceiling=40)
    assert not crosses(near, quick(near).tours[0])
    one_way = replace(OPEN, vehicles=[replace(OPEN.vehicles[0], home=(6000, 0))])
    assert lifted_zones(with_zone(x=5600, radius=50, ceiling=40, scenario=one_way)) == {}
    assert "over" in lifted_zones(with_zone(x=3000, ceiling=40, scenario=one_way))["z"]


def test_wind_and_a_slow_climb_carry_the_low_part_further():
    scenario = with_zone(x=1100, ceiling=60)
    assert lifted_zones(scenario)
    assert not lifted_zones(replace(scenario, wind=Wind(9, 270)))
    assert not lifted_zones(
        replace(scenario, vehicles=[replace(OPEN.vehicles[0], max_climb_rate=1)])
    )


def test_the_highest_layer_decides_on_a_floor():
    fleet = [Vehicle(name, 0, 0, 0, 60) for name in "abc"]
    scenario = with_zone(floor=150)
    assert lifted_zones(replace(scenario, vehicles=fleet[:2]))
    assert not lifted_zones(replace(scenario, vehicles=fleet))
    assert Code.BINDS_FLEET in map(code_of, quick(replace(scenario, vehicles=fleet)).warnings)
    with pytest.raises(InfeasibleError, match=r"'a' starts inside .* not all of it \(c\)"):
        quick(replace(with_zone(x=0, floor=150), vehicles=fleet))


def test_a_base_and_targets_may_lie_under_a_high_floor():
    scenario = replace(with_zone(x=0, radius=9000, floor_amsl=2900), elevation=300)
    result = quick(scenario)
    assert (result.unassigned, result.total_length) == ((), quick(OPEN).total_length)
    assert tour_mission(scenario, result.tours[0], AUTOPILOTS["px4"]).fence == []


def test_without_an_elevation_the_zone_holds_and_the_message_says_what_would_lift_it():
    with pytest.raises(InfeasibleError, match=r"starts inside .*'z' holds.*--elevation"):
        quick(with_zone(x=0, radius=9000, floor_amsl=2900))
    scenario = with_zone(floor_amsl=2900)
    result = quick(scenario)
    assert not crosses(scenario, result.tours[0])
    (warning,) = (each for each in result.warnings if code_of(each) is Code.NO_ELEVATION)
    assert "--elevation" in warning
    assert tour_mission(scenario, result.tours[0], AUTOPILOTS["px4"]).fence


def test_no_elevation_is_asked_for_where_none_would_help():
    result = quick(with_zone(floor=0, ceiling_amsl=20_000))
    assert Code.NO_ELEVATION not in map(code_of, result.warnings)


def test_a_vehicle_in_the_air_is_replanned_over_a_low_zone_beneath_it():
    flying = Vehicle("a", 2000, 0, 0, 60, home=(0, 0), height=100)
    scenario = with_zone(ceiling=40, scenario=replace(OPEN, vehicles=[flying]))
    (tour,), unassigned = replan(scenario, Options.named("mva", "total"), {})
    assert (tour.targets, unassigned) == (("t",), [])
    too_low = replace(scenario, vehicles=[replace(flying, height=45)])
    assert with_binding_zones(too_low).keep_out


def test_a_vehicle_above_its_altitude_is_bound_by_a_floor_until_it_has_come_down():
    high = replace(OPEN, vehicles=[Vehicle("a", 0, 0, 0, 60, height=250)])
    assert not lifted_zones(with_zone(x=600, floor=150, scenario=high))
    assert lifted_zones(with_zone(x=3000, floor=150, scenario=high))


@pytest.mark.parametrize(
    ("x", "limits"),
    [
        (2000, {"floor": 105}),
        (2000, {"ceiling": 95}),
        (2000, {"floor_amsl": 2900}),
        (350, {"ceiling": 40}),
    ],
)
def test_the_final_checks_find_a_zone_that_was_wrongly_lifted(x, limits):
    (tour,) = quick(OPEN).tours
    flight = whole_flight(OPEN, tour)
    scenario = with_zone(x=x, **limits)
    assert "breaks a zone" in first_fault(scenario, [tour])
    assert "breaks zone" in flight_fault(scenario, OPEN.vehicles[0], tour, flight)


@pytest.mark.parametrize("seed", range(8))
def test_no_whole_flight_is_ever_level_with_a_zone_that_it_is_in(seed):
    rng = np.random.default_rng(seed)
    zones = []
    for index in range(12):
        center = rng.uniform(700, 3000) * np.exp(1j * rng.uniform(-1, 1))
        limits = {"floor": rng.uniform(60, 200)} if index % 2 else {"ceiling": rng.uniform(10, 110)}
        zones.append(Zone(f"z{index}", center=(center.real, center.imag), radius=120, **limits))
    wind = Wind(6, rng.uniform(0, 360)) if seed % 2 else None
    scenario = replace(OPEN, keep_out=zones, wind=wind)
    path = Trajectory(whole_flight(scenario, quick(scenario).tours[0]).path)
    along = np.linspace(0, path.length, 4000)
    places = path.poses_at(along)[:, :2]
    for zone in zones:
        heights = path.heights_at(along)[np.hypot(*(places - zone.center).T) < zone.radius]
        assert (
            (heights < zone.floor - 14).all() if zone.floor else (heights > zone.ceiling + 14).all()
        )


def test_the_ceiling_of_a_geofence_is_stayed_under():
    fences = [Zone(f"f{top}", center=(0, 0), radius=9000, ceiling=top) for top in (90, 120)]
    assert quick(replace(OPEN, geofence=fences[1])).tours[0].targets
    with pytest.raises(InfeasibleError, match="100 m, above the ceiling of 90 m"):
        quick(replace(OPEN, geofence=common_fence(fences)))
