"""Tour length of `refine` beside its peers, as a Markdown table.

With no path, it runs seeded scenarios of each kind. Peers' orders get the product's own heading
optimisation afterwards, flown either way round.
They handle only one turn radius, total length and no constraints.
"""

import argparse
import csv
import math
from collections.abc import Iterator
from pathlib import Path

import scenarios
from tours_peers import PEERS

from ras_planner import Plan, Scenario, Tour, plan, read_scenario
from ras_planner.allocation.roster import Roster
from ras_planner.formats.plan_json import plan_to_json
from ras_planner.model import Algorithm
from ras_planner.planning.certify import certify
from ras_planner.search.polish import fly_polished


def cases(paths: list[Path], seeds: int) -> Iterator[tuple[str, Scenario]]:
    for path in paths:
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            if file.suffix in (".json", ".yaml", ".yml"):
                yield file.stem, read_scenario(file)
    for kind, make in scenarios.KINDS.items() if not paths else ():
        yield from ((f"{kind}-{seed}", make(seed)) for seed in range(1, seeds + 1))


def better_direction(scenario: Scenario, vehicle: int, order: list[int], yaws: list[float]) -> Tour:
    """A solver of straight lines cannot tell which way round suits the vehicle's heading."""
    ways = (order, yaws), (order[::-1], [yaw + math.pi for yaw in reversed(yaws)])
    return min(
        (fly_polished(Roster(scenario), vehicle, *way).tour for way in ways), key=lambda t: t.length
    )


def peer_length(peer: str, scenario: Scenario, seconds: float) -> float | None:
    plain = all(
        v.turn_radius == scenario.vehicles[0].turn_radius and not v.home for v in scenario.vehicles
    )
    routes = PEERS[peer](scenario, seconds) if plain and not scenario.has_constraints else None
    if routes is None:
        return None
    tours = [better_direction(scenario, v, *route) for v, route in enumerate(routes)]
    return certify(scenario, Algorithm.REFINE, tours).total_length


def score(result: Plan) -> float:
    longest = max(tour.length for tour in result.tours)
    return longest if result.objective == "makespan" else result.total_length


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="scenario files, or folders of them")
    parser.add_argument("--seeds", type=int, default=3, help="seeded scenarios of each kind")
    parser.add_argument("--time-limit", type=float, default=1.0)
    parser.add_argument("--objective", choices=("total", "makespan"), default="total")
    parser.add_argument("--peer-seconds", type=float, default=10.0, help="0 leaves the peers out")
    parser.add_argument("--best", type=Path, help="CSV with case, best_total and best_longest")
    parser.add_argument("--plans", type=Path, help="folder to save each plan in")
    args = parser.parse_args()
    peers = list(PEERS) if args.peer_seconds and args.objective == "total" else []
    column, known = "best_total" if args.objective == "total" else "best_longest", {}
    if args.best:
        rows = csv.DictReader(args.best.read_text().splitlines())
        known = {row["case"]: float(row[column]) for row in rows if row[column]}

    head = [
        "Scenario",
        "refine (m)",
        "Time (s)",
        "Proven gap",
        *peers,
        "Best known",
        "refine against the best",
    ]
    print("|", " | ".join(head), "|\n|" + "---|" * len(head))
    for name, scenario in cases(args.paths, args.seeds):
        result = plan(scenario, objective=args.objective, time_limit=args.time_limit)
        if args.plans:
            args.plans.mkdir(parents=True, exist_ok=True)
            (args.plans / f"{name}.json").write_text(plan_to_json(result))
        others = [
            *(peer_length(peer, scenario, args.peer_seconds) for peer in peers),
            known.get(name),
        ]
        best = min(filter(None, others), default=None)
        cells = [name, f"{score(result):,.0f}", f"{result.planning_time:.2f}", f"{result.gap:.1%}"]
        cells += [f"{other:,.0f}" if other else "" for other in others]
        print(
            "|",
            " | ".join(cells),
            "|",
            f"{score(result) / best - 1:+.2%}" if best else "",
            "|",
            flush=True,
        )


if __name__ == "__main__":
    main()
