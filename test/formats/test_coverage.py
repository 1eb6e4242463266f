from dataclasses import replace

import pytest
import shapely
from support.surveys import share_missed
from support.views import partial_survey

from ras_planner import Target
from ras_planner.formats.coverage import Owners, coverage_of, plan_coverage


def test_what_a_zone_leaves_of_an_area_is_what_the_tracks_miss():
    scenario, result = partial_survey()
    field, pipe = plan_coverage(scenario.targets, result)
    assert field.missing.contains(shapely.Point(600, 300))  # The middle of the zone
    # The judge also counts straight flight between passes as covering.
    assert -1e-3 < field.share_missing - share_missed(scenario.targets[0], result) < 0.05
    assert pipe.verdict == "all flown"


def test_passes_that_the_user_gave_count_as_one_target():
    given = [Target(f"scan#{n}", line=[(0, 50 * n), (400, 50 * n)], spacing=50) for n in range(4)]
    (scan,) = coverage_of(given, given, {"scan#0", "scan#1", "scan#2"}, ["scan#3"])
    assert (scan.name, scan.verdict) == ("scan", "25.0% not flown")
    assert scan.missing.bounds == pytest.approx((0, 150, 400, 150))
    assert coverage_of(given, given, (), ["scan#0"])[0].verdict == "not flown"


def test_a_piece_belongs_to_its_target_however_often_it_was_cut():
    line = Target("pipe", line=[(0, 0), (9, 9)])
    owner = Owners([line, replace(line, id="road#2#b"), Target("mast#1", 0, 0)])
    assert list(map(owner, ["pipe#3#1", "road#2#b#4", "mast#1"])) == ["pipe", "road#2#b", "mast#1"]
