"""The `planner` node: hears positions and targets, plans on request, and publishes paths."""

import os
import sys
import threading

from ras_planner.ros.planner.node import PlannerNode
from ras_planner.ros.runtime import run_node

# The executor gives up the GIL for every message. While a worker plans, it gets it back only
# after this long, and Python's default of 5 ms would starve the odometry.
_SWITCH_INTERVAL = 0.0005


def main() -> int:
    sys.setswitchinterval(_SWITCH_INTERVAL)
    status = run_node(PlannerNode)
    if threading.active_count() > 1:  # A compile cannot be interrupted, and need not finish.
        sys.stdout.flush()
        os._exit(status)
    return status
