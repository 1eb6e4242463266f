"""This checkout beside another: mva's plans, refine's lengths, and a cold first plan."""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parents[1]


class Checkout:
    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder = folder
        self._scratch = scratch

    def first_plan_seconds(self) -> float:
        """Return the processor time of a plan of plain points with nothing compiled."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        self._python("-m", "ras_planner", "plan", "--example", "figure13")
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def plan(self, scenario: Path, *flags: str) -> Any:
        """Return the plan's JSON, or None if the scenario is refused."""
        output = self._scratch / "plan.json"
        output.unlink(missing_ok=True)
        self._python("-m", "ras_planner", "plan", str(scenario), "--output", str(output), *flags)
        return json.loads(output.read_text()) if output.exists() else None

    def _python(self, *arguments: str) -> None:
        own = {"PYTHONPATH": str(self._folder), "NUMBA_CACHE_DIR": str(self._scratch)}
        command = [sys.executable, *arguments]
        subprocess.run(
            command, cwd=self._folder, env=os.environ | own, capture_output=True, check=False
        )


def paths(plan: Any) -> Any:
    def rounded(tour: Any) -> Any:
        return [(each["type"], round(each["length"], 6)) for each in tour["segments"]]

    return plan and [(tour["targets"], rounded(tour)) for tour in plan["tours"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout")
    parser.add_argument("scenarios", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        both = [Checkout(HERE, Path(first)), Checkout(options.other.resolve(), Path(second))]
        new, old = (checkout.first_plan_seconds() for checkout in both)
        print(f"First plan: {new:.1f} s against {old:.1f} s, {new / old:.2f} times", flush=True)
        ratios = []
        for scenario in map(Path.resolve, options.scenarios):
            new, old = (paths(each.plan(scenario, "--algorithm", "mva")) for each in both)
            own = []
            for seed in range(options.seeds):
                flags = ("--time-limit", "1", "--seed", str(seed))
                ours, theirs = (each.plan(scenario, *flags)["total_length"] for each in both)
                own.append(ours / theirs - 1)
            ratios += own
            mva = "the same" if new == old else "DIFFERS"
            print(f"{scenario.stem}: mva {mva}, refine {statistics.mean(own):+.2%}", flush=True)
        print(f"refine on average: {statistics.mean(ratios):+.2%}")


if __name__ == "__main__":
    main()
