import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.files import scattered

from ras_planner import Scenario, Tour, Vehicle, Zone, plan
from ras_planner.errors import InputError
from ras_planner.formats.writers.ground import Ground
from ras_planner.formats.writers.waypoints import waypoints
from ras_planner.model import Pose, Segment, Trajectory

# Round the point (0, 100), with a target half-way.
U_TURN = Tour(
    "a",
    Pose(-300, 0, 0),
    100,
    ("t",),
    (Segment("S", 300), *[Segment("L", 50 * math.pi)] * 2, Segment("S", 300)),
    (2,),
)


def around_mast(gap, origin=(47.0, 8.0)):
    mast = Zone("mast", center=(0, 100), radius=80 - gap)
    fleet = [Vehicle("a", *U_TURN.start, 100)]
    return Ground(Scenario(fleet, keep_out=[mast], clearance=20, origin=origin))


def as_line(points):
    return shapely.LineString([each.point for each in points])


@pytest.mark.parametrize("step", [10, 20, 90])
def test_lines_stay_near_the_arcs_and_pass_each_target(step):
    scenario = scattered(30, 1)
    (tour,) = plan(scenario, "mva").tours
    points = waypoints(tour, Ground(scenario), math.radians(step))
    strayed = shapely.distance(
        as_line(points), shapely.points(Trajectory(tour).polyline().points)
    ).max()
    assert strayed <= 1.5 * tour.turn_radius * (1 - math.cos(math.radians(step) / 2))
    visited = {name: each.point for each in points for name in each.targets}
    assert tuple(visited) == tour.targets
    assert max(math.dist(visited[t.id], (t.x, t.y)) for t in scenario.targets) < 1e-3


@pytest.mark.parametrize("gap", [0.25, 0.02, 0.001])
@pytest.mark.parametrize("step", [20, 90])
def test_lines_go_outside_a_zone_that_the_arc_hugs(gap, step):
    points = waypoints(U_TURN, around_mast(gap), math.radians(step))
    assert as_line(points).distance(shapely.Point(0, 100)) >= 100 - gap - 1e-6
    assert math.dist(next(each.point for each in points if each.targets), (100, 100)) < 0.1
    assert len(points) < 25


@pytest.mark.parametrize("seed", range(4))
def test_lines_thread_a_corridor_half_a_metre_wide(seed):
    scenario = scattered(5, 1, seed, origin=(-35.0, 149.0))
    (tour,) = plan(scenario, "mva").tours
    corridor = shapely.LineString(Trajectory(tour).polyline(max_error=0.005).points).buffer(0.25)
    fence = Zone("f", corridor.exterior.coords, holes=[hole.coords for hole in corridor.interiors])
    points = waypoints(tour, Ground(replace(scenario, geofence=fence)), math.radians(20))
    assert corridor.covers(as_line(points))


def test_a_tour_with_no_room_is_refused():
    with pytest.raises(InputError, match=r"a has no room .* zone 'mast'"):
        waypoints(U_TURN, around_mast(-30), math.radians(20))


def test_what_is_checked_is_what_an_autopilot_stores():
    ground = around_mast(0.02)
    points = [each.point for each in waypoints(U_TURN, ground, math.radians(20))]
    assert np.abs(ground.lat_lon(points, 12) - ground.lat_lon(points, 7)).max() < 1e-11
