"""Whether any seed of `refine` is bad where targets lie in long, uneven clusters.

The best known plan is the shortest of every seed's, of two longer searches, and of PyVRP's.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import scenarios
from tours import cases, peer_length

from ras_planner import plan

LONG_SEEDS = (100, 101)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="scenario files, or folders of them")
    parser.add_argument("--first", type=int, default=101, help="the first seeded scenario")
    parser.add_argument("--scenarios", type=int, default=20)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--time-limit", type=float, default=1.0)
    parser.add_argument("--long-seconds", type=float, default=10.0, help="also PyVRP's")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.scenarios)
    named = dict(cases(args.paths, 0)) or {f"hotspots-{i}": scenarios.hotspots(i) for i in seeds}
    by_pyvrp = partial(peer_length, "PyVRP straight", seconds=args.long_seconds)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        peers = list(pool.map(by_pyvrp, named.values()))

    print("| Scenario | Best known (m) | Worst seed over it | Over PyVRP |\n|---|---:|---:|---:|")
    over_best = []
    over_peer = []
    for (name, scenario), peer in zip(named.items(), peers, strict=True):
        search = partial(plan, scenario)
        short = [search(time_limit=args.time_limit, seed=s).total_length for s in range(args.seeds)]
        long = [search(time_limit=args.long_seconds, seed=s).total_length for s in LONG_SEEDS]
        best = min(*short, *long, peer)
        over_best.append(max(short) / best - 1)
        over_peer.append(max(short) / peer - 1)
        print(f"| {name} | {best:,.0f} | {over_best[-1]:+.2%} | {over_peer[-1]:+.2%} |", flush=True)
    print(f"| At worst | | {max(over_best):+.2%} | {max(over_peer):+.2%} |")


if __name__ == "__main__":
    main()
