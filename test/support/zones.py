"""Seeded scenarios among zones."""

import math
from dataclasses import replace

import numpy as np

from ras_planner import Scenario, Target, Vehicle, Zone, plan
from ras_planner.planning.heights.binding import with_binding_zones
from support.flight import random_scenario


def box(name, x0, y0, x1, y1):
    return Zone(name, [(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def star(rng, name, centre, size):
    count = rng.integers(4, 10)
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * math.tau / count
    reach = rng.uniform(0.3, 1, count) * size
    return Zone(name, centre + reach[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))


def zoned_scenario(seed):
    """Concave zones and circles that may overlap, often a fence, and a mixed fleet."""
    rng = np.random.default_rng(seed)
    base = random_scenario(seed, 2, 12, 3000)
    vehicles = [replace(v, turn_radius=rng.uniform(30, 200)) for v in base.vehicles]
    clearance, zones = rng.choice([0.0, 25.0]), []
    while len(zones) < 6:
        centre, size = rng.uniform(0, 3000, 2), rng.uniform(100, 600)
        if all(math.dist(centre, (v.x, v.y)) > size + 30 for v in vehicles):
            name = f"z{len(zones)}"
            round_zone = Zone(name, center=centre, radius=size / 2)
            zones.append(star(rng, name, centre, size) if len(zones) % 3 else round_zone)
    fences = [
        None,
        box("fence", -30, -30, 3030, 3030),
        Zone("ring", center=(1500, 1500), radius=2200),
    ]
    return Scenario(
        vehicles, base.targets, keep_out=zones, geofence=fences[seed % 3], clearance=clearance
    )


def under_and_over():
    """Return a scenario with a zone that binds, one flown under and one flown over; and a plan."""
    scenario = Scenario(
        [Vehicle("uav1", 0, 0, 0, 80)],
        [Target("t1", 4000, 0), Target("t2", 3500, 1800)],
        keep_out=[
            Zone("CTR", center=(9000, 12000), radius=14000, floor_amsl=914, ceiling_amsl=2438),
            Zone("range", center=(1500, 0), radius=400, ceiling=300, dates="June <to> July"),
            Zone("mast", center=(3750, 900), radius=400, ceiling=40),
        ],
        origin=(44, 10),
        elevation=200,
    )
    return scenario, plan(with_binding_zones(scenario), "mva")
