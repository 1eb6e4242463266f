import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.autopilot_flights import BESIDE_A_HANGAR, ORIGIN
from support.surveys import box

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.errors import InputError, PlanningError
from ras_planner.flight.check import flight_fault
from ras_planner.flight.limits import range_reserve
from ras_planner.flight.whole import whole_flight
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.model import Trajectory

OPEN = Scenario(
    [Vehicle("a", 0, 0, 0, 70)], [Target("t", 1500, 300), Target("u", 900, 900)], origin=ORIGIN
)


def tour_of(scenario):
    return plan(scenario, "mva").tours[0]


@pytest.mark.parametrize("seed", range(20))
def test_any_flight_in_open_air_keeps_to_its_rates_and_its_reserve(seed):
    rng = np.random.default_rng(seed)
    climb, sink = rng.uniform(1, 6, 2)
    vehicle = Vehicle(
        "a", 0, 0, rng.uniform(0, 6), rng.uniform(30, 200), speed=rng.uniform(12, 30),
        max_climb_rate=climb, max_sink_rate=sink, home=(300, -200) if seed % 2 else None,
    )  # fmt: skip
    places = rng.uniform(-1, 1, (3, 2)) * rng.choice([100, 2000])
    targets = [Target(f"t{index}", *place) for index, place in enumerate(places)]
    scenario = Scenario([vehicle], targets, altitude=rng.uniform(12, 300))
    tour = tour_of(scenario)
    flight = whole_flight(scenario, tour)
    path = Trajectory(flight.path)
    along = np.linspace(0, path.length, 2000)
    rates = np.diff(path.heights_at(along)) / np.diff(path.times_at(along))
    assert -sink - 1e-6 <= rates.min() < 0 < rates.max() <= climb + 1e-6
    assert path.heights_at(path.target_distances) == pytest.approx(tour.altitude)
    assert path.heights_at([0, path.length]) == pytest.approx(0, abs=1e-6)
    assert path.end[:2] == pytest.approx(vehicle.end, abs=1e-3)
    assert flight.range_used - tour.length <= range_reserve(vehicle, tour.altitude)


def test_a_zone_ahead_of_the_runway_refuses_the_take_off_by_name():
    scenario = replace(OPEN, keep_out=[Zone("silo", center=(230, 0), radius=10)])
    with pytest.raises(InputError, match=r"a cannot take off: .* zone 'silo'"):
        whole_flight(scenario, tour_of(scenario))


def test_a_climb_that_would_never_end_is_refused_by_name():
    scenario = replace(OPEN, vehicles=[replace(OPEN.vehicles[0], max_climb_rate=0.001)])
    with pytest.raises(InputError, match=r"a needs [\d,]+ circles to reach 100 m"):
        whole_flight(scenario, tour_of(scenario))


def test_the_climb_circles_only_where_there_is_room():
    lane = Zone("lane", [(-700, -200), (-100, -200), (-100, -40), (500, -40), (500, -300),
                         (1200, -300), (1200, 300), (500, 300), (500, 40), (-100, 40), (-100, 200),
                         (-700, 200)])  # fmt: skip
    scenario = replace(OPEN, targets=[Target("t", 1000, 0)], geofence=lane, altitude=250)
    path = Trajectory(whole_flight(scenario, tour_of(scenario)).path)
    assert path.target_distances[0] > 2000
    assert shapely.Polygon(lane.polygon).contains(shapely.LineString(path.polyline().points))


def test_no_room_to_climb_before_the_first_target_is_refused_by_name():
    walls = [Zone("north", box(-900, 40, 900, 900)), Zone("south", box(-900, -900, 900, -40))]
    targets = [Target("t", 600, 0), Target("u", 1500, 0)]
    scenario = replace(OPEN, targets=targets, keep_out=walls, altitude=250)
    with pytest.raises(InputError, match="a has no room to climb to 250 m"):
        whole_flight(scenario, tour_of(scenario), height=30)


