"""How far JSBSim aeroplanes miss their targets, by turn-radius margin, in calm air and in wind.

Each plan is made with the vehicles' turn radius times the margin, and flown by aeroplanes that
can bank just enough for the radius itself. A miss is the closest approach to a target.
"""

import argparse
import math
from dataclasses import replace

import numpy as np
from scenarios import KINDS

from ras_planner import Scenario, plan
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario
from ras_planner.model.scenario import GRAVITY
from ras_planner.sim.trial import fly_tour, miss_distances

WIND_SHARE = 0.2
WIND_DIRECTIONS = (0.3, 0.3 + math.tau / 3, 0.3 - math.tau / 3)
# An iteration limit, unlike a time limit, gives the same plan on every machine.
ITERATIONS = 2000


def banked(scenario: Scenario, degrees: float) -> Scenario:
    """Give each vehicle the speed at which its turn radius needs this bank angle."""
    sideways = GRAVITY * math.tan(math.radians(degrees))
    fleet = [replace(v, speed=math.sqrt(sideways * v.turn_radius)) for v in scenario.vehicles]
    return replace(scenario, vehicles=fleet)


def misses(scenario: Scenario, algorithm: str, margin: float, wind_share: float) -> np.ndarray:
    """Return each target's miss in each wind, in turn radii of its vehicle."""
    wider = [replace(v, turn_radius=v.turn_radius * margin) for v in scenario.vehicles]
    limit = {"iterations": ITERATIONS} if algorithm == "refine" else {}
    tours = plan(replace(scenario, vehicles=wider), algorithm, **limit).tours
    places = {target.id: (target.x, target.y) for target in scenario.targets}
    found = []
    for direction in WIND_DIRECTIONS if wind_share else (0.0,):
        for vehicle, tour in zip(scenario.vehicles, tours, strict=True):
            wind = wind_share * tour.speed * np.array([math.cos(direction), math.sin(direction)])
            track = fly_tour(tour, "jsbsim", turn_radius=vehicle.turn_radius, wind=tuple(wind))
            passed = miss_distances(track, [places[name] for name in tour.targets])
            found.append(passed / vehicle.turn_radius)
    return np.concatenate(found)


def main() -> None:
    scenarios = {
        "figure13": read_scenario(example_path("figure13")),
        "dense30": banked(KINDS["dense"](1), 30),
        "dense45": banked(KINDS["dense"](2), 45),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="+", choices=scenarios, default=list(scenarios))
    parser.add_argument("--algorithms", nargs="+", default=["mva", "refine"])
    parser.add_argument("--margins", nargs="+", type=float, default=[1.0, 1.1, 1.2, 1.6])
    options = parser.parse_args()

    print("Misses in % of the turn radius: median / worst.\n")
    print("| Scenario | Plan | Air |", " | ".join(f"Margin {m:g}" for m in options.margins), "|")
    print("|---" * (3 + len(options.margins)) + "|")
    for air, share in (("calm", 0.0), ("wind", WIND_SHARE)):
        for name in options.scenarios:
            for algorithm in options.algorithms:
                rows = (100 * misses(scenarios[name], algorithm, m, share) for m in options.margins)
                cells = " | ".join(f"{np.median(row):.1f} / {row.max():.1f}" for row in rows)
                print(f"| {name} | `{algorithm}` | {air} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
