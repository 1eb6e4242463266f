"""Merging each slab's tree into the tree so far, against rebuilding from scratch at each step.

Both are timed in turn in one process, in CPU seconds for all 15 steps of a chain of 16 agents.
Each figure is the least of several runs.
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scenarios import build, spaced

from ras_planner import Scenario, Target
from ras_planner.decentralized import tree as trees
from ras_planner.decentralized.slabs import chain_order, slab_of
from ras_planner.decentralized.targets import PackedTargets

AGENTS = 16
SIZES = ((1_000, 10_000), (5_000, 50_000))
GOAL_SIZE = 10_000
GOAL_SHARE = 1 / 3  # Of the time of rebuilding, at GOAL_SIZE targets
GOAL_GROWTH = 13  # At ten times the targets


def uniform(count: int) -> Scenario:
    return spaced(1, AGENTS, count)


def with_outlier(count: int) -> Scenario:
    """One remote target gives the tree an edge that is longer than the field is wide."""
    scenario = uniform(count - 1)
    return replace(scenario, targets=[*scenario.targets, Target("remote", -500_000, 0)])


def clustered(count: int) -> Scenario:
    rng = np.random.default_rng(1)
    centres = rng.uniform(0, 100_000, (12, 2))
    targets = centres[rng.integers(len(centres), size=count)] + rng.normal(0, 2_000, (count, 2))
    return build(rng, np.vstack([rng.uniform(0, 100_000, (AGENTS, 2)), targets]), AGENTS, 100.0)


def grid(count: int) -> Scenario:
    rng = np.random.default_rng(1)
    side = int(np.ceil(np.sqrt(count)))
    targets = 200.0 * np.mgrid[:side, :side].reshape(2, -1).T[:count]
    return build(rng, np.vstack([rng.uniform(0, 200 * side, (AGENTS, 2)), targets]), AGENTS, 100.0)


LAYOUTS = {"uniform": uniform, "outlier": with_outlier, "clustered": clustered, "grid": grid}


class Steps:
    """A scenario's slabs with their own trees built, which neither way is charged for."""

    def __init__(self, scenario: Scenario) -> None:
        self.chain = chain_order(scenario.vehicles)
        targets = PackedTargets.of(scenario.targets)
        slab = slab_of(targets.xy, self.chain)
        self.own = [trees.build(self.chain, [i], targets.take(slab == i)) for i in range(AGENTS)]

    def merge(self) -> trees.Tree:
        tree = self.own[0]
        for place in range(1, AGENTS):
            tree = trees.merge(self.chain, place, tree, self.own[place])
        return tree

    def rebuild(self) -> trees.Tree:
        tree = self.own[0]
        for place in range(1, AGENTS):
            targets = PackedTargets.join([tree.targets, self.own[place].targets])
            tree = trees.build(self.chain, range(place + 1), targets)
        return tree


def timed(action: Callable[[], trees.Tree]) -> tuple[float, trees.Tree]:
    began = time.process_time()
    tree = action()
    return time.process_time() - began, tree


def compare(layout: str, sizes: tuple[int, int], runs: int) -> bool:
    """Print a row for each size, and return whether the trees agree and the goals are met."""
    steps = {size: Steps(LAYOUTS[layout](size)) for size in sizes}
    merging = dict.fromkeys(sizes, np.inf)
    rebuilding = dict.fromkeys(sizes, np.inf)
    same = dict.fromkeys(sizes, True)
    for _ in range(runs):
        for size in sizes:
            seconds, merged = timed(steps[size].merge)
            merging[size] = min(merging[size], seconds)
            seconds, rebuilt = timed(steps[size].rebuild)
            rebuilding[size] = min(rebuilding[size], seconds)
            same[size] &= np.array_equal(merged.edges, rebuilt.edges)
    growth = merging[sizes[1]] / merging[sizes[0]]
    met = all(same.values()) and growth <= GOAL_GROWTH
    for size in sizes:
        share = merging[size] / rebuilding[size]
        met &= size != GOAL_SIZE or share <= GOAL_SHARE
        grown = f"{growth:.1f}" if size == sizes[1] else ""
        print(
            f"| {layout} | {size:,} | {merging[size]:.3f} | {rebuilding[size]:.3f} | {share:.2f} | "
            f"{grown} | {'yes' if same[size] else 'NO'} |",
            flush=True,
        )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layout", choices=LAYOUTS, action="append", help="default: all")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    print("| Layout | Targets | Merging s | Rebuilding s | Share | Growth | Same tree |")
    print("|---" * 7 + "|", flush=True)
    layouts = arguments.layout or LAYOUTS
    met = [compare(layout, sizes, arguments.runs) for layout in layouts for sizes in SIZES]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
