"""Flies plans and checks them, with none of the planner's geometry."""

import cmath
import math

import numpy as np
import pytest
import shapely

from ras_planner import Scenario, Target, Vehicle

TURNS = {"L": 1, "S": 0, "R": -1}


def fly(start, segments, radius, steps=1):
    """Return (position, direction) as complex numbers: the start, then `steps` a segment."""
    here, ahead = complex(start[0], start[1]), cmath.exp(1j * start[2])
    states = [(here, ahead)]
    for kind, length in segments:
        assert length > 0
        for share in np.arange(1, steps + 1) / steps:
            if kind == "S":
                states.append((here + ahead * length * share, ahead))
            else:
                centre = here + ahead * 1j * TURNS[kind] * radius
                spin = cmath.exp(1j * TURNS[kind] * length * share / radius)
                states.append((centre + (here - centre) * spin, ahead * spin))
        here, ahead = states[-1]
    return states


def air_distance(start, segments, radius, wind, speed):
    """Return the metres flown through the air: the wind triangle, solved in small steps."""
    if wind is None:
        return sum(length for _, length in segments)
    steps = 100
    blowing = -1j * wind.speed * cmath.exp(-1j * math.radians(wind.from_deg))
    total, yaw = 0.0, start[2]
    for kind, length in segments:
        turn = TURNS[kind] * length / radius
        seen = blowing * np.exp(-1j * (yaw + turn * (np.arange(steps) + 0.5) / steps))
        total += (length / steps / (seen.real + np.sqrt(speed**2 - seen.imag**2))).sum() * speed
        yaw += turn
    return total


def assert_clear(scenario, tour):
    steps = 400
    states = fly(tour.start, tour.segments, tour.turn_radius, steps)
    line = shapely.LineString([(z.real, z.imag) for z, _ in states])
    keep = scenario.clearance - tour.turn_radius * (1 - math.cos(math.pi / steps))
    for zone in scenario.keep_out:
        if zone.radius:
            assert line.distance(shapely.Point(zone.center)) >= zone.radius + keep, zone.id
        else:
            assert line.distance(shapely.Polygon(zone.polygon, zone.holes)) > max(keep, 0), zone.id
    fence = scenario.geofence
    if fence and fence.radius:
        assert max(abs(z - complex(*fence.center)) for z, _ in states) <= fence.radius - keep
    elif fence:
        area = shapely.Polygon(fence.polygon, fence.holes)
        assert area.covers(line)
        assert line.distance(area.boundary) >= keep


def assert_flyable(scenario, plan):
    """Each target once, every constraint kept, every vehicle home, and a bound that holds."""
    targets = {target.id: target for target in scenario.targets}
    named = [name for tour in plan.tours for name in tour.targets] + [u.id for u in plan.unassigned]
    assert sorted(named) == sorted(targets)
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    assert [tour.vehicle for tour in plan.tours if tour.sortie == 0] == list(vehicles)
    for before, tour in zip([None, *plan.tours], plan.tours, strict=False):
        vehicle = vehicles[tour.vehicle]
        start, spent = (vehicle.x, vehicle.y, vehicle.yaw), vehicle.range_spent
        if tour.sortie:
            start, spent = (*vehicle.end, tour.start.yaw), 0.0
            assert (before.vehicle, before.sortie + 1) == (tour.vehicle, tour.sortie)
            assert tour.departure >= before.departure + before.duration + vehicle.turnaround - 1e-6
        wind = scenario.wind.speed / tour.speed if scenario.wind else 0.0
        assert tour.turn_radius == pytest.approx(vehicle.turn_radius * (1 + wind) ** 2)
        states = fly(start, tour.segments, tour.turn_radius)
        assert abs(states[-1][0] - complex(*(vehicle.home or (vehicle.x, vehicle.y)))) < 1e-4
        assert list(tour.arrivals) == sorted(tour.arrivals)
        for name, arrival in zip(tour.targets, tour.arrivals, strict=True):
            target, (here, ahead) = targets[name], states[arrival]
            assert abs(here - complex(target.x, target.y)) < target.radius + 1e-4
            assert target.yaw is None or abs(ahead - cmath.exp(1j * target.yaw)) < 1e-7
            assert target.vehicles is None or vehicle.id in target.vehicles
        assert tour.length == pytest.approx(sum(length for _, length in tour.segments))
        used = air_distance(start, tour.segments, tour.turn_radius, scenario.wind, tour.speed)
        assert tour.duration * tour.speed == pytest.approx(used, rel=1e-4)
        slack = 1e-4 * used if wind else 1e-9 * used
        assert vehicle.max_range is None or spent + used <= vehicle.max_range + slack
        if tour.segments and scenario.has_zones:
            assert_clear(scenario, tour)
    assert plan.lower_bound <= plan.total_length
    assert plan.makespan_bound <= plan.makespan
    assert (plan.range_bound or 0) <= plan.range_used
    assert all(target.reason for target in plan.unassigned)


