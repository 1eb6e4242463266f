"""What wind costs the search: moves a second of processor time, beside the same in still air.

The calm scenario is given the widened turn radius, so that both search the same geometry; a second
column keeps its own radius.
"""

import argparse
import time
from dataclasses import replace

import scenarios

from ras_planner import Scenario, Wind, plan
from ras_planner.model.scenario import DEFAULT_SPEED, over_ground
from ras_planner.planning import prepare


def search_seconds(scenario: Scenario, moves: int, repeats: int) -> float:
    """Return the processor time of so many moves, less that of a plan with none."""

    def least(iterations: int) -> float:
        times = []
        for _ in range(repeats):
            began = time.process_time()
            plan(scenario, iterations=iterations)
            times.append(time.process_time() - began)
        return min(times)

    return least(moves) - least(0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=0.3, help="of the airspeed")
    parser.add_argument("--moves", type=int, default=30_000)
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    prepare()
    cases = {kind: make(1) for kind, make in scenarios.KINDS.items()}
    cases["5,000 targets"] = scenarios.uniform(1, 10, 5_000, 60_000, 100, spaced=False)
    print("| Scenario | Moves a second, beside calm at the widened radius | at its own |")
    print("|---|---:|---:|")
    for name, calm in cases.items():
        windy = replace(calm, wind=Wind(arguments.share * DEFAULT_SPEED, 240))
        in_wind, *others = (
            search_seconds(scenario, arguments.moves, arguments.repeats)
            for scenario in (windy, over_ground(windy), calm)
        )
        print(f"| {name} |", " | ".join(f"{t / in_wind:.2f}" for t in others), "|", flush=True)


if __name__ == "__main__":
    main()
