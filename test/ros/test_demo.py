import subprocess
import sys

import pytest
from support import sim


def demo(folder, *arguments):
    command = [sys.executable, "-m", "ras_planner.ros.demo", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)


def test_figure_13_is_flown_in_full_and_drawn(tmp_path):
    result = demo(tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Visited 50 of 50 targets" in result.stdout
    assert "7 of 7 vehicles are home" in result.stdout
    assert (tmp_path / "out/demo.png").read_bytes().startswith(b"\x89PNG")


def test_agents_fly_a_scenario_with_no_planner(tmp_path):
    result = demo(tmp_path, sim.write_scenario(tmp_path), "--decentralized", "--output", "a.svg")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Calling /a/plan" in result.stdout
    assert "Visited 3 of 3 targets" in result.stdout
    assert "flown" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [(["missing.yaml"], 2, "missing.yaml"), (["--algorithm", "sva"], 2, "refused")],
)
def test_a_failure_names_its_cause_and_draws_nothing(tmp_path, arguments, status, cause):
    result = demo(tmp_path, *arguments)
    assert result.returncode == status
    assert cause in result.stderr
    assert not list(tmp_path.glob("out/*"))


def test_a_vehicle_is_flown_over_mavlink_with_a_target_added_in_flight(tmp_path):
    scenario = tmp_path / "field.yaml"
    scenario.write_text(
        "altitude: 40\n"
        "vehicles: [{id: a, x: 0, y: 0, yaw: 0, turn_radius: 70}]\n"
        "targets: [{id: t1, x: 900, y: 0}, {id: t2, x: 1200, y: 700}]\n"
    )
    result = demo(tmp_path, scenario, "--autopilot", "ardupilot")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "Visited 3 of 3 targets" in result.stdout
    assert (tmp_path / "out/demo.png").read_bytes().startswith(b"\x89PNG")
