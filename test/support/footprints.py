"""Seeded scenarios in which footprints meet everything else."""

import math
from dataclasses import replace

import numpy as np

from ras_planner import Zone
from support.weather import mixed_scenario


def with_footprints(seed, plain=False, **options):
    """With `plain`, there is nothing that MVA would refuse but the ranges."""
    scenario = mixed_scenario(seed, **options)
    rng = np.random.default_rng([seed, 1])
    names = [vehicle.id for vehicle in scenario.vehicles]
    targets = []
    for target in scenario.targets:
        fields = {"radius": float(rng.choice([0, 15, 80, 200, 600]))}
        if not plain:
            fields["yaw"] = rng.uniform(-math.pi, math.pi) if rng.random() < 0.1 else None
            fields["vehicles"] = [str(rng.choice(names))] if rng.random() < 0.15 else None
            fields["priority"] = float(rng.integers(2))
        targets.append(replace(target, **fields))
    corners = [(-1500, -1500), (2300, -1500), (2300, 2700), (-1500, 2700)]
    fence = Zone("fence", corners) if scenario.keep_out and rng.random() < 0.5 else None
    return replace(scenario, targets=targets, geofence=fence, clearance=float(rng.choice([0, 20])))