def test_a_take_off_that_leads_behind_a_wall_finds_its_way_round():
    wall = Zone("wall", box(150, 60, 1500, 80))
    other = Zone("gate", box(150, -1500, 170, -60))
    scenario = replace(OPEN, targets=[Target("t", 0, 900)], keep_out=[wall, other])
    path = Trajectory(whole_flight(scenario, tour_of(scenario)).path)
    line = shapely.LineString(path.polyline().points)
    assert not any(line.intersects(shapely.Polygon(zone.polygon)) for zone in (wall, other))


def test_the_check_sees_each_fault():
    tour = tour_of(BESIDE_A_HANGAR)
    flight = whole_flight(BESIDE_A_HANGAR, tour)
    (vehicle,) = BESIDE_A_HANGAR.vehicles
    path = flight.path

    def fault(scenario=BESIDE_A_HANGAR, vehicle=vehicle, **changes):
        return flight_fault(scenario, vehicle, tour, replace(flight, path=replace(path, **changes)))

    on_the_circuit = Zone("crane", center=np.add(flight.circuit.center, (60, 0)), radius=1)
    assert fault() is None
    assert fault(replace(BESIDE_A_HANGAR, keep_out=[on_the_circuit])) == "breaks zone 'crane'"
    assert "climbs faster" in fault(vehicle=replace(vehicle, max_climb_rate=2))
    assert "sinks faster" in fault(vehicle=replace(vehicle, max_sink_rate=1))
    assert fault(segments=path.segments[:-1]) == "misses its home"
    assert fault(arrivals=(path.arrivals[0] - 1,)) == "misses target 't'"
    assert "another height" in fault(heights=tuple((d, z / 2) for d, z in path.heights))


@pytest.mark.parametrize("autopilot", AUTOPILOTS.values())
def test_in_the_air_there_is_no_take_off_and_the_landing_is_at_home(autopilot):
    tour = Trajectory(tour_of(OPEN)).split(700)[1]
    mission = tour_mission(OPEN, tour, autopilot, height=100, runway_yaw=math.pi / 2)
    first, *_, last = Projection(*ORIGIN).to_xy([mission.items[i].position[:2] for i in (0, -1)])
    assert {item.command for item in mission.items} - {189} == {16, 31, 21}
    assert first == pytest.approx(tour.start[:2], abs=0.1)
    assert last == pytest.approx((0, 0), abs=0.1)
    assert "lands heading 000°" in mission.notes
    marked = [d for item, d in zip(mission.items, mission.distances, strict=True) if item.targets]
    assert marked == pytest.approx(Trajectory(tour).target_distances)
    assert mission.distances == sorted(mission.distances)


def test_a_vehicle_below_its_layer_climbs_before_its_next_target():
    whole = Trajectory(tour_of(OPEN))
    tour = whole.split(whole.target_distances[0] - 100)[1]
    mission = tour_mission(OPEN, tour, AUTOPILOTS["px4"], height=30)
    assert mission.items[0].position[2] == 30
    assert [item.position[2] for item in mission.items if item.targets] == [100, 100]
    marked = [d for item, d in zip(mission.items, mission.distances, strict=True) if item.targets]
    assert marked == pytest.approx(Trajectory(tour).target_distances)


def test_only_a_stated_escape_may_break_a_zone():
    tour = Trajectory(tour_of(OPEN)).split(300)[1]
    scenario = replace(OPEN, keep_out=[Zone("new", center=tour.start[:2], radius=60)])
    with pytest.raises(PlanningError, match="breaks zone 'new'"):
        tour_mission(scenario, tour, AUTOPILOTS["px4"], height=100)
    mission = tour_mission(scenario, tour, AUTOPILOTS["px4"], height=100, escape=61)
    assert [item.command for item in mission.fence] == [5004]


def test_in_the_air_too_little_range_is_said_but_the_mission_is_made():
    tour = tour_of(OPEN)
    scenario = replace(OPEN, vehicles=[replace(OPEN.vehicles[0], max_range=tour.length)])
    mission = tour_mission(scenario, tour, AUTOPILOTS["px4"], height=100)
    assert "passes its max_range" in mission.notes[-1]
