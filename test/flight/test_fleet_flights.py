import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support.autopilot_flights import ORIGIN

from ras_planner import Scenario, Target, Vehicle, plan
from ras_planner.cli import main
from ras_planner.errors import UnsupportedError
from ras_planner.flight import UnflyableError
from ras_planner.flight.fleet import plan_flights
from ras_planner.model import Algorithm, Code, Objective
from ras_planner.planning.options import Options

QUICK = Options(iterations=200)
IN_A_ROW = [Target(f"t{x}", x, 0) for x in range(1000, 6000, 500)]
APART = [Target("east", 3000, 0, vehicles=["a"]), Target("north", 0, 6000, vehicles=["b"])]
ONE_BASE = Scenario([Vehicle(name, 0, 0, 0, 70) for name in "ab"], APART, origin=ORIGIN)


def with_range(metres):
    return Scenario([Vehicle("a", 0, 0, 0, 70, max_range=metres)], IN_A_ROW, origin=ORIGIN)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize("metres", [5000, 7300, 9000, 12_000])
def test_tours_leave_range_for_the_rest_of_the_flight_and_little_more(metres):
    result = plan_flights(with_range(metres), QUICK)
    (flight,) = result.flights
    assert result.unassigned
    # One target more would take 1,000 m, and perhaps another lap.
    assert metres - 1500 < flight.range_used <= metres


def test_an_algorithm_that_cannot_drop_targets_is_refused_only_if_the_flight_does_not_fit():
    options = Options(Algorithm.MVA)
    needed = plan_flights(with_range(None), options).flights[0].range_used
    assert not plan_flights(with_range(needed + 1), options).unassigned
    with pytest.raises(UnsupportedError, match=r"vehicle 'a' .* take-off, climb and landing"):
        plan_flights(with_range(needed - 1), options)


def test_the_tours_are_those_of_a_plain_plan_where_range_is_no_matter():
    assert plan_flights(ONE_BASE, QUICK).tours == plan(ONE_BASE, iterations=200).tours


def test_two_that_take_off_together_are_warned_of_until_they_leave_apart():
    together = plan_flights(ONE_BASE, QUICK)
    assert "0.0 m apart after 0 s" in together.warnings[-1]
    assert together.warnings[-1].endswith("so set launch_interval")
    hurried = plan_flights(replace(ONE_BASE, launch_interval=0.2), QUICK)
    assert hurried.warnings[-1].endswith("so try a launch_interval longer than 0.2 s")
    apart = plan_flights(replace(ONE_BASE, launch_interval=60), QUICK)
    assert Code.CLOSE_PASS not in codes(apart)
    assert apart.makespan == pytest.approx(60 + apart.flights[1].path.duration)


def test_two_that_land_on_each_others_heels_are_warned_of():
    apart = plan_flights(replace(ONE_BASE, launch_interval=60), QUICK)
    first, second = (flight.path.duration for flight in apart.flights)
    # With the longer flight leaving first, both are down within seconds.
    fleet = [
        replace(vehicle, altitude=z)
        for vehicle, z in zip(ONE_BASE.vehicles, (100, 120), strict=True)
    ]
    scenario = replace(ONE_BASE, vehicles=fleet[::-1], launch_interval=second - first + 20)
    warning = plan_flights(scenario, QUICK).warnings[-1]
    assert "b and a land 20 s apart" in warning
    advised = float(re.search(r"a launch_interval of (\d+) s parts all landings", warning)[1])
    assert advised > scenario.launch_interval
    heeded = plan_flights(replace(scenario, launch_interval=advised), QUICK)
    assert Code.CLOSE_PASS not in codes(heeded)


def test_no_launch_interval_is_advised_for_two_that_leave_from_different_bases():
    fleet = [
        Vehicle("a", -3000, 0, 0, 70, home=(0, 0), altitude=100),
        Vehicle("b", 3000, 0, math.pi, 70, home=(0, 0), altitude=120),
    ]
    targets = [Target("west", -1500, 0, vehicles=["a"]), Target("east", 1500, 0, vehicles=["b"])]
    result = plan_flights(Scenario(fleet, targets, origin=ORIGIN, launch_interval=60), QUICK)
    assert re.search("runway: have [ab] leave later, or give it another home$", result.warnings[-1])


def test_those_that_share_a_layer_may_land_at_one_home_but_not_loiter_over_it():
    scenario = replace(ONE_BASE, launch_interval=60, ceiling=100)
    assert Code.SHARED_LAYER in codes(plan_flights(scenario, QUICK))
    with pytest.raises(UnflyableError, match="a and b share a layer"):
        plan_flights(scenario, QUICK, lands=False)


@pytest.mark.parametrize("seed", range(3))
def test_a_fleet_of_eight_flies_in_three_layers(seed):
    places = np.random.default_rng(seed).uniform(-3000, 3000, (40, 2))
    targets = [Target(f"t{index}", *place) for index, place in enumerate(places)]
    fleet = [Vehicle(f"v{index}", 0, 0, 0, 70) for index in range(8)]
    scenario = Scenario(fleet, targets, ceiling=140, launch_interval=45)
    result = plan_flights(scenario, replace(QUICK, objective=Objective.MAKESPAN))
    assert len(result.flights) == 8
    assert max(z for path in result.paths for _, z in path.heights) <= 140


def run(tmp_path, extra, *outputs):
    scenario = tmp_path / "site.yaml"
    scenario.write_text(
        "origin: {lat: 47.4, lon: 8.54}\n"
        "vehicles: [{id: a, x: 0, y: 0, yaw: 0, turn_radius: 60, max_climb_rate: 2}]\n"
        f"targets: [{{id: t, x: 1500, y: 300}}]\n{extra}"
    )
    flags = [f"--output={tmp_path / name}" for name in ("p.json", *outputs)]
    status = main(["plan", str(scenario), "--algorithm=mva", *flags])
    return status, json.loads((tmp_path / "p.json").read_text())


def test_the_command_counts_whole_flights_only_when_it_writes_missions(tmp_path):
    _, plain = run(tmp_path, "")
    status, whole = run(tmp_path, "", "m.plan", "p.png", "p.html")
    assert status == 0
    assert "flights" not in plain
    assert whole["tours"] == plain["tours"]
    assert whole["makespan"] == whole["flights"][0]["duration"] > plain["makespan"]


def test_a_flight_that_is_refused_costs_only_its_missions(tmp_path, capsys):
    zone = "keep_out: [{id: silo, center: [250, 0], radius: 10}]"
    status, written = run(tmp_path, zone, "m.plan")
    assert status == 2
    assert written["tours"][0]["targets"] == ["t"]
    assert not (tmp_path / "m.plan").exists()
    assert "m.plan is not written: a cannot take off" in capsys.readouterr().err
