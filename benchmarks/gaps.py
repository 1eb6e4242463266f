"""The proven gaps of `refine`, by kind of scenario and objective."""

import argparse
import statistics
from collections import defaultdict
from pathlib import Path

from tours import cases

from ras_planner import plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="scenario files, or folders of them")
    parser.add_argument("--seeds", type=int, default=3, help="seeded scenarios of each kind")
    parser.add_argument("--kinds", nargs="+", help="only the scenarios whose names begin so")
    parser.add_argument("--time-limit", type=float, default=10.0)
    args = parser.parse_args()
    gaps = defaultdict(lambda: defaultdict(list))
    for name, scenario in cases(args.paths, args.seeds):
        kind = name.split("-")[0]
        if args.kinds and kind not in args.kinds:
            continue
        for objective in ("total", "makespan")[: len(scenario.vehicles)]:
            result = plan(scenario, objective=objective, time_limit=args.time_limit)
            gaps[kind][objective].append(result.gap)
    print("| Kind | Objective | Mean gap | Each |\n|---|---|---:|---|")
    for kind, by_objective in gaps.items():
        for objective, own in by_objective.items():
            each = ", ".join(f"{gap:.1%}" for gap in own)
            print(f"| {kind} | {objective} | {statistics.mean(own):.1%} | {each} |")


if __name__ == "__main__":
    main()
