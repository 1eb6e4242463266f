"""Sorties from one base beside PyVRP, with one vehicle a sortie, as a Markdown table.

The targets are a scenario's, or seeded. The base is at each of its first vehicles in turn. The
range is set so that about `--sorties` are needed. PyVRP plans straight lines, so its limit is
lowered step by step until its orders, flown at their best headings, keep the range.
"""

import argparse
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyvrp
import scenarios
from pyvrp.stop import MaxRuntime
from tours import better_direction
from tours_peers import UNITS

from ras_planner import Plan, Scenario, plan, read_scenario
from ras_planner.allocation.forest import positions

TURNAROUND = 300.0
LIMITS = (1.0, 0.97, 0.94, 0.91, 0.88, 0.85, 0.8)  # Of the range


def from_one_base(scenario: Scenario, base: int, sorties: int) -> Scenario:
    """Return two aircraft with the greatest range, in steps of 2%, that needs so many sorties."""
    first = scenario.vehicles[base]
    max_range = plan(replace(scenario, vehicles=[first]), iterations=5_000).total_length / 3
    while True:
        fleet = [
            replace(first, id=name, max_range=max_range, turnaround=TURNAROUND) for name in "ab"
        ]
        case = replace(scenario, vehicles=fleet)
        if plan(case, iterations=10_000).total_length > (sorties - 1) * max_range * 1.02:
            return case
        max_range *= 0.98


def pyvrp_total(scenario: Scenario, seconds: float) -> tuple[float, float]:
    """Return its total at the first limit that keeps the range, and at the range itself."""
    vehicle = scenario.vehicles[0]
    points = positions([*scenario.targets, vehicle])
    matrix = np.rint(np.abs(np.subtract.outer(points @ [1, 1j], points @ [1, 1j])) * UNITS)
    matrix = matrix.astype(np.int64)
    count = len(scenario.targets)
    totals = []
    for share in LIMITS:
        data = pyvrp.ProblemData(
            [pyvrp.Location(x, y) for x, y in points.tolist()],
            [pyvrp.Client(i) for i in range(count)],
            [pyvrp.Depot(count)],
            [pyvrp.VehicleType(30, max_distance=int(vehicle.max_range * share * UNITS))],
            [matrix],
            [np.zeros_like(matrix)],
        )
        best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
        orders = [[stop.idx for stop in route if stop.is_client()] for route in best.routes()]
        lengths = [better_direction(scenario, 0, o, [0.0] * len(o)).length for o in orders]
        totals.append(sum(lengths))
        if max(lengths) <= vehicle.max_range:
            return totals[-1], totals[0]
    return math.inf, totals[0]


def over_even_split(result: Plan) -> float:
    """An even split halves the flying and the turnarounds."""
    busy = sum(tour.duration + TURNAROUND * bool(tour.sortie) for tour in result.tours)
    return result.makespan / (busy / 2) - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path)
    parser.add_argument("--bases", type=int, default=2)
    parser.add_argument("--sorties", type=int, nargs="+", default=[6, 9])
    parser.add_argument("--time-limit", type=float, default=10.0)
    arguments = parser.parse_args()
    given = read_scenario(arguments.scenario) if arguments.scenario else scenarios.KINDS["fleet"](1)
    print(
        "| Range, km | Sorties | Left out | Total, km | Beside PyVRP | Beside PyVRP over range "
        "| Over an even split: total | makespan | Makespan's total, beside PyVRP |"
    )
    print("|---" * 9 + "|")
    for base in range(arguments.bases):
        for sorties in arguments.sorties:
            case = from_one_base(given, base, sorties)
            shortest, soonest = (
                plan(case, objective=objective, time_limit=arguments.time_limit)
                for objective in ("total", "makespan")
            )
            legal, over_range = pyvrp_total(case, arguments.time_limit)
            cells = [
                f"{case.vehicles[0].max_range / 1000:.1f}",
                sum(bool(tour.targets) for tour in shortest.tours),
                len(shortest.unassigned) + len(soonest.unassigned),
                f"{shortest.total_length / 1000:.1f}",
                f"{shortest.total_length / legal - 1:+.1%}",
                f"{shortest.total_length / over_range - 1:+.1%}",
                f"{over_even_split(shortest):.1%}",
                f"{over_even_split(soonest):.1%}",
                f"{soonest.total_length / legal - 1:+.1%}",
            ]
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
