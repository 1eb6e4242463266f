"""Whole flights and missions over generated terrain."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from support.heights import Dem, assert_legal, judge_mission
from support.terrain import ORIGIN, hills, ramp, write_terrain

from ras_planner import Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.cli import main
from ras_planner.errors import InputError
from ras_planner.flight import UnflyableError
from ras_planner.flight.fleet import plan_flights
from ras_planner.flight.laws import NPFG
from ras_planner.flight.waypoint_heights import waypoint_heights
from ras_planner.flight.whole import height_rules, whole_flight
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.model import Code, Trajectory
from ras_planner.model.notices import code_of
from ras_planner.planning.options import Options
from ras_planner.sim.autopilot.flying import fly_mission, make_model

both = pytest.mark.parametrize("autopilot", AUTOPILOTS)
VEHICLE = Vehicle("a", 0, 0, 0, 60, speed=20)


@pytest.fixture(scope="module")
def rolling(tmp_path_factory):
    path = write_terrain(tmp_path_factory.mktemp("dem") / "hills.tif", hills(1), cell=30)
    targets = [Target("t", 2500, 800), Target("u", 300, 2600), Target("v", -1800, -900)]
    return Scenario([VEHICLE], targets, terrain=path, origin=ORIGIN, altitude=80, clearance=20)


def over(tmp_path, ground, target=(2500, 0), vehicle=VEHICLE, **settings):
    path = write_terrain(tmp_path / "ground.tif", ground, cell=40)
    return Scenario([vehicle], [Target("t", *target)], terrain=path, origin=ORIGIN, **settings)


def tour_of(scenario):
    return plan(scenario, "mva").tours[0]


def judged(scenario, mission):
    verdict = judge_mission(scenario, Dem(scenario.terrain[0], ORIGIN), mission)
    assert_legal(scenario, verdict, scenario.altitude)
    return verdict


@both
@pytest.mark.parametrize("changes", [{}, {"ceiling": 150}, {"wind": Wind(7, 60)}])
def test_no_line_between_waypoints_is_too_low_too_high_or_too_steep(rolling, autopilot, changes):
    scenario = replace(rolling, **changes)
    mission = tour_mission(scenario, tour_of(scenario), AUTOPILOTS[autopilot])
    assert judged(scenario, mission).above_lowest < 20
    assert (np.diff(mission.distances) >= -1e-6).all()


@both
def test_the_model_of_each_autopilot_keeps_its_height_and_adds_no_circle(tmp_path, autopilot):
    scenario = over(tmp_path, lambda x, y: 500 + np.abs(hills(1)(x, y) - 500), (2500, 2000))
    tour = tour_of(scenario)
    mission = tour_mission(scenario, tour, AUTOPILOTS[autopilot])
    model = make_model(autopilot, ORIGIN, tour.start)
    fly_mission(model, mission.items)
    _, x, y, heights = np.transpose(model.track)
    above = 500 + heights - Dem(scenario.terrain[0], ORIGIN).under(x + 1j * y)
    assert model.landed
    assert above[np.hypot(x, y) > 1300].min() > scenario.altitude - 8
    assert np.abs(np.diff(x + 1j * y)).sum() <= mission.flight.range_used


def test_fewer_items_make_a_higher_mission_and_never_a_lower_one(rolling):
    tour = tour_of(rolling)
    fine = tour_mission(rolling, tour, AUTOPILOTS["px4"])
    coarse = tour_mission(rolling, tour, AUTOPILOTS["px4"]._replace(max_items=len(fine.items) // 2))
    assert judged(rolling, coarse).above_lowest > judged(rolling, fine).above_lowest
    assert "heights up to" in coarse.notes[1]


def test_a_coarse_mission_does_not_rise_into_a_zone_that_its_tour_passes_under(tmp_path):
    def ground(x, y):
        return 500 - 12 * np.exp(-(((x - 1500) / 150) ** 2))

    zone = Zone("low airway", center=(1500, 0), radius=300, floor=122)
    scenario = over(tmp_path, ground, (3000, 0), keep_out=[zone])
    tour = tour_of(scenario)
    fine = tour_mission(scenario, tour, AUTOPILOTS["px4"])
    assert fine.fence == []
    assert judged(scenario, fine).most_height <= 110.1
    flight = whole_flight(scenario, tour)
    ends = [flight.climbs_until + 100, 2500]
    points = Trajectory(flight.path).poses_at(ends)[:, :2]
    with pytest.raises(InputError, match="over the ceiling, or a zone's floor"):
        waypoint_heights(height_rules(scenario, tour, None), flight, points, ends, NPFG)


def test_it_circles_up_from_the_foot_of_a_scarp_within_its_range(tmp_path):
    vehicle = replace(VEHICLE, max_range=16_000)
    zones = [Zone("barn", center=(330, 90), radius=50)]
    scenario = over(tmp_path, ramp(700, 0.5, 400), vehicle=vehicle, keep_out=zones)
    result = plan_flights(scenario, Options.named("mva", "total"))
    (flight,) = result.flights
    assert result.total_length + 4000 < flight.range_used <= 16_000
    judged(scenario, tour_mission(scenario, result.tours[0], AUTOPILOTS["ardupilot"]))


def test_altitudes_count_from_the_launch_when_home_is_elsewhere(tmp_path):
    vehicle = replace(VEHICLE, home=(3000, 0))
    scenario = over(tmp_path, ramp(600, 0.1, 100), (1500, 500), vehicle)
    mission = tour_mission(scenario, tour_of(scenario), AUTOPILOTS["px4"])
    judged(scenario, mission)
    take_off, *_, circle, land = (item.position[2] for item in mission.items)
    assert (mission.elevation, take_off, circle, land) == (500, 20, 130, 100)


def test_a_mission_in_the_air_begins_at_the_height_given(rolling):
    _, rest = Trajectory(tour_of(rolling)).split(3000)
    height = rest.heights[0][1]
    mission = tour_mission(rolling, rest, AUTOPILOTS["px4"], height=height, runway_yaw=0)
    assert mission.items[1].position[2] == pytest.approx(height, abs=0.01)
    judged(rolling, mission)


def test_a_take_off_into_a_hill_is_refused_and_a_landing_avoids_it(tmp_path):
    scenario = over(tmp_path, ramp(60, 0.25, 200), (-1500, 0))
    with pytest.raises(
        InputError, match=r"a cannot take off: .* near the ground at 46\.5\d+, 8\.50\d+"
    ):
        whole_flight(scenario, tour_of(scenario))
    away = replace(scenario, vehicles=[replace(VEHICLE, yaw=math.pi)])
    path = Trajectory(whole_flight(away, tour_of(away)).path)
    assert path.poses_at(path.length - 300)[0, 0] < 150


def test_a_loiter_is_at_its_altitude_all_round(tmp_path):
    scenario = over(tmp_path, lambda x, y: 500 + 0.2 * np.abs(y))
    assert whole_flight(scenario, tour_of(scenario), lands=False).circuit.height >= 112


def test_the_command_takes_off_clear_of_the_ground_and_writes_the_heights(tmp_path, capsys):
    path = write_terrain(tmp_path / "ground.tif", ramp(60, 0.25, 200), cell=40)
    (tmp_path / "t.csv").write_text("lat,lon\n46.5,8.53\n")
    flags = ["--base", "46.5,8.5", "--turn-radius", "60", "--algorithm", "mva", "--terrain", path]
    output = tmp_path / "m.plan"
    assert (
        main(["plan", "--targets", str(tmp_path / "t.csv"), *flags, "--output", str(output)]) == 0
    )
    mission = json.loads(output.read_text())["mission"]
    (target,) = (item for item in mission["items"] if "rasPlannerTargets" in item)
    assert mission["plannedHomePosition"][2] == pytest.approx(500, abs=1)
    assert target["Altitude"] == pytest.approx(300, abs=6)
    assert "Heights follow the terrain" in capsys.readouterr().out


def test_the_climb_to_a_summit_is_not_kept_back_from_the_other_targets(tmp_path):
    slow = replace(VEHICLE, yaw=math.pi / 2, max_climb_rate=1, max_sink_rate=1, max_range=12000)
    scenario = over(tmp_path, ramp(1000, 0.3, 300), (2100, 0), slow, altitude=80)
    scenario = replace(scenario, targets=[*scenario.targets, Target("level", -2500, 0)])
    result = plan_flights(scenario, Options.named("refine", "total", iterations=100))
    assert [left.id for left in result.unassigned] == ["t"]
    assert result.flights[0].range_used <= 12000


def test_a_refused_flight_leaves_no_claim_that_a_target_is_beyond_range(tmp_path):
    slow = replace(VEHICLE, max_climb_rate=0.5, max_sink_rate=0.5, max_range=14000)
    scenario = over(tmp_path, ramp(300, 0.3, 100), (0, -1000), slow, altitude=80)
    scenario = replace(scenario, targets=[*scenario.targets, Target("far", -3000, 0)])
    with pytest.raises(UnflyableError, match="cannot take off") as refusal:
        plan_flights(scenario, Options.named("refine", "total", iterations=100))
    assert [code_of(left.reason) for left in refusal.value.plan.unassigned] == [Code.NO_ROOM]
