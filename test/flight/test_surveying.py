"""Missions over passes and footprints, and what the models of the autopilots make of them."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.autopilot_flights import ORIGIN, fly
from support.heights import Dem, assert_legal, judge_mission
from support.terrain import ramp, write_terrain

from ras_planner import Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.geodesy import Projection
from ras_planner.formats.writers.missions import tour_mission
from ras_planner.model import Trajectory
from ras_planner.sim.autopilot.flying import make_model

both = pytest.mark.parametrize("autopilot", AUTOPILOTS)
WAYPOINT = 16
TRIGGER = 206
VEHICLE = Vehicle("a", 0, 0, 0, 60, speed=20)
# It begins at the runway, so the climb cannot be over by then.
FIELD = Target(
    "field", area=[(100, 0), (800, 0), (800, 320), (100, 320)], spacing=80, trigger_distance=25
)


def survey(*targets, **settings):
    scenario = Scenario([VEHICLE], targets, origin=ORIGIN, **settings)
    result = plan(scenario, iterations=500)
    return scenario, result.tours[0], result.pieces


def places(items):
    return Projection(*ORIGIN).to_xy([i.position[:2] for i in items if i.command == WAYPOINT])


def exposures(mission):
    """Return each run of waypoints from the one before the camera goes on, to its going off."""
    switches = [index for index, item in enumerate(mission.items) if item.command == TRIGGER]
    assert [mission.items[i].parameters[0] > 0 for i in switches] == [True, False] * (
        len(switches) // 2
    )
    return [mission.items[on - 1 : off] for on, off in np.reshape(switches, (-1, 2))]


@both
@pytest.mark.parametrize("run_in", [0, 80])
def test_each_pass_is_a_straight_line_of_waypoints_at_its_altitude_with_the_camera_on(
    autopilot, run_in
):
    scenario, tour, pieces = survey(replace(FIELD, run_in=run_in))
    mission = tour_mission(scenario, tour, AUTOPILOTS[autopilot])
    lines = {piece.id: np.array(piece.line) for piece in pieces}
    whole = shapely.LineString(places(mission.items)).buffer(0.05)
    for name, items in zip(tour.targets, exposures(mission), strict=True):
        corners = places(items)
        assert shapely.LineString(corners).buffer(0.05).covers(shapely.LineString(lines[name]))
        length = np.linalg.norm(corners[-1] - corners[0])
        assert shapely.LineString(corners).length == pytest.approx(length, abs=0.01)
        assert length < np.linalg.norm(np.diff(lines[name], axis=0)) + 46
        before = corners[0] - (run_in + 0.01) * (corners[-1] - corners[0]) / length
        assert whole.covers(shapely.LineString([before, corners[0]]))
        assert {item.position[2] for item in items if item.command == WAYPOINT} == {100}
        assert items[1].parameters == (25, 0, 1, 0)
    assert (
        len(mission.distances)
        == len(mission.items)
        == int(mission.notes[0].split()[0]) - (autopilot == "ardupilot")
    )


@both
@pytest.mark.parametrize("wind", [None, Wind(5, 200)])
def test_the_camera_is_on_all_along_each_pass_as_it_is_flown(autopilot, wind):
    scenario, tour, pieces = survey(FIELD, wind=wind)
    mission = tour_mission(scenario, tour, AUTOPILOTS[autopilot])
    model = make_model(autopilot, ORIGIN, tour.start, wind=wind.velocity if wind else (0, 0))
    model.load(mission.items)
    assert model.start()
    camera = np.cumsum(
        [np.sign(i.parameters[0] - 1) * (i.command == TRIGGER) for i in mission.items]
    )
    pictures = []
    while not model.landed:
        model.step(0.1)
        if camera[model.current - AUTOPILOTS[autopilot].stores_home]:
            pictures.append((model.plane.place.real, model.plane.place.imag))
    taken = shapely.MultiPoint(pictures)
    for piece in pieces:
        along = shapely.get_coordinates(shapely.LineString(piece.line).segmentize(10))
        assert shapely.distance(taken, shapely.points(along)).max() < 9


def test_without_a_trigger_distance_it_follows_from_the_spacing_or_the_altitude():
    pipe = Target("pipe", line=[(1000, 600), (1600, 600), (1700, 1200)], radius=10)
    scenario, tour, _ = survey(replace(FIELD, trigger_distance=None), pipe)
    mission = tour_mission(scenario, tour, AUTOPILOTS["ardupilot"])
    assert {items[1].parameters[0] for items in exposures(mission)} == {80, 25}
    assert "a picture every 25 or 80 m of a pass" in mission.notes


@both
def test_a_mission_that_begins_in_the_air_first_sets_the_camera(autopilot):
    scenario, tour, _ = survey(FIELD)
    begins, ends = Trajectory(tour).passes[1]
    for distance, height, metres in (
        (begins + 200, 100, 25),
        (begins + 200, 70, 0),
        (ends + 9, 100, 0),
    ):
        rest = Trajectory(tour).split(distance)[1]
        mission = tour_mission(scenario, rest, AUTOPILOTS[autopilot], height=height)
        assert (mission.items[1].command, mission.items[1].parameters[0]) == (TRIGGER, metres)
        assert [i for i in mission.items if i.command == TRIGGER][-1].parameters[0] == 0


@both
def test_passes_that_end_at_a_zone_keep_out_of_it(autopilot):
    wall = Zone("wall", [(700, -300), (900, -300), (900, 600), (700, 600)])
    scenario, tour, _ = survey(FIELD, keep_out=[wall], clearance=15)
    mission, track = fly(scenario, tour, autopilot)
    assert len(exposures(mission)) == len(tour.targets)
    assert shapely.LineString(track[:, 1:3]).distance(shapely.Polygon(wall.polygon)) > 10


@both
def test_footprints_that_the_path_only_touches_are_flown_into(autopilot):
    centres = np.random.default_rng(0).uniform(300, 1800, (8, 2))
    targets = [Target(f"f{index}", *centre, radius=60) for index, centre in enumerate(centres)]
    scenario, tour, _ = survey(*targets)
    mission, track = fly(scenario, tour, autopilot)
    for line in (places(mission.items), track[:, 1:3]):
        assert shapely.distance(shapely.LineString(line), shapely.points(centres)).max() < 60


def test_circles_over_terrain_lie_between_the_passes(tmp_path):
    path = write_terrain(tmp_path / "a.tif", ramp(1000, 0.25, 200), origin=ORIGIN, cell=30)
    field = replace(FIELD, area=[(1200, 0), (1360, 0), (1360, 700), (1200, 700)], run_in=50)
    scenario, tour, pieces = survey(field, terrain=path, altitude=60, ceiling=135)
    mission = tour_mission(scenario, tour, AUTOPILOTS["px4"])
    assert_legal(scenario, judge_mission(scenario, Dem(path, ORIGIN), mission), 60)
    lengths = [shapely.LineString(places(items)).length for items in exposures(mission)]
    assert lengths == pytest.approx([700 + 44.8] * len(pieces), abs=1)
