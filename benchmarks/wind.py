"""What wind costs the search: moves a second of processor time, beside the same in still air.

The calm scenario is given the widened turn radius, so that both search the same geometry; a second
column keeps its own radius.
"""

import argparse
import time
from dataclasses import replace

import numpy as np
import scenarios

from ras_planner import Scenario, Wind, plan
from ras_planner.model.scenario import DEFAULT_SPEED, over_ground
from ras_planner.planning import prepare


def search_seconds(cases: list[Scenario], moves: int, repeats: int) -> np.ndarray:
    """Return each case's processor time for so many moves, less that of a plan with none.

    The cases take turns, so that a change in the machine's speed falls on all alike.
    """

    def seconds(scenario: Scenario, iterations: int, seed: int) -> float:
        began = time.process_time()
        plan(scenario, iterations=iterations, seed=seed)
        return time.process_time() - began

    rounds = [
        [seconds(case, moves, seed) - seconds(case, 0, seed) for case in cases]
        for seed in range(repeats)
    ]
    return np.sum(rounds, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=0.3, help="of the airspeed")
    parser.add_argument("--moves", type=int, default=30_000)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    prepare()
    cases = {kind: make(1) for kind, make in scenarios.KINDS.items()}
    cases["5,000 targets"] = scenarios.uniform(1, 10, 5_000, 60_000, 100, spaced=False)
    print("| Scenario | Moves a second, beside calm at the widened radius | at its own |")
    print("|---|---:|---:|")
    for name, calm in cases.items():
        windy = replace(calm, wind=Wind(arguments.share * DEFAULT_SPEED, 240))
        three = [windy, over_ground(windy), calm]
        in_wind, *others = search_seconds(three, arguments.moves, arguments.repeats)
        print(f"| {name} |", " | ".join(f"{t / in_wind:.2f}" for t in others), "|", flush=True)


if __name__ == "__main__":
    main()
