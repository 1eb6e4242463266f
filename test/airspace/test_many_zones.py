"""What is done to keep up with many zones must not change what is safe or can be reached."""

import numpy as np
import pytest
import shapely

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.airspace import roadmap
from ras_planner.airspace.links import sight_lines
from ras_planner.airspace.router import Router
from ras_planner.airspace.zones import Airspace
from ras_planner.model import Trajectory
from ras_planner.planning import paper


def crowded(seed, zones=320, targets=150):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(0, 9000, (zones, 1, 2)) + rng.uniform(-130, 130, (zones, 3, 2))
    keep_out = [Zone(f"z{n}", triangle) for n, triangle in enumerate(corners)]
    keep_out.append(Zone("wall", [(4000, 1000), (4050, 1000), (4050, 8000), (4000, 8000)]))
    places = rng.uniform(0, 9000, (targets, 2))
    fleet = [Vehicle("west", -400, 4000, 0, 60), Vehicle("east", 9400, 4000, 3, 60)]
    points = [Target(f"t{n}", *place) for n, place in enumerate(places)]
    return Scenario(fleet, points, keep_out=keep_out, clearance=5)


def shapes_of(scenario):
    return shapely.union_all([shapely.Polygon(zone.polygon) for zone in scenario.keep_out])


def test_nested_groups_of_walls_block_just_the_lines_that_come_too_close():
    scenario = crowded(0)
    airspace = Airspace(scenario)
    shapes = shapes_of(scenario)
    places = np.random.default_rng(1).uniform(3000, 6000, (60, 2))
    places = places[shapely.distance(shapes, shapely.points(places)) > 6]
    wanted = ~np.eye(len(places), dtype=bool)
    clear = np.isfinite(sight_lines(*airspace.walls, places, places, wanted))[wanted]
    lines = shapely.linestrings(places[np.argwhere(wanted)])
    assert (clear == (shapely.distance(shapes, lines) >= 5 + airspace.margin)).all()
    assert 0.05 < clear.mean() < 0.95


def test_the_gates_that_are_reached_by_way_of_a_hub_are_those_reached_without(monkeypatch):
    scenario = crowded(1, zones=60)
    found = []
    for many in (0, 10**9):
        monkeypatch.setattr(roadmap, "MANY_GATES", many)
        own = Router(scenario).roadmap(0)
        found.append([own.reachable_from(np.array([(v.x, v.y, v.yaw)])) for v in scenario.vehicles])
    assert np.array_equal(*found)
    assert 0.5 < np.mean(found) <= 1


@pytest.mark.parametrize("objective", ["total", "makespan"])
def test_a_refined_plan_keeps_clear_of_them_all_and_needs_no_plan_of_mva(objective, monkeypatch):
    scenario = crowded(2)
    by_mva = plan(scenario, "mva")
    monkeypatch.delattr(paper, "round_zones")
    result = plan(scenario, objective=objective, iterations=8000)
    assert result.unassigned == by_mva.unassigned
    assert result.total_length < 0.9 * by_mva.total_length
    for tour in (tour for tour in result.tours if tour.segments):
        track = shapely.LineString(Trajectory(tour).polyline(0.05).points)
        assert track.distance(shapes_of(scenario)) >= 5
