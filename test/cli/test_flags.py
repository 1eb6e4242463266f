"""From flags to a scenario, with no planning."""

import math
import re

import pytest
from support.files import write

from ras_planner import Wind
from ras_planner.cli.arguments import parse_arguments
from ras_planner.cli.inputs import load_scenario
from ras_planner.errors import InputError
from ras_planner.formats.scenario import read_ros_scenario

SITE = "--targets t.csv --base 47,8 --turn-radius 80"
SCENARIO = "vehicles: [{id: uav-1, x: 0, y: 0, yaw: 0, turn_radius: 60}]\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "t.csv", "name,lat,lon\na,47.02,8")
    return lambda flags: load_scenario(parse_arguments(["plan", *flags.split()]))


def test_flags_take_units(load):
    flags = "--max-range 40km --speed 45kt --altitude 400ft --clearance 60m --launch-interval 2min"
    scenario, _ = load(f"{SITE} {flags} --elevation -20ft")
    vehicle = scenario.vehicles[0]
    assert (vehicle.max_range, vehicle.speed) == pytest.approx((40_000, 23.15))
    assert (scenario.altitude, scenario.elevation) == pytest.approx((121.92, -6.096))
    assert (scenario.clearance, scenario.launch_interval) == (60, 120)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--max-range 45kt", "--max-range: the value has the unknown unit 'kt'; use m, km"),
        ("--base 44 10", "--base needs a comma between its parts: --base 44,10"),
        ("--origin -44.5 -10", "--origin -44.5,-10"),
        ("--wind 8", "as in 8@270"),
        ("--wind 8@left", "the direction must be a number"),
    ],
)
def test_a_malformed_value_is_explained(load, capsys, flags, message):
    with pytest.raises(SystemExit, match="2"):
        load(f"{SITE} {flags}")
    assert message in capsys.readouterr().err


def test_a_scenarios_assumed_code_page_is_reported_and_can_be_named(load, tmp_path):
    write(tmp_path, "s.yaml", (SCENARIO + "targets: [{id: Юг, x: 9, y: 9}]").encode("cp1251"))
    assert load("s.yaml")[1] == ["s.yaml is not UTF-8, and is read as cp1252 (--encoding)"]
    scenario, account = load("s.yaml --encoding cp1251")
    assert (scenario.targets[0].id, account) == ("Юг", [])


def test_only_ros_refuses_a_hyphen_in_an_id(load, tmp_path):
    path = write(tmp_path, "s.yaml", SCENARIO)
    assert load("s.yaml")[0].vehicles[0].id == "uav-1"
    with pytest.raises(InputError, match=r"s\.yaml: vehicle id 'uav-1' is not a valid ROS topic"):
        read_ros_scenario(path)


def test_flags_give_wind_and_sorties(load):
    scenario, _ = load(f"{SITE} --wind 18km/h@S --turnaround 5min")
    assert scenario.wind == Wind(5, 180)
    vehicle = scenario.vehicles[0]
    assert (vehicle.turnaround, vehicle.yaw) == pytest.approx((300, -math.pi / 2))


def test_a_heading_outranks_the_wind(load):
    scenario, _ = load(f"{SITE} --wind 5@180 --heading 90")
    assert scenario.vehicles[0].yaw == pytest.approx(0, abs=1e-3)


def test_flags_override_a_scenario_and_turn_its_vehicles_into_the_wind(load, tmp_path):
    keys = "wind: {speed: 3, from_deg: 0}\nterrain: own.tif\nelevation: 5"
    write(tmp_path, "s.yaml", SCENARIO.replace("yaw: 0", "turnaround: 9") + keys)
    scenario, _ = load(
        "s.yaml --wind 8@90 --terrain a.tif --terrain b.hgt --elevation 0 --turnaround 0"
    )
    assert (scenario.wind, scenario.terrain, scenario.elevation) == (
        Wind(8, 90),
        ("a.tif", "b.hgt"),
        0,
    )
    assert (scenario.vehicles[0].turnaround, scenario.vehicles[0].yaw) == pytest.approx((0, 0))


def test_the_help_names_the_formats_that_are_read(capsys):
    with pytest.raises(SystemExit):
        parse_arguments(["plan", "--help"])
    text = " ".join(capsys.readouterr().out.split())
    targets, fence = re.search(r"--targets FILE (.*) --fence FILE (.*?) --keep-out", text).groups()
    assert all(name in targets for name in ("CSV", "Excel", "shapefile", "GeoPackage", "Esri JSON"))
    assert all(name in fence for name in ("any of those", "OpenAir", "269", "318", "PX4"))
