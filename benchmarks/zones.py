"""What zones cost: plans with and without zones that cover 5% of the area, with a 5 s limit."""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import scenarios
import shapely
from scale import peak_memory

from ras_planner import Scenario, Zone, plan

RADIUS = 150.0
COVER = 0.05
TIME_LIMIT = 5.0
AREA_PER_TARGET = 720_000.0


def zoned(seed: int, targets: int, zones: int) -> Scenario:
    """Star-shaped zones of equal area, mostly concave, and points at least 20 m from them."""
    rng = np.random.default_rng(seed)
    side = math.sqrt(AREA_PER_TARGET * targets)
    shapes: list[shapely.Polygon] = []
    while len(shapes) < zones:
        count = rng.integers(4, 10)
        angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * math.tau / count
        ring = rng.uniform(0.4, 1, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
        ring *= side * math.sqrt(COVER / zones / shapely.Polygon(ring).area)
        shape = shapely.Polygon(ring + rng.uniform(0.05 * side, 0.95 * side, 2))
        if not shapely.intersects(shape, shapes).any():
            shapes.append(shape)
    points = scenarios.scatter(rng, targets * 3 // 2, side, 2 * RADIUS)
    outside = shapely.distance(shapely.points(points), shapely.union_all(shapes)) > 20
    keep_out = [Zone(f"z{i}", shape.exterior.coords) for i, shape in enumerate(shapes)]
    return replace(
        scenarios.build(rng, points[outside][: targets + 5], 5, RADIUS), keep_out=keep_out
    )


def row(seed: int, targets: int, zones: int) -> str:
    scenario = zoned(seed, targets, zones)
    result = plan(scenario, time_limit=TIME_LIMIT)
    memory = peak_memory()
    free = plan(replace(scenario, keep_out=()), time_limit=TIME_LIMIT).total_length
    by_mva = plan(scenario, "mva").total_length
    length = result.total_length
    return (
        f"Seed {seed}: {length / free - 1:+.1%} beside no zones, {length / by_mva - 1:+.1%} beside "
        f"mva, {len(result.unassigned)} unassigned, {result.planning_time:.2f} s, {memory}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=200)
    parser.add_argument("--zones", type=int, default=30)
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    for seed in range(1, args.seeds + 1):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # For its own peak memory.
            print(fresh.submit(row, seed, args.targets, args.zones).result(), flush=True)


if __name__ == "__main__":
    main()
