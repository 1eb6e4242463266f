"""How long large files take to read: `scripts/run python benchmarks/reading.py`."""

import argparse
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ras_planner.formats.readers.combine import combine
from ras_planner.formats.readers.places import ReadOptions
from ras_planner.formats.scenario import read_scenario

IN_METRES = {"id": "uav1", "x": 0, "y": 0, "yaw": 0, "turn_radius": 50}
IN_DEGREES = {"id": "uav1", "lat": 47.5, "lon": 47.5, "heading_deg": 0, "turn_radius": 50}


def files(count: int) -> Iterator[tuple[str, str]]:
    rows = np.random.default_rng(0).uniform(47, 48, (count, 2)).round(6).tolist()
    named = [(f"t{i}", a, b) for i, (a, b) in enumerate(rows)]
    targets = [{"id": name, "x": a, "y": b} for name, a, b in named]
    yield "scenario.json", json.dumps({"vehicles": [IN_METRES], "targets": targets})
    listed = "".join(f"- {{id: {name}, x: {a}, y: {b}}}\n" for name, a, b in named)
    yield "scenario.yaml", f"vehicles: [{json.dumps(IN_METRES)}]\ntargets:\n{listed}"
    yield "targets.csv", "name,lat,lon\n" + "".join(f"{name},{a},{b}\n" for name, a, b in named)
    marks = "".join(f'<wpt lat="{a}" lon="{b}"><name>{name}</name></wpt>' for name, a, b in named)
    yield "targets.gpx", f"<gpx>{marks}</gpx>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=200_000)
    print("| File | Targets | Seconds | CPU seconds |\n|---|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files(parser.parse_args().targets):
            path = Path(folder, name)
            path.write_text(text)
            began, cpu = time.perf_counter(), time.process_time()
            if path.stem == "scenario":
                count = len(read_scenario(path).targets)
            else:
                document = {"vehicles": [IN_DEGREES], "targets": [], "keep_out": []}
                count = len(combine(document, [path], [], [], ReadOptions())[0].targets)
            seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
            print(f"| {name} | {count:,} | {seconds:.1f} | {cpu:.1f} |", flush=True)


if __name__ == "__main__":
    main()
