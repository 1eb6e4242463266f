"""What zones cost: 200 targets and 5 vehicles, with and without 30 zones over 5% of the area."""

import math
from dataclasses import replace

import numpy as np
import scenarios
import shapely

from ras_planner import Scenario, Zone, plan

SIDE, RADIUS, ZONES, COVER, TIME_LIMIT = 12_000.0, 150.0, 30, 0.05, 5.0


def zoned(seed: int) -> Scenario:
    """Star-shaped zones of equal area, mostly concave, and points at least 20 m from them."""
    rng, shapes = np.random.default_rng(seed), []
    while len(shapes) < ZONES:
        count = rng.integers(4, 10)
        angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * math.tau / count
        ring = rng.uniform(0.4, 1, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
        ring *= SIDE * math.sqrt(COVER / ZONES / shapely.Polygon(ring).area)
        shape = shapely.Polygon(ring + rng.uniform(0.05 * SIDE, 0.95 * SIDE, 2))
        if not shapely.intersects(shape, shapes).any():
            shapes.append(shape)
    points = scenarios.scatter(rng, 300, SIDE, 2 * RADIUS)
    outside = shapely.distance(shapely.points(points), shapely.union_all(shapes)) > 20
    zones = [Zone(f"z{i}", shape.exterior.coords) for i, shape in enumerate(shapes)]
    return replace(scenarios.build(rng, points[outside][:205], 5, RADIUS), keep_out=zones)


if __name__ == "__main__":
    print(
        "| Seed | No zones (m) | Zones (m) | Longer by | Time (s) | Unassigned |\n"
        + "|---" * 6
        + "|"
    )
    for seed in range(1, 6):
        scenario = zoned(seed)
        free = plan(replace(scenario, keep_out=()), time_limit=TIME_LIMIT).total_length
        result = plan(scenario, time_limit=TIME_LIMIT)
        lengths = f"{free:,.0f} | {result.total_length:,.0f} | {result.total_length / free - 1:.1%}"
        print(f"| {seed} | {lengths} | {result.planning_time:.2f} | {len(result.unassigned)} |")
