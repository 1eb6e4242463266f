"""Seeded missions with random faults, judged on the tracks that were flown.

Each failure prints its seed. `--first SEED --count 1 --verbose` replays it, with what happened.
"""

import argparse
import sys
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from ras_planner.planning import prepare

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from support.missions.faults import FaultyMission
from support.missions.judge import Judge


def story(mission: FaultyMission) -> list[str]:
    world = mission.world
    lines = [(time, text.strip()) for time, text in mission.history.events]
    lines += [(t, f"{name} is ready") for name, times in world.renewals.items() for t in times]
    first_refusals = {str(error): time for time, error in reversed(world.refusals)}
    lines += [(time, f"refused: {error}") for error, time in first_refusals.items()]
    lines += [(time, f"{name} visits {key[0]}") for key, (time, name) in world.visits.items()]
    for time, published in world.plans:
        plan = published.plan
        tours = [
            f"{tour.vehicle} {tour.length:.0f} m at r = {tour.turn_radius:.0f} {list(tour.targets)}"
            for tour in plan.tours
        ]
        warnings = [text for text in plan.warnings if "no guarantee" not in text]
        lines.append((time, "plan: " + "; ".join([*tours, *map(str, plan.unassigned), *warnings])))
    return [f"{time:7.1f} s  {text}" for time, text in sorted(lines, key=lambda line: line[0])]


def fly(
    seed: int, verbose: bool, in_weather: bool, surveys: bool
) -> tuple[list[tuple[str, str]], Counter]:
    with tempfile.TemporaryDirectory() as folder:
        mission = FaultyMission(seed, Path(folder), in_weather, surveys)
        try:
            judge = Judge(mission.fly().world, mission.history)
            faults = judge.faults()
        except Exception:
            return [("errors", traceback.format_exc(limit=-3))], Counter()
        finally:
            if verbose:
                print(mission.world.setup.settings, *story(mission), sep="\n")
    world = mission.world
    counts = Counter(judge.counts)
    counts["faults injected"] = len(mission.history.events)
    counts["plans"] = len(world.plans)
    counts["plans made again"] = world.retries
    counts["further sorties"] = sum(map(len, world.renewals.values()))
    counts["visits"] = len(world.visits)
    counts["km flown"] = sum(map(world.flown, world.tracks)) / 1000
    return faults, counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--weather", action="store_true", help="add wind, hills and sorties")
    parser.add_argument("--surveys", action="store_true", help="add footprints, lines and areas")
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    prepare(print)
    seeds = range(options.first, options.first + options.count)
    totals: Counter = Counter()
    failures: Counter = Counter()
    with ProcessPoolExecutor(options.processes) as pool:
        results = pool.map(
            partial(
                fly, verbose=options.verbose, in_weather=options.weather, surveys=options.surveys
            ),
            seeds,
        )
        for seed, (faults, counts) in zip(seeds, results, strict=True):
            totals.update(counts)
            failures.update(kind for kind, _ in faults)
            for _, text in faults:
                print(f"seed {seed}: {text}", flush=True)
    print(f"{len(seeds):,} missions:", ", ".join(f"{n:,.0f} {what}" for what, n in totals.items()))
    print("Failures:", dict(failures) or "none")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
