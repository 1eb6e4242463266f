"""Scenario files are read as before, and `mva` writes the same plan for them."""

import json
import math

import pytest
from released.command import ras_planner
from released.stored import FOLDER, changes

from ras_planner import Target, read_scenario

PLANS = FOLDER / "plans"
EXIT_STATUS = {"metres.yaml": 0, "zones.yaml": 3, "degrees.json": 3, "mixed.json": 0}


@pytest.mark.parametrize("name", EXIT_STATUS)
def test_mva_writes_the_stored_plan(name, tmp_path):
    scenario, output = PLANS / name, tmp_path / "plan.json"
    result = ras_planner("plan", scenario, "--algorithm", "mva", "--output", output)
    assert result.returncode == EXIT_STATUS[name], result.stderr
    stored = json.loads(scenario.with_suffix(".mva.json").read_text())
    found = json.loads(output.read_text())
    assert type(found["planning_time"]) is type(stored.pop("planning_time"))
    assert changes(stored, found) == []


def test_the_keys_that_only_refine_honours_are_read():
    assert list(read_scenario(PLANS / "headings.yaml").targets) == [
        Target("by_yaw", 900, 400, yaw=0.5, priority=2),
        Target("by_compass", 400, 900, yaw=math.radians(90 - 30), vehicles=["b"]),
    ]
