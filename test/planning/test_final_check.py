"""Zones, judged by shapely alone on tracks that the tests fly for themselves."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.flight import assert_flyable, fly, scenario_of
from support.zones import star

from ras_planner import Scenario, Target, Tour, Vehicle, Zone, plan
from ras_planner.errors import InfeasibleError
from ras_planner.model import Pose, Segment
from ras_planner.planning.final_check import Waiver, zone_fault

ALGORITHMS = ["refine", "mva", "sva", "decentralized"]


def beside_a_round_fence(radius, inside, bearing, heading, home_inside=None):
    start = cmath.rect(radius - inside, bearing)
    home = cmath.rect(radius - (home_inside or inside), bearing)
    vehicle = Vehicle(
        "a", start.real, start.imag, bearing + heading, 100, home=(home.real, home.imag)
    )
    target = Target("t", 0.9 * start.real, 0.9 * start.imag)
    return Scenario([vehicle], [target], geofence=Zone("ring", center=(0, 0), radius=radius))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("bearing", [0.0, math.pi / 256, 1.0])
def test_a_start_just_inside_a_round_fence_and_facing_out_is_refused(algorithm, bearing):
    with pytest.raises(InfeasibleError, match=r"'a' starts within .* m of the geofence"):
        plan(beside_a_round_fence(20_000, 0.6, bearing, 0.0), algorithm)


@pytest.mark.parametrize("seed", range(40))
def test_no_path_leaves_a_round_fence_from_beside_it(seed):
    rng = np.random.default_rng(seed)
    radius, inside, home_inside = 10 ** rng.uniform([3, -1, -1], [5, 2.5, 2.5])
    scenario = beside_a_round_fence(radius, inside, *rng.uniform(0, math.tau, 2), home_inside)
    try:
        result = plan(scenario, ALGORITHMS[seed % 4], iterations=50)
    except InfeasibleError:
        assert min(inside, home_inside) < 2 * scenario.vehicles[0].turn_radius
    else:
        assert_flyable(scenario, result)


def room(line, zone, is_fence):
    """Return the least distance from a line to the zone's wrong side."""
    if zone.radius:
        centre = shapely.Point(zone.center)
        return (
            zone.radius - line.hausdorff_distance(centre)
            if is_fence
            else line.distance(centre) - zone.radius
        )
    area = shapely.Polygon(zone.polygon, zone.holes)
    legal = area.covers(line) if is_fence else not area.intersects(line)
    return line.distance(area.boundary) if legal else -1.0


@pytest.mark.parametrize("is_fence", [False, True])
@pytest.mark.parametrize("clearance", [0.0, 15.0])
def test_the_check_agrees_with_finely_flown_tracks(is_fence, clearance):
    rng = np.random.default_rng(0)
    size = 900 if is_fence else 250
    square = [(-size, -size), (size, -size), (size, size), (-size, size)]
    zones = [
        star(rng, "star", np.zeros(2), 1.5 * size),
        Zone("disc", center=(0, 0), radius=size),
        Zone("holed", square, holes=[[(-200, -200), (200, -200), (0, 200)]]),
    ]
    verdicts = []
    for zone in zones * 120:
        airspace = {"geofence": zone} if is_fence else {"keep_out": [zone]}
        scenario = scenario_of([(0, 0)], [], 80, clearance=clearance, **airspace)
        segments = tuple(Segment(rng.choice(list("LSR")), rng.uniform(1, 300)) for _ in range(3))
        tour = Tour("v0", Pose(*rng.uniform(-600, 600, 3)), 80, (), segments)
        line = shapely.LineString([(z.real, z.imag) for z, _ in fly(tour.start, segments, 80, 100)])
        spare = room(line, zone, is_fence) - clearance
        if abs(spare) > 0.1:
            verdicts.append(spare > 0)
            assert (zone_fault(scenario, [tour], {}) is None) == verdicts[-1]
    assert 0.2 < np.mean(verdicts) < 0.8


def test_a_waiver_covers_only_the_way_out():
    scenario = scenario_of([(0, 0)], [], 50, keep_out=[Zone("z", center=(0, 0), radius=90)])
    out = Tour("v0", Pose(0, 0, 0), 50, (), (Segment("S", 100), Segment("S", 50)))
    back_in = replace(
        out,
        segments=(
            *out.segments,
            Segment("L", 50 * math.pi),
            Segment("S", 20),
            Segment("L", 40),
            Segment("S", 100),
        ),
    )
    waivers = {"v0": Waiver(escape_segments=1)}
    assert zone_fault(scenario, [out], {})
    assert zone_fault(scenario, [out], waivers) is None
    assert zone_fault(scenario, [back_in], waivers)
