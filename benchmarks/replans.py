"""What replanning costs when nothing has changed, as flown by JSBSim."""

import argparse
import math
import sys
from dataclasses import replace
from pathlib import Path

from ras_planner.planning import prepare

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from support.missions.trials import crowded_square, flown_with_replans, least_room
from support.missions.world import Setup, World

MARGIN = 1.2  # Planned turns over the aircraft's tightest
SPARE_RANGE = 1.05  # max_range over what is flown with no replans


def fly(seed: int, model: str, every: float, max_range: float | None = None) -> World:
    scenario = crowded_square(seed)
    (vehicle,) = scenario.vehicles
    vehicle = replace(vehicle, turn_radius=vehicle.turn_radius / MARGIN, max_range=max_range)
    setup = Setup(replace(scenario, vehicles=[vehicle]), margin=MARGIN)
    return flown_with_replans(World(setup, model=model, iterations=3000), every)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--every", type=float, default=20.0, help="seconds between replans")
    parser.add_argument("--model", default="jsbsim")
    options = parser.parse_args()
    prepare(print)
    print("| Seed | No replans | Replanned | Difference | Plans | Visits | Nearest zone |")
    for seed in range(options.seeds):
        once = fly(seed, options.model, math.inf)
        often = fly(seed, options.model, options.every, SPARE_RANGE * once.flown("a"))
        print(
            f"| {seed} | {once.flown('a'):,.0f} m | {often.flown('a'):,.0f} m "
            f"| {often.flown('a') / once.flown('a') - 1:+.1%} | {len(often.plans)} "
            f"| {len(once.visits)}, {len(often.visits)} "
            f"| {least_room(often, often.setup.file.keep_out):.0f} m |",
            flush=True,
        )


if __name__ == "__main__":
    main()
