"""Seeded scenarios in which wind, ranges, zones and sorties meet."""

import math

import numpy as np

from ras_planner import Scenario, Target, Vehicle, Wind, Zone


def mixed_scenario(seed, most_targets=30, most_vehicles=3, zones=True):
    rng = np.random.default_rng(seed)
    one_base = rng.random() < 0.5
    vehicles = []
    for index in range(rng.integers(1, most_vehicles + 1)):
        if not (one_base and index):
            pose = (*rng.uniform(-600, -300, 2).tolist(), rng.uniform(-math.pi, math.pi))
            home = tuple(rng.uniform(-900, -300, 2).tolist()) if rng.random() < 0.3 else None
            speed = rng.choice([20.0, 26.0])
            max_range = rng.choice([None, 9_000.0, 14_000.0])
        turnaround = rng.choice([None, 0.0, 300.0, 300.0])
        options = {"speed": speed, "home": home, "max_range": max_range, "turnaround": turnaround}
        vehicles.append(Vehicle(f"v{index}", *pose, 50.0, **options))
    points = rng.uniform(0, 2_500, (rng.integers(1, most_targets + 1), 2)).tolist()
    targets = [Target(f"t{index}", *point) for index, point in enumerate(points)]
    keep_out = [
        Zone(f"z{index}", [(x, y), (x + 250, y), (x + 250, y + 150), (x, y + 150)])
        for index, (x, y) in enumerate(rng.uniform(200, 2_200, (rng.integers(4) * zones, 2)))
    ]
    wind = Wind(rng.uniform(0, 10), rng.uniform(0, 360)) if rng.random() < 0.8 else None
    interval = rng.choice([0.0, 45.0]) * zones
    return Scenario(vehicles, targets, keep_out=keep_out, wind=wind, launch_interval=interval)
