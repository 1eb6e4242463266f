"""The models of PX4 and ArduPlane, on JSBSim, flying the missions that are written for a wind.

For comparison they also fly the missions for calm air in that wind, and in calm air.
"""

import sys
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import numpy as np

from ras_planner import Scenario, Wind, plan
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.model.scenario import cruise_speed

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.autopilot_flights import crowded_square, fly, misses

ITERATIONS = 5_000
TARGETS = 20
DIRECTIONS = (70.0, 150.0, 20.0)  # The runway faces east, so none is a tailwind.
BANK = 32.0  # Degrees. That leaves the calm-air margin of 1.2 on the turn radius.


def figures(scenarios: list[Scenario], winds: list[Wind], autopilot: str) -> str:
    missed = []
    lateness = []
    for scenario, wind in zip(scenarios, winds, strict=True):
        (tour,) = plan(scenario, iterations=ITERATIONS).tours
        mission, track = fly(scenario, tour, autopilot, "jsbsim", BANK, wind.velocity)
        missed += misses(scenario, tour, track).tolist()
        airborne = track[track[:, 3] > 0, 0]
        lateness.append(np.ptp(airborne) / mission.flight.path.duration - 1)
    times = f"{min(lateness):+.1%} to {max(lateness):+.1%}"
    return f"{np.median(missed):.1f} m | {max(missed):.1f} m | {times}"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=0.3, help="wind over airspeed")
    share = parser.parse_args().share
    squares = map(crowded_square, range(len(DIRECTIONS)))
    calm = [replace(square, targets=square.targets[:TARGETS]) for square in squares]
    winds = [Wind(share * cruise_speed(calm[0].vehicles[0]), each) for each in DIRECTIONS]
    windy = [replace(scenario, wind=wind) for scenario, wind in zip(calm, winds, strict=True)]
    cases = {
        "For the wind, in it": (windy, winds),
        "For calm air, in the wind": (calm, winds),
        "For calm air, in it": (calm, [replace(wind, speed=0.0) for wind in winds]),
    }
    print("| Mission | Model | Median miss | Worst miss | Time in the air, on the plan |")
    print("|---" * 5 + "|")
    for case, flights in cases.items():
        for name, autopilot in AUTOPILOTS.items():
            print(f"| {case} | {autopilot.name} | {figures(*flights, name)} |", flush=True)


if __name__ == "__main__":
    main()
