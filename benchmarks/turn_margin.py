"""How far JSBSim aeroplanes miss their targets, by turn-radius margin, in calm air.

Each plan is made with the vehicles' turn radius times the margin, and flown by aeroplanes that
can bank just enough for the radius itself. A miss is the closest approach to a target.
"""

import argparse
import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scenarios import KINDS

from ras_planner import Scenario
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario
from ras_planner.model.scenario import GRAVITY
from ras_planner.model.wind import STILL_AIR

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.margins import flown_with_margin

# An iteration limit, unlike a time limit, gives the same plan on every machine.
ITERATIONS = 2000


def banked(scenario: Scenario, degrees: float) -> Scenario:
    """Give each vehicle the speed at which its turn radius needs this bank angle."""
    sideways = GRAVITY * math.tan(math.radians(degrees))
    fleet = [replace(v, speed=math.sqrt(sideways * v.turn_radius)) for v in scenario.vehicles]
    return replace(scenario, vehicles=fleet)


def scenarios_to_fly() -> dict[str, Scenario]:
    return {
        "figure13": read_scenario(example_path("figure13")),
        "dense30": banked(KINDS["dense"](1), 30),
        "dense45": banked(KINDS["dense"](2), 45),
    }


def main() -> None:
    scenarios = scenarios_to_fly()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="+", choices=scenarios, default=list(scenarios))
    parser.add_argument("--algorithms", nargs="+", default=["mva", "refine"])
    parser.add_argument("--margins", nargs="+", type=float, default=[1.0, 1.1, 1.2, 1.6])
    options = parser.parse_args()

    print("Misses in % of the turn radius: median / worst.\n")
    print("| Scenario | Plan |", " | ".join(f"Margin {m:g}" for m in options.margins), "|")
    print("|---" * (2 + len(options.margins)) + "|")
    for name in options.scenarios:
        for algorithm in options.algorithms:
            cells = []
            for margin in options.margins:
                flights = flown_with_margin(
                    scenarios[name], algorithm, margin, STILL_AIR, ITERATIONS
                )
                misses = 100 * np.array(flights.misses)
                cells.append(f"{np.median(misses):.1f} / {misses.max():.1f}")
            print(f"| {name} | `{algorithm}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