def scenario_of(starts, points, radius=1.0, **options):
    """Vehicles from rows of (x, y) or (x, y, yaw), and targets from rows of (x, y)."""
    vehicles = [Vehicle(f"v{i}", *[*row, 0.0][:3], radius) for i, row in enumerate(starts)]
    return Scenario(vehicles, [Target(f"t{i}", *row) for i, row in enumerate(points)], **options)


def random_scenario(seed, fleet, count, side, radius=1.0, spacing=0.0):
    rng, points = np.random.default_rng(seed), []
    while len(points) < fleet + count:
        point = rng.uniform(0, side, 2)
        if all(math.dist(point, other) >= spacing for other in points):
            points.append(point)
    starts = [(*point, rng.uniform(-math.pi, math.pi)) for point in points[:fleet]]
    return scenario_of(starts, points[fleet:], radius)


def awkward_scenarios():
    """Valid inputs that break naive geometry, by name."""
    rng = np.random.default_rng(5)
    grid = (np.mgrid[:6, :5].reshape(2, -1).T * 3.0).tolist()
    line = np.arange(1, 13)[:, None]
    speck = np.vstack([rng.uniform(0, 1e-6, (12, 2)), rng.uniform(-1e4, 1e4, (8, 2))])
    return {
        "no targets": scenario_of([(0, 0), (5, 5)], []),
        "one target": scenario_of([(0, 0)], [(-4, 0)]),
        "more vehicles than targets": scenario_of(grid[:7], [(40, 2), (-9, 3)]),
        "on an axis": scenario_of([(0, 0), (50, 0)], line * [3.0, 0]),
        "on a slope": scenario_of([(0, 0, math.atan2(0.7, 2.1))], line * [2.1, 0.7]),
        "grid": scenario_of([(-3, 0), (18, 12)], grid),
        "tight grid": scenario_of([(-3, 0)], grid, radius=5),
        "coincident targets": scenario_of([(0, 0), (9, 9)], [(4, 4)] * 4 + [(8, 1)] * 2),
        "target on a vehicle": scenario_of([(0, 0), (9, 9)], [(0, 0), (9, 9), (4, 6)]),
        "all in one place": scenario_of([(2, 2)] * 2, [(2, 2)] * 40),
        "shared base": scenario_of([(-5, -5, yaw) for yaw in (0, 1, 2)], grid[:9]),
        "on the turning circle": scenario_of([(0, 0)], [(1, 1), (0, 2), (-1, 1)]),
        "on a circle": scenario_of(
            [(0, 0)], [(9 * math.cos(a), 9 * math.sin(a)) for a in range(9)]
        ),
        "utm": scenario_of([(499_000, 5_400_000)], np.array(grid) * 80 + [5e5, 5.4e6], radius=100),
        "mixed scales": scenario_of([(3, 3), (5e3, 0)], speck, radius=50),
    }
