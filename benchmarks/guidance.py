"""How closely the models of PX4 and ArduPlane, on JSBSim, fly the missions that are written.

scripts/run python benchmarks/guidance.py [--seeds N] [--bank DEGREES] [--wind M/S [--planned]]
"""

import sys
import time
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ras_planner import Wind, plan
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.autopilot_flights import BESIDE_A_HANGAR, crowded_square, fly, misses

ITERATIONS = 20_000


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--bank", type=float, help="the bank limit; default: the autopilot's")
    parser.add_argument("--wind", type=float, default=0.0, help="from the west")
    parser.add_argument("--planned", action="store_true", help="tell the planner of the wind")
    flags = parser.parse_args()
    how = {"airframe": "jsbsim", "bank": flags.bank, "wind": (flags.wind, 0.0)}
    wind = Wind(flags.wind, 270) if flags.planned else None
    scenarios = [replace(crowded_square(seed), wind=wind) for seed in range(flags.seeds)]
    runway = replace(BESIDE_A_HANGAR, wind=wind)
    tours = [plan(scenario, iterations=ITERATIONS).tours[0] for scenario in scenarios]
    (beside_hangar,) = plan(runway, iterations=ITERATIONS).tours
    hangar = shapely.Polygon(BESIDE_A_HANGAR.keep_out[0].polygon)
    print("| Model | Median miss | Worst seed's median | Worst miss | From the hangar | To make |")
    print("|---|---|---|---|---|---|")
    for name, autopilot in AUTOPILOTS.items():
        missed = [
            misses(scenario, tour, fly(scenario, tour, name, **how)[1])
            for scenario, tour in zip(scenarios, tours, strict=True)
        ]
        _, track = fly(runway, beside_hangar, name, **how)
        gap = shapely.LineString(track[:, 1:3]).distance(hangar)
        began = time.process_time()
        tour_mission(scenarios[0], tours[0], autopilot)
        seconds = time.process_time() - began
        metres = (np.median(missed), np.median(missed, axis=1).max(), np.max(missed), gap)
        cells = " | ".join(f"{each:.1f} m" for each in metres)
        print(f"| {autopilot.name} | {cells} | {seconds:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
