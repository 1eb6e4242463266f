"""Seeded scenarios with lines and areas, and a judge of plans that has geometry of its own."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
import shapely

from ras_planner import Target, Vehicle, Zone
from support.flight import air_distance, assert_clear, fly
from support.weather import mixed_scenario


def outline(rng, centre, size, corners=9):
    """Return a ring round a centre: concave, as a rule."""
    angles = (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) * math.tau / corners
    places = complex(*centre) + size * rng.uniform(0.45, 1, corners) * np.exp(1j * angles)
    return np.column_stack([places.real, places.imag]).tolist()


def winding_line(rng, start, sides):
    yaws = np.cumsum(rng.uniform(-1, 1, sides) * rng.choice([0.3, 1.0, 2.8]))
    steps = rng.uniform(30, 500, sides) * np.exp(1j * (yaws + rng.uniform(0, math.tau)))
    places = complex(*start) + np.append(0, np.cumsum(steps))
    return np.column_stack([places.real, places.imag]).tolist()


def mixed_survey(seed):
    """Points, lines and areas, with wind, zones, ranges, sorties and allowed vehicles."""
    scenario = mixed_scenario(seed, most_targets=6)
    rng = np.random.default_rng([seed, 1])
    targets = list(scenario.targets[: rng.integers(7)])
    for index in range(rng.integers(1, 4)):
        place = rng.uniform(400, 2_100, 2)
        options = {"run_in": rng.choice([0.0, 0.0, 60.0]), "priority": rng.choice([0.0, 0.0, 1.0])}
        if rng.random() < 0.15:
            options["vehicles"] = [scenario.vehicles[-1].id]
        if rng.random() < 0.4:
            line = winding_line(rng, place, rng.integers(1, 9))
            radius = rng.choice([0.0, 10.0, 40.0])
            targets.append(Target(f"line{index}", line=line, radius=radius, **options))
            continue
        size = rng.uniform(150, 700)
        options |= {
            "holes": [outline(rng, place, size / 4, 5)] * int(rng.random() < 0.3),
            "spacing": rng.uniform(50, 130),
            "direction_deg": rng.uniform(0, 360) if rng.random() < 0.2 else None,
        }
        targets.append(Target(f"area{index}", area=outline(rng, place, size), **options))
    fence = None
    if rng.random() < 0.3:
        fence = Zone("fence", [(-1_400, -1_400), (2_300, -1_300), (2_500, 2_200), (-1_300, 2_400)])
    return replace(scenario, targets=targets, geofence=fence)


def share_missed(job, plan):
    """Return the share of a line or an area that the tours which list its pieces leave out."""
    tracks, swaths = [], []
    for tour in plan.tours:
        if any(name == job.id or name.startswith(f"{job.id}#") for name in tour.targets):
            joints = [(z.real, z.imag) for z, _ in fly(tour.start, tour.segments, tour.turn_radius)]
            states = fly(tour.start, tour.segments, tour.turn_radius, 200 if job.line else 1)
            tracks.append(shapely.LineString([(z.real, z.imag) for z, _ in states]))
            straights = [i for i, (kind, _) in enumerate(tour.segments) if kind == "S"]
            swaths += [shapely.LineString(joints[i : i + 2]) for i in straights]
    if job.line:
        line = shapely.LineString(job.line)
        near = shapely.union_all([track.buffer(job.radius + 0.05, 64) for track in tracks])
        return line.difference(near).length / line.length
    area = shapely.Polygon(job.area, job.holes)
    swept = [swath.buffer(job.spacing / 2 + 0.02, cap_style="flat") for swath in swaths]
    return area.difference(shapely.union_all(swept)).area / area.area


def assert_surveyed(scenario, plan):
    """Every piece is flown or left out once, legally, and what has none left out is done whole."""
    names = [name for tour in plan.tours for name in tour.targets]
    left_out = [left.id for left in plan.unassigned]
    assert len({*names, *left_out}) == len(names) + len(left_out)
    pieces = {piece.id: piece for piece in plan.pieces}
    assert set(pieces) <= {*names, *left_out}
    jobs = {target.id: target for target in scenario.targets}
    wholes = defaultdict(list)
    for name in [*names, *left_out]:
        wholes[name if name in jobs else name.rpartition("#")[0]].append(name)
    assert set(wholes) == set(jobs)
    vehicles = {vehicle.id: vehicle for vehicle in scenario.vehicles}
    for tour in plan.tours:
        _assert_legal(scenario, vehicles[tour.vehicle], tour, jobs | pieces)
    for name, job in jobs.items():
        if (job.line or job.area) and not set(wholes[name]) & set(left_out):
            assert share_missed(job, plan) < 1e-5, name
    assert plan.lower_bound <= plan.total_length
    assert plan.makespan_bound <= plan.makespan
    assert (plan.range_bound or 0) <= plan.range_used


def _assert_legal(scenario, vehicle, tour, targets):
    states = fly(tour.start, tour.segments, tour.turn_radius)
    assert abs(states[-1][0] - complex(*vehicle.end)) < 1e-4
    used = air_distance(tour.start, tour.segments, tour.turn_radius, scenario.wind, tour.speed)
    assert vehicle.max_range is None or used <= vehicle.max_range * (1 + 1e-4)
    if tour.segments and scenario.has_zones:
        assert_clear(scenario, tour)
    along = np.cumsum([0, *(length for _, length in tour.segments)])
    spans = tour.spans or [0] * len(tour.targets)
    for name, arrival, span in zip(tour.targets, tour.arrivals, spans, strict=True):
        target = targets[name]
        assert target.vehicles is None or vehicle.id in target.vehicles
        first = int(np.argmin(np.abs(along - (along[arrival] - span))))
        assert along[arrival] - along[first] == pytest.approx(span, abs=1e-6)
        ends = [states[first][0], states[arrival][0]]
        for corner in (target.corners[0], target.corners[-1]):
            assert min(abs(end - complex(*corner)) for end in ends) < target.radius + 1e-4
        for (kind, length), end in zip(tour.segments[:first], along[1:], strict=False):
            assert kind == "S" or length < 1e-6 or end < along[first] - target.run_in + 1e-4


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def field(**options):
    return Target("field", **{"area": box(0, 0, 1_200, 600), "spacing": 50, **options})


def fleet(count=1, **options):
    return [Vehicle(f"v{index}", -200, -200, 0.8, 80, **options) for index in range(count)]
