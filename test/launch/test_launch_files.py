"""Runs each launch_testing case in cases/ with upstream's `launch_test`, in a domain of its own."""

import importlib.util
import os
import subprocess
from pathlib import Path

import pytest

from ras_planner.ros.common.isolation import private_domain

FOLDER = Path(__file__).parent
CASES = sorted((FOLDER / "cases").glob("*.py"))
TIMEOUT = 600

# A folder named launch imports as an empty package, so a plain import would prove nothing.
_launch = importlib.util.find_spec("launch")
pytestmark = pytest.mark.skipif(
    _launch is None or _launch.origin is None,
    reason="launch is not installed: it comes with a ROS 2 distribution, not with the wheels",
)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_the_case_passes(case, tmp_path):
    with private_domain():
        search_path = os.pathsep.join([os.environ.get("PYTHONPATH", ""), str(FOLDER.parent)])
        environment = os.environ | {"PYTHONPATH": search_path, "ROS_LOG_DIR": str(tmp_path)}
        command = ["launch_test", case]
        status = subprocess.run(command, cwd=tmp_path, env=environment, timeout=TIMEOUT).returncode
    assert status == 0
