"""Speed and memory at scale: MVA beside Delaunay and networkx, and `refine` beside MVA."""

import math
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context

import networkx as nx
import scenarios
from scipy.spatial import Delaunay

from ras_planner import Scenario, plan
from ras_planner.allocation.forest import positions


def medians(*jobs: Callable[[], object], rounds: int = 7) -> list[float]:
    """Time the jobs in turn, so that a drift of the machine's speed touches all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, own in zip(jobs, times, strict=True):
            began = time.perf_counter()
            job()
            own.append(time.perf_counter() - began)
    return [statistics.median(own) for own in times]


def peak_memory() -> str:
    return f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB"


def prim(scenario: Scenario) -> nx.Graph:
    points, fleet = (
        positions([*scenario.vehicles, *scenario.targets]).tolist(),
        len(scenario.vehicles),
    )
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (i, j, math.dist(points[i], points[j]) * (j >= fleet))
        for i, j in combinations(range(len(points)), 2)
    )
    return nx.minimum_spanning_tree(graph, algorithm="prim")


def mva_at_scale() -> str:
    large, small = scenarios.spaced(1, 100, 100_000), scenarios.spaced(1, 100, 10_000)
    points = positions([*large.vehicles, *large.targets])
    mva, delaunay, tenth = medians(
        lambda: plan(large, "mva"), lambda: Delaunay(points), lambda: plan(small, "mva")
    )
    return (
        f"MVA, 100,000 targets: {mva:.2f} s, {mva / delaunay:.2f} times Delaunay, "
        f"{mva / tenth:.1f} times its time on 10,000, {peak_memory()}"
    )


def mva_beside_prim() -> str:
    scenario = scenarios.spaced(1, 10, 1000)
    (mva,), (complete,) = (
        medians(lambda: plan(scenario, "mva")),
        medians(lambda: prim(scenario), rounds=3),
    )
    return f"MVA, 1,000 targets: {complete / mva:.0f} times faster than complete-graph Prim"


def refine_at_scale() -> str:
    scenario = scenarios.spaced(1, 50, 10_000)
    mva, refined = plan(scenario, "mva"), plan(scenario, time_limit=10)
    saved = 1 - refined.total_length / mva.total_length
    return (
        f"refine, 10,000 targets, 10 s limit: {saved:.1%} shorter than MVA "
        f"in {refined.planning_time:.2f} s, proven gap {refined.gap:.1%}, {peak_memory()}"
    )


def whole_process() -> str:
    command = [
        sys.executable,
        "-m",
        "ras_planner",
        "plan",
        "--example",
        "figure13",
        "--algorithm",
        "mva",
    ]
    (seconds,) = medians(lambda: subprocess.run(command, check=True, capture_output=True))
    return f"ras-planner plan --algorithm mva, Figure 13, whole process: {seconds:.2f} s"


if __name__ == "__main__":
    for benchmark in (mva_at_scale, mva_beside_prim, refine_at_scale, whole_process):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # For its own peak memory.
            print(fresh.submit(benchmark).result(), flush=True)
