from dataclasses import replace

from support.files import HOSTILE_NAMES, scattered

from ras_planner import plan
from ras_planner.report import separations
from ras_planner.report.summary import certificate, summary


def test_the_certificate_rounds_up():
    result = plan(scattered(), "mva")
    result = replace(result, lower_bound=result.total_length / 1.0201)
    assert certificate(result).startswith("at most 2.1% above the optimum")


def test_idle_vehicles_are_explained():
    scenario = scattered(1, 3)
    text = summary(scenario, plan(scenario, "mva"))
    assert "2 of 3 vehicles are idle" in text
    assert "--objective makespan" in text


def test_a_name_cannot_steer_the_terminal():
    scenario = scattered(HOSTILE_NAMES[2:], 1)
    assert "\\x1b[31m\\n" in summary(scenario, plan(scenario, "mva"))


def test_a_large_fleet_is_measured_only_between_neighbouring_layers(monkeypatch):
    scenario = scattered(40, 3)
    result = plan(scenario, "mva")
    assert len(separations.measure(scenario, result).pairs) == 3
    monkeypatch.setattr(separations, "MAX_FLYING", 2)
    text = summary(scenario, result, separations.measure(scenario, result))
    assert "no pair comes within 30.0 m" in text
