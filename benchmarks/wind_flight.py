"""JSBSim in a steady wind: the plan that is made for it, against the plan for calm air.

Both have only the calm-air margin on the turn radius, and are flown by aeroplanes that can bank
just enough for the radius itself. A miss is the closest approach to a target.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from turn_margin import ITERATIONS, scenarios_to_fly

from ras_planner import Scenario, Wind
from ras_planner.model.scenario import cruise_speed

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.margins import CALM_MARGIN, flown_with_margin

DIRECTIONS = (250.0, 10.0, 130.0)


def figures(scenario: Scenario, algorithm: str, share: float, knows: bool) -> str:
    misses = []
    lateness = []
    for from_deg in DIRECTIONS:
        wind = Wind(share * min(map(cruise_speed, scenario.vehicles)), from_deg)
        planned = replace(scenario, wind=wind if knows else None)
        flights = flown_with_margin(planned, algorithm, CALM_MARGIN, wind, ITERATIONS)
        misses += flights.misses
        lateness += flights.lateness
    worst = max(lateness, key=abs)
    return f"{100 * np.median(misses):.1f} / {100 * max(misses):.1f} | {worst:+.1%}"


def main() -> None:
    scenarios = scenarios_to_fly()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="+", choices=scenarios, default=list(scenarios))
    parser.add_argument("--algorithms", nargs="+", default=["mva", "refine"])
    parser.add_argument("--share", type=float, default=0.3, help="wind over airspeed")
    options = parser.parse_args()

    print("Misses in % of the turn radius: median / worst. Time: the worst tour's, on its plan.\n")
    print("| Scenario | Plan | For the wind: miss | Time | For calm air: miss | Time |")
    print("|---" * 6 + "|")
    for name in options.scenarios:
        for algorithm in options.algorithms:
            cells = (figures(scenarios[name], algorithm, options.share, k) for k in (True, False))
            print(f"| {name} | `{algorithm}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
