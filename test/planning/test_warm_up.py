"""What is imported and compiled, and when. Each case needs a process of its own."""

import subprocess
import sys
import textwrap
from pathlib import Path

import ras_planner
from ras_planner import jit
from ras_planner.planning import prepare

PRELUDE = """
import sys
from ras_planner import *
def scenario(**zones):
    targets = [Target("t", 900, 0), Target("u", 0, 900)]
    return Scenario([Vehicle("a", 0, 0, 0, 50)], targets, **zones)
MAST = [Zone("mast", center=(450, 0), radius=100)]
"""


def run(code, before=""):
    script = before + PRELUDE + textwrap.dedent(code)
    root = Path(ras_planner.__file__).parents[1]
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_mva_imports_no_heavy_library():
    code = """
        plan(scenario(), "mva")
        print(sorted({"numba", "shapely", "networkx", "matplotlib", "rclpy"} & set(sys.modules)))
    """
    assert run(code) == ["[]"]


def test_without_numba_refine_gives_mva_with_advice_and_zones_still_hold():
    code = """
        result = plan(scenario(keep_out=MAST))
        print(result.algorithm, len(result.tours[0].targets), result.warnings[0])
        try:
            plan(scenario(), objective="makespan")
        except PlanningError as error:
            print(error)
    """
    planned, refused = run(code, before="import sys; sys.modules['numba'] = None")
    assert planned.startswith("mva 2 ")
    assert "pip install numba" in planned
    assert "pip install numba" in refused


def test_a_second_process_compiles_nothing_whatever_it_plans():
    prepare()
    code = """
        from numba.core import event
        from ras_planner.planning import prepare
        with event.install_recorder("numba:run_pass") as compiled:
            prepare(print)
            fence = Zone("fence", center=(0, 0), radius=2000)
            for zones in ({}, {"keep_out": MAST}, {"geofence": fence}):
                for objective in ("total", "makespan"):
                    plan(scenario(**zones), objective=objective, iterations=50)
            plan(Scenario([Vehicle("a", 0, 0, 0, 1)], [Target("t", 0, 9000)]), iterations=5)
        print(len(compiled.buffer))
    """
    assert run(code) == ["0"]


def test_the_cache_lies_outside_the_install_and_moves_if_home_is_not_writable(
    tmp_path, monkeypatch
):
    assert Path(ras_planner.__file__).parent not in jit.cache_folder().parents
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert tmp_path in jit.cache_folder.__wrapped__().parents
