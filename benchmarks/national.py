"""What a national file costs: one plan with all of its zones, and with only the near ones."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ras_planner.formats.autopilots import AUTOPILOTS
from ras_planner.formats.geodesy import Projection

BASE = (47.0, 8.0)
COUNTRY, SITE, NEAR = 1_000_000.0, 20_000.0, 5_000.0  # Metres: two sides, and a margin
TARGETS = 200
FLEET = ("--vehicles", "5", "--turn-radius", "80", "--speed", "22", "--clearance", "20")
COMPILE = "from ras_planner.planning import prepare; prepare()"


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    plan: Any
    fence_points: int


def country(rng: np.random.Generator, count: int, corners: int) -> list[shapely.Polygon]:
    """Uneven outlines, 0.4 to 3 km across, none of them at the base."""
    centres = rng.uniform(-COUNTRY / 2, COUNTRY / 2, (2 * count, 1, 2))
    centres = centres[np.hypot(*centres[:, 0].T) > 3_000][:count]
    angles = (np.arange(corners) + rng.uniform(0, 0.8, (count, corners))) * math.tau / corners
    radii = rng.uniform(200, 1_500, (count, 1)) * rng.uniform(0.8, 1, (count, corners))
    rings = centres + radii[..., None] * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    return list(shapely.polygons(rings))


def write_zones(path: Path, zones: list[shapely.Polygon]) -> None:
    to_lat_lon = Projection(*BASE).to_lat_lon
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"Zone {number}", "lower": "GND", "upper": "500 m AGL"},
            "geometry": {
                "type": "Polygon",
                "coordinates": [to_lat_lon(zone.exterior.coords)[:, ::-1].round(6).tolist()],
            },
        }
        for number, zone in enumerate(zones)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_files(folder: Path, seed: int, count: int, corners: int) -> int:
    rng = np.random.default_rng(seed)
    zones = country(rng, count, corners)
    site = shapely.box(-SITE / 2, -SITE / 2, SITE / 2, SITE / 2)
    near = [zone for zone in zones if zone.distance(site) < NEAR]
    write_zones(folder / "all.geojson", zones)
    write_zones(folder / "near.geojson", near)
    places = rng.uniform(-SITE / 2, SITE / 2, (2 * TARGETS, 2))
    free = ~shapely.dwithin(shapely.points(places), shapely.union_all(near), 200)
    rows = [f"{lat},{lon}" for lat, lon in Projection(*BASE).to_lat_lon(places[free][:TARGETS])]
    (folder / "targets.csv").write_text("\n".join(["lat,lon", *rows]))
    return len(near)


def run(folder: Path, zones: str, time_limit: str) -> Run:
    output = Path(tempfile.mkdtemp(dir=folder))
    command = [sys.executable, "-m", "ras_planner", "plan", "--base", "{},{}".format(*BASE), *FLEET]
    command += ["--targets", str(folder / "targets.csv"), "--keep-out", str(folder / zones)]
    command += ["--objective", "makespan", "--time-limit", time_limit]
    command += ["--output", str(output / "plan.json"), "--output", str(output / "mission.plan")]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if os.waitstatus_to_exitcode(status) not in (0, 3):
        sys.exit(f"planning with {zones} failed")
    fences = [json.loads(path.read_text())["geoFence"] for path in output.glob("*.plan")]
    points = [len(f["circles"]) + sum(len(p["polygon"]) for p in f["polygons"]) for f in fences]
    plan = json.loads((output / "plan.json").read_text())
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, plan, max(points))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=20_000)
    parser.add_argument("--corners", type=int, default=24)
    parser.add_argument("--time-limit", default="2")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    subprocess.run([sys.executable, "-c", COMPILE], check=True)
    room = AUTOPILOTS["px4"].max_fence_items
    print(
        f"| Seed | Zones | Seconds | CPU seconds | MB | Length (km) | Left out | Fence of {room} |"
    )
    print("|---:" * 8 + "|")
    for seed in range(options.seeds):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            near = write_files(folder, seed, options.zones, options.corners)
            for count, zones in ((near, "near.geojson"), (options.zones, "all.geojson")):
                each = run(folder, zones, options.time_limit)
                print(
                    f"| {seed} | {count:,} | {each.seconds:.1f} | {each.cpu_seconds:.1f} | "
                    f"{each.megabytes:.0f} | {each.plan['total_length'] / 1000:.1f} | "
                    f"{len(each.plan['unassigned'])} | {each.fence_points} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
