"""What is imported and compiled, and when. Each case needs a process of its own."""

import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import ras_planner
from ras_planner import Scenario, Target, Vehicle, jit, plan
from ras_planner.planning import prepare, warm_up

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
            ring = [Target(f"t{n}", 900 * (n % 2) + n, 40 * n % 90) for n in range(30)]
            fleet = [Vehicle(name, 400, 0, 0, 5) for name in "ab"]
            plan(Scenario(fleet, ring), objective="makespan", iterations=6000)
        print(len(compiled.buffer))
    """
    assert run(code) == ["0"]


def test_a_request_loads_only_the_compiled_code_that_it_needs():
    prepare()
    code = """
        from ras_planner import jit
        from ras_planner.planning import warm_up
        parts = [part for part in vars(warm_up).values() if isinstance(part, warm_up._Kernels)]
        def show():
            pricers = [function.__name__ for function, _ in jit._BY_ADDRESS]
            print(*(part.name for part in parts if part.loaded), *pricers, sep="; ")
    """
    plain, by_time = run(
        code
        + """
        plan(scenario(), iterations=5)
        show()
        plan(scenario(), objective="makespan", iterations=5)
        show()
    """
    )
    assert plain == "the search; _in_open_air"
    assert by_time == "the search; the bound on the makespan; _in_open_air"
    assert run(
        code
        + """
        plan(scenario(keep_out=MAST), "mva")
        show()
    """
    ) == ["the router"]


def test_the_cache_lies_outside_the_install_and_moves_if_home_is_not_writable(
    tmp_path, monkeypatch
):
    assert Path(ras_planner.__file__).parent not in jit.cache_folder().parents
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert tmp_path in jit.cache_folder.__wrapped__().parents


def test_the_search_over_footprints_is_loaded_only_for_them_and_compiled_only_once():
    prepare(footprints=True)
    code = """
        from numba.core import event
        plan(scenario(keep_out=MAST), iterations=5)
        print(any("search.footprints" in name for name in sys.modules))
        fleet = [Vehicle(name, 0, 0, 0, 50, max_range=3000, turnaround=9) for name in "ab"]
        with event.install_recorder("numba:run_pass") as compiled:
            for others in ({}, {"keep_out": MAST}, {"wind": Wind(5, 0)}):
                for allowed, objective in ((None, "total"), (["b"], "makespan")):
                    targets = [Target("t", 450, 0, radius=200, vehicles=allowed)]
                    plan(Scenario(fleet, targets, **others), objective=objective, iterations=50)
        print(len(compiled.buffer))
    """
    assert run(code) == ["False", "0"]


def test_a_node_flies_over_the_centres_and_says_so_until_their_search_is_compiled(monkeypatch):
    prepare(footprints=True)
    compiled = threading.Event()
    slow = warm_up._Kernels("the search over footprints", compiled.wait)
    monkeypatch.setattr(slow, "_stamp_file", lambda: None)
    monkeypatch.setattr(warm_up, "_FOOTPRINTS", slow)
    monkeypatch.setattr(warm_up, "_BACKGROUND", warm_up._Background())
    heard = []
    warm_up.never_wait_for_footprints(heard.append)
    scenario = Scenario([Vehicle("a", 0, 0, 0, 50)], [Target("t", 900, 0, radius=400)])
    try:
        early = plan(scenario, iterations=100)
    finally:
        compiled.set()
    prepare(footprints=True)
    late = plan(scenario, iterations=100)
    assert "being compiled" in early.warnings[0]
    assert not any("compiled" in warning for warning in late.warnings)
    assert late.total_length < early.total_length - 700
    assert ["compiling the search over footprints" in text for text in heard] == [True]
