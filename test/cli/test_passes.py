"""Footprints, passes and cameras, from flags and from files."""

import pytest
from support.files import write

from ras_planner import camera_spacing, read_scenario
from ras_planner.cli.arguments import parse_arguments
from ras_planner.cli.inputs import load_scenario
from ras_planner.errors import InputError

FLEET = "--base 47,8 --turn-radius 80"
JOBS = """
vehicles:
  - {id: a, x: 0, y: 0, yaw: 0, turn_radius: 60}
  - {id: b, x: 0, y: 0, yaw: 0, turn_radius: 60, altitude: 80}
targets:
  - {id: mast, x: 900, y: 400}
  - {id: pipe, line: [[0, 500], [2000, 700]], radius: 20, trigger_distance: 7}
  - {id: field, area: [[0, 900], [800, 900], [800, 1500]]}
"""
SHAPES = """name,WKT,spacing (ft),run_in_m,radius
mast,POINT (8.01 47.01),,,40
pipe,"LINESTRING (8 47.02, 8.02 47.02)",,30,5
field,"POLYGON ((8 47.03, 8.02 47.03, 8.02 47.04, 8 47.03))",100,,
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "s.yaml", JOBS)
    write(tmp_path, "shapes.csv", SHAPES)
    write(tmp_path, "t.csv", "lat,lon,Radius (ft)\n47.01,8,100\n47.02,8,\n47.03,8,0\n47.04,8,1km")
    return lambda flags: load_scenario(parse_arguments(["plan", *flags.split()]))


def test_a_right_angle_sees_twice_its_altitude():
    assert camera_spacing(100, 90, 0.75) == pytest.approx(50)


@pytest.mark.parametrize("values", [(0, 60, 0.5), (100, 180, 0.5), (100, 60, 1), (100, 60, 70)])
def test_an_impossible_camera_is_refused(values):
    with pytest.raises(InputError, match="must be"):
        camera_spacing(*values)


def test_a_column_gives_footprints_and_the_flag_gives_the_rest(load):
    scenario, account = load(f"--targets t.csv {FLEET} --target-radius 50")
    assert [target.radius for target in scenario.targets] == [30.48, 50, 0, 1000]
    assert "radius from 'Radius (ft)'" in account[1]


def test_each_flag_reaches_the_kinds_that_take_it(load):
    flags = "--spacing 100ft --direction-deg -30 --run-in 60 --trigger-distance 9 --target-radius 5"
    point, line, area = load(f"s.yaml {flags}")[0].targets
    assert [(t.radius, t.spacing, t.direction_deg, t.run_in) for t in (point, line, area)] == [
        (5, None, None, 0),
        (20, None, None, 60),
        (0, 30.48, -30, 60),
    ]
    assert [target.trigger_distance for target in (point, line, area)] == [None, 9, 9]


def test_a_camera_at_the_lowest_altitude_fills_in_what_is_missing(load, tmp_path):
    scenario, account = load("s.yaml --fov-deg 90x60 --side-overlap 70% --front-overlap 80")
    _, line, area = scenario.targets
    assert (area.spacing, area.trigger_distance) == pytest.approx((48, 32 / 3**0.5))
    assert line.trigger_distance == 7
    assert "At 80 m the camera needs a spacing of 48.0 m" in account[0]
    keys = "fov_deg: [90, 60]\nside_overlap: 0.7\nfront_overlap: 80%"
    assert read_scenario(write(tmp_path, "camera.yaml", JOBS + keys)) == scenario


def test_a_tables_lines_and_polygons_are_jobs_when_the_flag_says_so(load):
    point, *others = load(f"--targets shapes.csv {FLEET} --survey")[0].targets
    line, area = sorted(others, key=lambda target: target.line is None)
    assert (point.radius, line.radius, line.run_in, area.spacing) == (40, 5, 30, 30.48)
    scenario, account = load(f"--targets shapes.csv {FLEET}")
    assert (len(scenario.targets), "--survey" in str(account)) == (1, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"--targets t.csv {FLEET} --survey", "--survey found no line or area"),
        ("s.yaml", "'field': an area needs spacing.*--fov-deg"),
        ("s.yaml --spacing 0", "--spacing must be above 0"),
        ("s.yaml --spacing 9 --target-radius -1", "--target-radius must be 0 or more"),
        ("s.yaml --side-overlap 70", "side_overlap needs fov_deg"),
        ("s.yaml --fov-deg 70 --front-overlap 70", "along the track too"),
        ("s.yaml --fov-deg 70x50x3", "across, along"),
        ("s.yaml --fov-deg 70 --side-overlap 100%", "side_overlap must be"),
        (f"--targets shapes.csv {FLEET} --spacing 40", "--spacing needs an area.*--survey"),
    ],
)
def test_a_setting_that_cannot_hold_is_refused(load, flags, message):
    with pytest.raises(InputError, match=message):
        load(flags)
