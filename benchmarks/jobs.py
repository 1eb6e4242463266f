"""Plans of footprints, lines and areas beside a reference length, as a Markdown table.

A folder holds scenarios, and a references.csv with the columns case and reference. A lone area with
no reference gets the best fixed pattern. Each lone area is also planned for the makespan with three
aircraft. With no folder, it runs seeded regions.
"""

import argparse
import csv
import math
import resource
import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from fixed_patterns import best_fixed_pattern

from ras_planner import Plan, Scenario, Target, Vehicle, plan, read_scenario
from ras_planner.formats.plan_json import plan_to_json

# By the first word of a case's name.
TIME_LIMITS = {"dtspn": 3.0, "cetsp": 10.0, "region": 5.0, "large": 8.0}
OTHER_TIME_LIMIT = 5.0
FLEET = 3


def region(seed: int) -> Scenario:
    """A field of 0.3 to 3 km², convex or not, with a base 200 m off a corner of its box."""
    rng = np.random.default_rng(seed)
    corners = rng.integers(4, 20)
    angles = (np.arange(corners) + rng.uniform(-0.4, 0.4, corners)) * math.tau / corners
    places = rng.uniform(rng.uniform(0.3, 0.95), 1, corners) * np.exp(1j * angles)
    places = (places.real * rng.uniform(1, 2.5) + 1j * places.imag) * np.exp(1j * rng.uniform(0, 7))
    ring = np.column_stack([places.real, places.imag])
    ring = np.round(ring * math.sqrt(3e5 * 10 ** rng.random() / shapely.Polygon(ring).area), 1)
    x, y = (ring.min(axis=0) - 200).tolist()
    field = Target("field", area=ring.tolist(), spacing=40)
    return Scenario([Vehicle("uav1", x, y, 0.8, 80)], [field])


def large() -> Scenario:
    """100 km² at a spacing of 30 m, for ten aircraft."""
    ring = np.array([(0, 0), (11, 1), (12, 7), (8, 6), (7, 11), (-1, 10)], dtype=float)
    ring *= math.sqrt(1e8 / shapely.Polygon(ring).area)
    fleet = [Vehicle(f"uav{index + 1}", -300, -300, 0.8, 80) for index in range(10)]
    return Scenario(fleet, [Target("field", area=ring.tolist(), spacing=30)])


def cases(folder: Path | None, seeds: int) -> Iterator[tuple[str, Scenario, float | None]]:
    known = {}
    if folder and (folder / "references.csv").exists():
        rows = csv.DictReader((folder / "references.csv").read_text().splitlines())
        known = {row["case"]: float(row["reference"]) for row in rows}
    for file in sorted(folder.iterdir()) if folder else ():
        if file.suffix in (".json", ".yaml", ".yml"):
            yield file.stem, read_scenario(file), known.get(file.stem)
    for seed in range(1, seeds + 1):
        yield f"region-seeded-{seed}", region(seed), None


def is_lone_area(scenario: Scenario) -> bool:
    return len(scenario.vehicles) == len(scenario.targets) == 1 and bool(scenario.targets[0].area)


def with_a_fleet(scenario: Scenario) -> Scenario:
    (vehicle,) = scenario.vehicles
    return replace(scenario, vehicles=[replace(vehicle, id=f"uav{i + 1}") for i in range(FLEET)])


def planned(args: argparse.Namespace, name: str, scenario: Scenario, objective: str) -> Plan:
    limit = args.time_limit or TIME_LIMITS.get(name.split("-")[0], OTHER_TIME_LIMIT)
    limit = None if args.iterations else limit
    result = plan(scenario, objective=objective, time_limit=limit, iterations=args.iterations)
    if args.plans:
        args.plans.mkdir(parents=True, exist_ok=True)
        (args.plans / f"{name}.json").write_text(plan_to_json(result))
    return result


def compare(args: argparse.Namespace) -> None:
    head = [
        "Case",
        "Length (m)",
        "Time (s)",
        "Reference (m)",
        "Against it",
        "Three aircraft's time",
    ]
    print("|", " | ".join(head), "|\n|" + "---|" * len(head))
    excesses = defaultdict(list)
    seeds = args.seeds if args.seeds is not None else 0 if args.folder else 8
    for name, scenario, reference in cases(args.folder, seeds):
        if not name.startswith(args.only):
            continue
        result = planned(args, name, scenario, "total")
        length = f"{result.total_length:,.0f}" + " (not all planned)" * bool(result.unassigned)
        cells = [name, length, f"{result.planning_time:.2f}", "", "", ""]
        if is_lone_area(scenario):
            fleet = planned(args, f"{name}-fleet", with_a_fleet(scenario), "makespan")
            cells[5] = f"{fleet.makespan / result.makespan:.1%}"
            if not (reference or scenario.has_constraints or scenario.wind):
                reference = best_fixed_pattern(scenario)
        if reference:
            excess = result.total_length / reference - 1
            excesses[name.split("-")[0]].append(excess)
            cells[3:5] = f"{reference:,.0f}", f"{excess:+.2%}"
        print("|", " | ".join(cells), "|", flush=True)
    for kind, own in excesses.items():
        print(f"\n{kind}: {statistics.mean(own):+.2%} on average, {max(own):+.2%} at worst")


def at_scale(args: argparse.Namespace) -> None:
    for objective in ("total", "makespan"):
        result = planned(args, f"large-{objective}", large(), objective)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"100 km², {objective}: {len(result.pieces)} pieces, {result.total_length / 1000:,.0f} "
            f"km, {result.makespan / 60:,.0f} min, gap {result.gap:.1%}; planned in "
            f"{result.planning_time:.1f} s and {megabytes:.0f} MB"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--only", default="", help="the cases whose names begin so")
    parser.add_argument("--seeds", type=int, help="seeded regions: 8, or none beside a folder")
    parser.add_argument("--time-limit", type=float, help=f"by default {TIME_LIMITS}")
    parser.add_argument("--iterations", type=int, help="count moves, and not seconds")
    parser.add_argument("--plans", type=Path, help="folder to save each plan in")
    parser.add_argument("--large", action="store_true", help="plan 100 km² for ten aircraft")
    args = parser.parse_args()
    (at_scale if args.large else compare)(args)


if __name__ == "__main__":
    main()
