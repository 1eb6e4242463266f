"""The models over terrain, in wind, and between sorties."""

import numpy as np
import pytest
from support.autopilot import BOTH, eastwards, model_of, takeoff, track_of, waypoint
from support.terrain import ORIGIN, PLAIN, Hills

from ras_planner import Scenario, Target, Vehicle, Wind
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.model import Pose
from ras_planner.planning import plan
from ras_planner.sim.autopilot.flying import fly_mission, make_model
from ras_planner.sim.ground import SampledGround
from ras_planner.sim.tracks import miss_distances
from ras_planner.terrain import open_terrain


@pytest.fixture
def hills(tmp_path):
    return Hills([(1500, 0, 150, 500), (1200, 1400, -200, 600)], tmp_path / "hills.tif", 3500)


def test_the_sampled_ground_is_the_terrain_and_is_never_hit_beyond_it(hills):
    ground = SampledGround(open_terrain([hills.path], ORIGIN))
    for x, y in np.random.default_rng(0).uniform(-1000, 2000, (10, 2)):
        assert ground(x, y) == pytest.approx(hills.ground(x, y), abs=0.3)
    assert ground(9000, 0) < 0


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_mission_in_wind_follows_a_hill_and_a_hollow_and_lands(hills, autopilot):
    targets = [Target("top", 1500, 0), Target("hollow", 1200, 1400)]
    scenario = Scenario([Vehicle("a", 0, 0, 3.0, 80)], targets, wind=Wind(6, 260), **hills.settings)
    (tour,) = plan(scenario, "mva").tours
    ground = SampledGround(open_terrain([hills.path], ORIGIN))
    model = make_model(autopilot, ORIGIN, tour.start, wind=scenario.wind.velocity, terrain=ground)
    fly_mission(model, tour_mission(scenario, tour, AUTOPILOTS[autopilot]).items)
    track = np.array(model.track)
    assert model.landed
    assert not model.plane.crashed
    assert np.hypot(*track[-1, 1:3]) < 80
    assert miss_distances(track[:, 1:3], [(t.x, t.y) for t in targets]).max() < 20
    away = np.hypot(*track[:, 1:3].T) > 1300
    assert hills.clearances(track)[away].min() > scenario.altitude - 15


@pytest.mark.parametrize("autopilot", BOTH)
def test_a_level_mission_ends_on_the_hill_in_its_way(hills, autopilot):
    model = model_of(autopilot, terrain=hills.ground)
    assert model.elevation == pytest.approx(PLAIN, abs=1)
    fly_mission(model, [takeoff(), waypoint(3000, 0), *eastwards(0)[1:]])
    assert model.plane.crashed
    assert "Flew into the ground" in [said.text for said in model.texts]
    assert 900 < track_of(model)[-1, 0] < 1200


@pytest.mark.parametrize("autopilot", BOTH)
def test_after_a_turn_round_it_flies_another_mission_from_the_launch_point(autopilot):
    model = model_of(autopilot)
    fly_mission(model, eastwards(1))
    model.step(30)
    assert not model.armed
    model.turn_round(Pose(0, 0, 0))
    assert model.seconds_flown == 0
    fly_mission(model, eastwards(3))
    assert model.landed
    assert track_of(model)[:, 0].max() > 950
