import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support.files import write

import ras_planner
from ras_planner.cli import main

FLEET = "--vehicles 2 --base -35.36,149.16 --turn-radius 80"
TARGETS = "name,lat,lon\na,-35.35,149.17\nb,-35.37,149.18\nc,-35.36,149.14\n"
MVA = f"--targets t.csv {FLEET} --algorithm mva"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "t.csv", TARGETS)
    return lambda flags: (main(["plan", *flags.split()]), *capsys.readouterr())


def start(*arguments):
    root = str(Path(ras_planner.__file__).parent.parent)
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": root},
    )


def test_an_example_gives_a_summary_and_the_plans_json(run):
    status, out, _ = run("--example figure13 --algorithm mva --output p.json")
    document = json.loads(Path("p.json").read_text())
    tours = document["tours"]
    assert (status, document["format"], document["unassigned"], len(tours)) == (0, 1, [], 7)
    assert document["total_length"] == pytest.approx(
        sum(segment["length"] for tour in tours for segment in tour["segments"])
    )
    flying = sum(bool(tour["targets"]) for tour in tours)
    assert len(document["separations"]) == flying * (flying - 1) / 2
    assert all(words in out for words in ("uav7", "above the optimum", "Separation:"))


def test_every_format_is_written(run):
    names = ["o.json", "o.PNG", "o.svg", "o.html", "o.geojson", "o.kml", "o.csv"]
    outputs = " ".join(f"--output {name}" for name in [*names, "m.plan", "m.waypoints"])
    status, out, _ = run(f"{MVA} {outputs}")
    assert (status, out.splitlines()[0]) == (0, "Read 3 targets from t.csv")
    assert set(os.listdir()) >= {*names, "m-uav1.plan", "m-uav1.waypoints"}


def test_flags_reach_the_plan(run):
    flags = "--speed 25 --altitude 60 --layer-spacing 7 --heading 0 --base 35°21'S,149°10'E"
    run(f"{MVA} {flags} --output p.json")
    first, second = json.loads(Path("p.json").read_text())["tours"]
    assert (first["speed"], first["altitude"], second["altitude"]) == (25, 60, 67)
    assert first["start"]["yaw"] == pytest.approx(1.571, abs=0.01)
    assert second["start"]["y"] - first["start"]["y"] == pytest.approx(1110, abs=5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give a SCENARIO"),
        ("missing.yaml", "missing.yaml: cannot be read"),
        ("--example nothing", "figure13"),
        ("--targets t.csv --vehicles 2", "needs --base LAT,LON and --turn-radius"),
        (f"{MVA} --vehicles 0", "--vehicles must be between"),
        (f"{MVA} --turn-radius nan", "--turn-radius must be a finite number"),
        (f"{MVA} --base 149.16,-35.36", "look swapped"),
        (f"{MVA} --algorithm sva", "sva plans for one vehicle"),
        (f"{MVA} --output o.pdf", "extension"),
        (f"{MVA} --output nowhere/o.json", "does not exist"),
        (f"{MVA} --output ./t.csv", "is an input"),
        (f"--example figure13 {FLEET}", "has its own vehicles"),
        ("--example figure13 --output m.plan", "--origin"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, flags, message):
    status, _, err = run(f"{flags} --output p.json")
    assert (status, os.listdir(), Path("t.csv").read_text()) == (2, ["t.csv"], TARGETS)
    assert message in err


def test_a_refused_mission_does_not_lose_the_other_outputs(run):
    status, _, err = run(f"{MVA} --max-items 5 --output m.plan --output p.json")
    assert (status, sorted(os.listdir())) == (2, ["p.json", "t.csv"])
    assert "m.plan is not written" in err


def test_examples_are_copied_but_never_over_a_changed_file(tmp_path):
    assert main(["examples", str(tmp_path)]) == 0
    mine = write(tmp_path, "turbines.csv", "mine")
    assert (main(["examples", str(tmp_path)]), mine.read_text()) == (2, "mine")


def test_mva_starts_without_the_heavy_libraries():
    code = (
        "import sys; from ras_planner.cli import main;"
        "main('plan --example figure13 --algorithm mva'.split());"
        "sys.exit(sorted({'numba', 'matplotlib', 'shapely', 'pyproj'} & set(sys.modules)) or 0)"
    )
    with start("-c", code) as process:
        assert (process.communicate()[1], process.returncode) == ("", 0)


def test_a_closed_pipe_does_not_stop_the_files(tmp_path):
    flags = f"-m ras_planner plan --example figure13 --algorithm mva --output {tmp_path}/p.json"
    with start(*flags.split()) as process:
        process.stdout.close()
        assert (process.wait(), (tmp_path / "p.json").exists()) == (0, True)


def test_the_bundled_wind_farm_gives_a_mission_for_each_vehicle(run):
    main(["examples", "."])
    status, out, _ = run(
        "--targets turbines.csv --fence airspace.geojson --clearance 30 --vehicles 4 "
        "--base 33.95,-101.70 --turn-radius 150 --objective makespan --iterations 2000 "
        "--output report.html --output missions.plan"
    )
    assert (status, len(list(Path().glob("missions-uav?.plan")))) == (0, 4)
    assert "Read 1 geofence, 3 keep-out zones from airspace.geojson" in out


def test_the_mixed_fleet_example_is_planned_whole(run):
    assert run("--example mixed_fleet --iterations 200 --output m.plan")[0] == 0


def test_unassigned_targets_exit_3_with_their_reasons(run):
    status, out, _ = run(
        f"--targets t.csv {FLEET} --max-range 4200 --iterations 50 --output p.json"
    )
    (left,) = json.loads(Path("p.json").read_text())["unassigned"]
    assert (status, left["id"]) == (3, "b")
    assert f"b: {left['reason']}" in out


def test_an_iteration_limit_repeats_its_plan(run):
    for name in "ab":
        run(f"--example figure13 --iterations 200 --seed 5 --output {name}.csv")
    assert Path("a.csv").read_text() == Path("b.csv").read_text()


def test_a_long_run_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    flags = (
        f"-m ras_planner plan --example figure13 --iterations {10**12} --output {tmp_path}/p.json"
    )
    with start(*flags.split()) as process:
        progressed = any("best total" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        _, err = process.communicate()
    assert (progressed, process.returncode) == (True, 0)
    assert "best plan so far" in err
    assert (
        sum(len(t["targets"]) for t in json.loads((tmp_path / "p.json").read_text())["tours"]) == 50
    )


def test_a_speed_too_small_to_time_a_flight_is_bad_input(run):
    status, _, error = run(f"{MVA} --speed 1e-310")
    assert status == 2
    assert "speed must be between" in error


def test_the_version_is_the_manifests(capsys):
    manifest = ElementTree.parse(Path(__file__).parents[2] / "package.xml")
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"ras-planner {manifest.findtext('version')}\n"
