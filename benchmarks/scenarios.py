"""Seeded scenarios of the kinds that the benchmarks use."""

import math

import numpy as np

from ras_planner import Scenario, Target, Vehicle


def build(rng: np.random.Generator, points: np.ndarray, fleet: int, radius: float) -> Scenario:
    """Make the first `fleet` points vehicles with random headings, and the rest targets."""
    rows = np.round(points, 1).tolist()
    vehicles = [
        Vehicle(f"uav{i + 1}", x, y, round(rng.uniform(-math.pi, math.pi), 4), radius)
        for i, (x, y) in enumerate(rows[:fleet])
    ]
    return Scenario(vehicles, [Target(f"t{i + 1}", x, y) for i, (x, y) in enumerate(rows[fleet:])])


def scatter(rng: np.random.Generator, count: int, side: float, spacing: float) -> np.ndarray:
    """Return uniform points in a square, no two closer than `spacing`."""
    if not spacing:
        return rng.uniform(0, side, (count, 2))
    cells: dict[tuple[int, int], list[tuple[float, float]]] = {}
    points: list[tuple[float, float]] = []
    while len(points) < count:
        point = (round(rng.uniform(0, side), 1), round(rng.uniform(0, side), 1))
        i, j = int(point[0] // spacing), int(point[1] // spacing)
        near = (p for a in (-1, 0, 1) for b in (-1, 0, 1) for p in cells.get((i + a, j + b), ()))
        if all(math.dist(point, other) >= spacing for other in near):
            cells.setdefault((i, j), []).append(point)
            points.append(point)
    return np.array(points)


def uniform(
    seed: int, fleet: int, targets: int, side: float, radius: float, *, spaced: bool
) -> Scenario:
    rng = np.random.default_rng(seed)
    return build(rng, scatter(rng, fleet + targets, side, 2 * radius * spaced), fleet, radius)


def spaced(seed: int, fleet: int, targets: int, radius: float = 100.0) -> Scenario:
    """Any number of points 2r apart, at the density of the paper's Figure 13."""
    side = 5.3 * radius * math.sqrt(fleet + targets)
    return uniform(seed, fleet, targets, side, radius, spaced=True)


def clustered(seed: int) -> Scenario:
    """Five vehicles, and 150 targets in eight clusters of differing spread."""
    rng = np.random.default_rng(seed)
    centres, spreads = rng.uniform(0, 20_000, (8, 2)), rng.uniform(300, 900, (8, 1))
    member = rng.integers(8, size=150)
    targets = centres[member] + spreads[member] * rng.normal(size=(150, 2))
    return build(rng, np.vstack([rng.uniform(0, 20_000, (5, 2)), targets]), 5, 100.0)


def hotspots(seed: int, targets: int | None = None) -> Scenario:
    """Vehicles among long, uneven clusters, as of fires seen from orbit; by default 150 to 250."""
    rng = np.random.default_rng(seed)
    side = rng.uniform(30_000, 70_000)
    shares = rng.dirichlet(np.full(rng.integers(4, 13), 0.8))
    fronts = []
    for count in rng.multinomial(targets or rng.integers(150, 251), shares):
        yaws = rng.uniform(0, math.tau) + np.cumsum(rng.normal(0, 0.25, count))
        steps = rng.exponential(rng.uniform(150, 600), count) * np.exp(1j * yaws)
        width = rng.uniform(150, 700) * (rng.normal(size=(count, 2)) @ [1, 1j])
        fronts.append(complex(*rng.uniform(0, side, 2)) + np.cumsum(steps) + width)
    fires = np.concatenate(fronts)
    places = np.column_stack([fires.real, fires.imag])
    fleet = int(rng.integers(3, 9))
    bases = rng.uniform(places.min(axis=0), places.max(axis=0), (fleet, 2))
    return build(rng, np.vstack([bases, places]), fleet, rng.choice([60.0, 100.0, 150.0]))


def survey(seed: int) -> Scenario:
    """Three vehicles, and a turned grid of 10 by 12 targets between one and three radii apart."""
    rng = np.random.default_rng(seed)
    grid = np.mgrid[:10, :12].reshape(2, -1).T * rng.uniform(100, 300, 2)
    turn = rng.uniform(0, math.pi)
    rotation = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    return build(rng, np.vstack([rng.uniform(-800, -200, (3, 2)), grid]) @ rotation, 3, 100.0)


KINDS = {
    "paper": lambda seed: uniform(seed, 7, 50, 20_000, 500, spaced=True),
    "fleet": lambda seed: uniform(seed, 10, 200, 12_000, 200, spaced=True),
    "dense": lambda seed: uniform(seed, 4, 60, 3_000, 200, spaced=False),
    "solo": lambda seed: uniform(seed, 1, 40, 1_000, 100, spaced=False),
    "clustered": clustered,
    "survey": survey,
}
