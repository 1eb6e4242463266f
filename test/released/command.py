"""The installed `ras-planner` command."""

import os
import subprocess

TIMEOUT = 300  # The first search may have to be compiled.


def ras_planner(*arguments, cwd=None):
    plain_help = {"COLUMNS": "1000", "NO_COLOR": "1"}
    return subprocess.run(
        ["ras-planner", *arguments],
        cwd=cwd,
        env=os.environ | plain_help,
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
    )
