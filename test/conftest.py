"""Lets tests import their shared helpers as `support`, and starts the slow files first."""

import sys
from pathlib import Path

FOLDER = Path(__file__).parent
# Quick files come last, so that no worker is left with a long one when the others are done.
# Those that wait on nodes alternate with those that compute, and so have cores to spare.
SLOW_FIRST = (
    "ros/planner/test_missions.py",
    "decentralized/test_missions.py",
    "ros/test_demo.py",
    "link/test_replacing.py",
    "ros/agent",
    "link/test_holding.py",
    "ros",
    "released",
    "link",
    "decentralized",
    "planning",
    "mission",
    "airspace",
    "report",
    "cli",
)

sys.path.insert(0, str(FOLDER))


def pytest_collection_modifyitems(items):
    places = {path: _place(path) for path in {item.path for item in items}}
    items.sort(key=lambda item: places[item.path])


def _place(path):
    matches = (i for i, name in enumerate(SLOW_FIRST) if path.is_relative_to(FOLDER / name))
    return next(matches, len(SLOW_FIRST))
