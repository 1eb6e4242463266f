"""Profiles and missions over elevation files, judged by sampling that the planner does not share.

scripts/run python benchmarks/terrain.py [FILE]... [--seeds N] [--clearance METRES]
                                         [--ceiling METRES] [--wind M/S] [--centre LAT,LON]

With no file, it generates a GeoTIFF of hills. Bases and targets are seeded places near the middle
of each file. It exits with 1 if any line is too low, too high or too steep.
"""

import math
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio
from rasterio.warp import transform_bounds

from ras_planner import Scenario, Target, Vehicle, Wind, plan
from ras_planner.errors import InfeasibleError, InputError
from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.writers.missions import tour_mission

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support import heights as judging
from support import terrain

ALTITUDE = 100.0
MOST_HALF_WIDTH = 6_000.0  # metres
TIMED_LENGTH = 200_000.0
HEADINGS_TRIED = 8


def site_of(path: str, centre: str | None) -> tuple[tuple[float, float], float]:
    """Return the middle of a file, and how far from there targets may lie."""
    with rasterio.open(path) as file:
        west, south, east, north = transform_bounds(file.crs, "EPSG:4326", *file.bounds)
    lat, lon = map(float, centre.split(",")) if centre else ((south + north) / 2, (west + east) / 2)
    across = min(east - lon, lon - west) * math.cos(math.radians(lat))
    return (lat, lon), min(0.7 * 111_000 * min(across, north - lat, lat - south), MOST_HALF_WIDTH)


def scenario_of(dem: judging.Dem, half: float, seed: int, count: int, flags: Namespace) -> Scenario:
    """The base is the most level of some places, and the runway points along the lowest ground."""
    rng = np.random.default_rng(seed)
    bases = rng.uniform(-half, half, (40, 2)) @ [0.7, 0.7j]
    round_about = np.exp(1j * np.arange(HEADINGS_TRIED) * math.tau / HEADINGS_TRIED)
    ground = dem.under(bases[:, None] + 250 * round_about)
    level = np.argmin(np.ptp(ground, axis=1))
    yaw = float(np.angle(round_about[np.argmin(ground[level])]))
    places = rng.uniform(-half, half, (count, 2))
    return Scenario(
        [Vehicle("a", bases[level].real, bases[level].imag, yaw, 60, speed=20)],
        [Target(f"t{index}", *place) for index, place in enumerate(places)],
        altitude=ALTITUDE,
        clearance=flags.clearance,
        ceiling=flags.ceiling,
        wind=Wind(flags.wind, rng.uniform(0, 360)) if flags.wind else None,
        origin=dem.origin,
    )


def report(path: str, flags: Namespace) -> bool:
    """Print the verdicts on one file, and return whether all is legal."""
    origin, half = site_of(path, flags.centre)
    dem = judging.Dem(path, origin)
    verdicts: dict[str, list[judging.Verdict]] = {}
    for seed in range(flags.seeds):
        scenario = replace(scenario_of(dem, half, seed, 10, flags), terrain=path)
        try:
            (tour,) = plan(scenario, iterations=2_000).tours
            verdict = judging.judge(scenario, dem, judging.line_of_tour(tour), ALTITUDE)
            verdicts.setdefault("Profile", []).append(verdict)
            for autopilot in AUTOPILOTS.values():
                verdict = judging.judge_mission(
                    scenario, dem, tour_mission(scenario, tour, autopilot)
                )
                verdicts.setdefault(f"{autopilot.name} waypoints", []).append(verdict)
        except (InfeasibleError, InputError) as error:
            print(f"Seed {seed} is refused: {error}", file=sys.stderr)
    legal = True
    for name, each in verdicts.items():
        least, most, climb, sink, above = np.transpose(each)
        worst = judging.Verdict(least.min(), most.max(), climb.max(), sink.max(), above.max())
        legal &= judging.is_legal(scenario, worst, ALTITUDE)
        print(
            f"| {Path(path).name} | {name} | {len(each)} | {least.min():.1f} m | "
            f"{climb.max():.2f} m/s | {sink.max():.2f} m/s | {above.mean():.1f} m | "
            f"{above.max():.1f} m |",
            flush=True,
        )
    return legal


def added_time(path: str, flags: Namespace) -> str:
    """Time MVA, whose own time does not vary, with and without the terrain."""
    origin, half = site_of(path, flags.centre)
    dem = judging.Dem(path, origin)
    count = 10
    while plan(flat := scenario_of(dem, half, 0, count, flags), "mva").total_length < TIMED_LENGTH:
        count += 1 + count // 10
    seconds = []
    for scenario in (flat, replace(flat, terrain=path)):
        began = time.process_time()
        length = plan(scenario, "mva").total_length
        seconds.append(time.process_time() - began)
    added = seconds[1] - seconds[0]
    return f"{Path(path).name} adds {added:.2f} s of processor time to {length / 1000:.0f} km"


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="GeoTIFF or .hgt, with heights in metres")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--clearance", type=float, default=30.0)
    parser.add_argument("--ceiling", type=float)
    parser.add_argument("--wind", type=float, default=0.0)
    parser.add_argument("--centre", help="LAT,LON; default: the middle of each file")
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        hills = Path(folder) / "hills.tif"
        files = flags.files or [terrain.write_terrain(hills, terrain.hills(0, 200), half=6000)]
        print("| File | Line | Plans | Least height | Climb | Sink | Over the lowest | At worst |")
        print("|---|---|--:|--:|--:|--:|--:|--:|")
        legal = [report(path, flags) for path in files]
        for path in files:
            try:
                print(added_time(path, flags))
            except InfeasibleError as error:
                print(f"The long tour is refused: {error}", file=sys.stderr)
    return 0 if all(legal) else 1


if __name__ == "__main__":
    sys.exit(main())
