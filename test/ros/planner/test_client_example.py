import subprocess
import sys
from pathlib import Path

from support.planner import Planner
from support.ros import PATIENCE
from support.sim import write_scenario

EXAMPLE = Path(__file__).parents[3] / "examples" / "fleet_manager.py"


def test_the_example_client_sees_its_mission_through(graph, tmp_path):
    sim = {"scenario": write_scenario(tmp_path), "time_scale": 40, "odom_rate": 2.5}
    graph.start("fleet_sim", sim | {"publish_targets": False})
    Planner(graph, {"vehicles": ["a", "b"]}, namespace="").ready()
    client = subprocess.run(
        [sys.executable, EXAMPLE], capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert client.returncode == 0, client.stderr
    assert {"visited bridge", "visited tower", "mission complete"} <= {*client.stdout.splitlines()}
