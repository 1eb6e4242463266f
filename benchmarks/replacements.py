"""Missions replaced in flight on the models of PX4 and ArduPlane, over radios that fail.

A fifth of the messages is lost each way, a round trip takes 200 ms, and half of the replacements
have their link cut. Zones are laid across the missions on board too: an entry is excused, and
counted, only if the link was cut or no circle could avoid it.

Each failure prints its seed; `--first SEED --count 1 --verbose` replays it.
"""

import argparse
import statistics
import sys
import traceback
from collections import Counter, defaultdict
from functools import partial
from multiprocessing import Pool
from pathlib import Path
from types import SimpleNamespace

from ras_planner.planning import prepare

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from support.links.trial import Trial


def fly(verbose: bool, seed: int) -> SimpleNamespace:
    trial = Trial(seed)
    try:
        trial.fly()
    except Exception:
        trial.faults.append(("error", traceback.format_exc(limit=-4)))
    if verbose:
        print(*trial.story(), sep="\n", flush=True)
    kept = ("faults", "counts", "autopilot", "seconds", "nearest", "widest_miss")
    return SimpleNamespace(**{name: getattr(trial, name) for name in kept})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=500, help="of replacements, at least")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    prepare(print)
    totals: Counter = Counter()
    failures: Counter = Counter()
    seconds = defaultdict(list)
    flown = []
    seeds = range(options.first, options.first + options.count)
    with Pool(min(options.processes, options.count)) as pool:
        for seed, result in zip(
            seeds, pool.imap(partial(fly, options.verbose), seeds), strict=True
        ):
            for kind, text in result.faults:
                failures[kind] += 1
                print(f"seed {seed}: {text}", flush=True)
            totals.update(result.counts + Counter(missions=1))
            seconds[result.autopilot] += result.seconds
            flown.append((result.nearest, result.widest_miss))
            print(f"seed {seed}: {totals['replacements']} so far", file=sys.stderr, flush=True)
            if totals["replacements"] >= options.count:
                break
    print(", ".join(f"{count:,} {what}" for what, count in totals.items()))
    for autopilot, taken in seconds.items():
        if taken:
            print(f"{autopilot}: median {statistics.median(taken):.0f} s, most {max(taken):.0f} s")
    if flown:
        nearest, misses = zip(*flown, strict=True)
        print(f"Nearest to a zone: {min(nearest):.1f} m. Widest miss: {max(misses):.1f} m.")
    print("Failures:", dict(failures) or "none")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
