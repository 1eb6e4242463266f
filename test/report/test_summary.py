import re
from dataclasses import replace

import pytest
from support.files import HOSTILE_NAMES, scattered
from support.views import partial_survey, windy_sorties, with_missions
from support.zones import under_and_over

from ras_planner import plan
from ras_planner.model import Objective
from ras_planner.report import separations
from ras_planner.report.facts import certificate
from ras_planner.report.style import length_text, time_text
from ras_planner.report.summary import summary


def test_the_certificate_rounds_up():
    result = plan(scattered(), "mva")
    result = replace(result, lower_bound=result.total_length / 1.0201)
    assert certificate(result).startswith("at most 2.1% above the optimum")


@pytest.mark.parametrize("objective", Objective)
def test_with_missions_the_certificate_gives_the_figure_that_it_is_of(objective):
    scenario, result = with_missions(objective)
    bare = replace(result, flights=())
    value = length_text(bare.total_length) if objective == "total" else time_text(bare.makespan)
    assert certificate(result) == f"{value} without take-off and landing, {certificate(bare)}"
    lines = summary(scenario, result).splitlines()
    assert f"Total:       {length_text(bare.total_length)}, without take-off and landing" in lines
    assert f"Makespan:    {time_text(result.makespan)}, with take-off and landing" in lines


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


def test_zones_are_listed_with_their_heights_and_dates_and_whether_they_bind():
    lines = summary(*under_and_over()).splitlines()
    assert "Zones:       1 to keep out of, 2 lifted by floor or ceiling" in lines
    assert "  range: binds; ground to 300 m AGL; June <to> July" in lines
    assert "  CTR: lifted, as flights pass under it; 914 m AMSL to 2,438 m AMSL" in lines
    assert "  mast: lifted, as flights pass over it; ground to 40 m AGL" in lines


def test_wind_ground_and_sorties_are_summed_up(tmp_path):
    scenario, result, _ = windy_sorties(tmp_path)
    text = summary(scenario, result)
    assert "for 2 vehicles on 3 sorties" in text
    assert "6 m/s from 270°: turns widen to 8" in text
    assert "no plan uses less range than" in text
    assert "Ground:      500 to 620 m AMSL; the tours are 100 to" in text
    headings, _, second, _ = (line.split() for line in text.splitlines()[2:6])
    assert headings[:6] == ["Vehicle", "Sortie", "Targets", "Length", "Range", "Leaves"]
    assert second[:2] == ["a", "2"]
    assert time_text(result.tours[0].duration + 200) in second


def test_a_survey_counts_the_users_targets_and_gives_the_share_that_is_not_covered():
    scenario, result = partial_survey()
    text = summary(scenario, result)
    assert text.startswith("Planned 2 of 3 targets, and 1 in part, for 1 vehicle")
    share = result.unassigned[0].reason.split()[0]
    assert re.search(rf"field: 72.0 ha, \d+ pieces, {share} not covered", text)
    assert "pipe: 1.22 km, 1 piece, all flown" in text
