"""Eight vehicle_agent processes in network namespaces, where only neighbours' packets pass."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARK = Path(__file__).parents[3] / "benchmarks" / "decentralized.py"


def can_make_namespaces():
    if not all(map(shutil.which, ("ip", "nft", "unshare"))):
        return False
    script = "ip link add hub type bridge && ip link add type veth && nft add table ip radio"
    trial = subprocess.run(["unshare", "--net", "sh", "-c", script], capture_output=True)
    return trial.returncode == 0


def test_a_lossy_chain_gives_central_mva_when_called_at_either_end():
    if not can_make_namespaces():
        pytest.skip("network namespaces need root, ip and nft")
    # In a process of its own, which has no way back from the namespaces.
    command = [sys.executable, BENCHMARK, "--case", "lossy-chain", "--rounds", "2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r" [1-9][\d,]* packets out of range .* 2 of 2 \|", done.stdout)
