from dataclasses import replace
from threading import Event

import numpy as np
import pytest
import shapely
from support.surveys import assert_surveyed, box, field, fleet, mixed_survey, share_missed
from support.terrain import Hills

from ras_planner import PlanningError, Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.errors import TooLargeError, UnsupportedError
from ras_planner.model import Algorithm, Code
from ras_planner.planning import pieces_of
from ras_planner.planning.certify import certify
from ras_planner.planning.options import Options

PIPE = Target("pipe", line=[(0, 500), (2_000, 700), (2_600, 1_500), (1_500, 1_300)], radius=20)
MAST = Zone("mast", box(500, 200, 700, 400))


def planned(scenario, objective="total", iterations=1_500):
    result = plan(scenario, objective=objective, iterations=iterations)
    assert_surveyed(scenario, result)
    return result


def stated_share(text):
    return float(text.partition("%")[0]) / 100


@pytest.mark.parametrize("seed", range(24))
def test_mixtures_with_wind_zones_ranges_and_sorties_are_flyable_and_covered(seed):
    planned(mixed_survey(seed), ("total", "makespan")[seed % 2], iterations=300)


def test_passes_are_ordered_so_that_turns_are_half_circles_and_not_bulbs():
    result = planned(Scenario(fleet(), [field()]))
    assert [piece.id for piece in result.pieces] == [f"field#{n}" for n in range(1, 13)]
    assert result.tours[0].spans == pytest.approx([1_200] * 12)
    assert result.total_length < 12 * 1_200 + 11 * 310 + 900


def test_three_aircraft_share_an_area():
    alone = planned(Scenario(fleet(), [field(spacing=40)]))
    together = planned(Scenario(fleet(3), [field(spacing=40)]), "makespan", 8_000)
    assert together.makespan < 0.4 * alone.makespan


def test_an_interrupted_plan_is_as_good_as_the_best_that_was_reported():
    cancel, reports = Event(), []

    def note(progress):
        reports.append(progress.makespan)
        if len(reports) == 5:
            cancel.set()

    scenario = Scenario(fleet(3), [field()])
    result = plan(scenario, objective="makespan", iterations=10**6, progress=note, cancel=cancel)
    assert_surveyed(scenario, result)
    assert reports == sorted(reports, reverse=True)
    assert result.makespan <= reports[-1] * 1.001


def test_a_line_is_one_piece_flown_from_its_nearer_end():
    vehicle = Vehicle("v", 1_300, 1_260, 0.2, 80, home=(-200, 480))
    result = planned(Scenario([vehicle], [PIPE]))
    assert result.tours[0].targets == ("pipe#1",)
    assert result.total_length < shapely.LineString(PIPE.line).length + 1_000


def test_a_line_longer_than_any_range_is_cut_for_sorties():
    ring = Target("ring", line=[*box(0, 0, 3_000, 3_000), (0, 0)], radius=40, run_in=50)
    result = planned(Scenario(fleet(max_range=11_500, turnaround=60), [ring]))
    assert not result.unassigned
    assert len(result.tours) > 1


def test_loops_count_towards_the_range_when_a_line_is_cut():
    zigzag = Target("zigzag", line=[(n * 60, n % 2 * 100) for n in range(20)])
    result = planned(Scenario(fleet(max_range=7_000, turnaround=60), [zigzag]), iterations=300)
    assert not result.unassigned


def test_the_halves_of_a_pass_are_flown_straight_through_despite_a_run_in():
    halves = [Target(f"a#{n}", line=[(n * 500, 0), (n * 500 + 500, 0)], run_in=90) for n in (1, 2)]
    for zones in ([], [Zone("beside", box(600, 100, 900, 200))]):
        vehicle = Vehicle("v", 0, 0, 0, 80, home=(2_000, 0))
        result = planned(Scenario([vehicle], halves, keep_out=zones))
        assert result.total_length == pytest.approx(2_000)


@pytest.mark.parametrize("job", [field(), field(direction_deg=90, run_in=60), field(spacing=170)])
def test_what_a_zone_takes_of_an_area_is_reported_with_its_share(job):
    result = planned(Scenario(fleet(), [job], keep_out=[MAST]))
    (left,) = result.unassigned
    assert (left.id, left.reason.code) == ("field#0", Code.IN_ZONE)
    assert share_missed(job, result) <= stated_share(left.reason) + 0.001
    assert stated_share(left.reason) < (0.07 if job.direction_deg is None else 0.16)


def test_a_line_stops_short_of_a_zone_and_goes_on_beyond_it():
    line = Target("road", line=[(-500, 300), (1_500, 300)])
    result = planned(Scenario(fleet(), [line], keep_out=[MAST]))
    assert len(result.pieces) == 2
    assert stated_share(result.unassigned[0].reason) == pytest.approx(0.18, abs=0.01)


def test_a_fence_close_to_one_side_costs_no_coverage():
    fence = Zone("fence", box(-400, -400, 1_230, 1_000))
    assert not planned(Scenario(fleet(), [field()], geofence=fence)).unassigned


def test_an_area_wholly_in_a_zone_is_unassigned():
    result = planned(
        Scenario(fleet(), [field()], keep_out=[Zone("all", box(-50, -50, 1_300, 700))])
    )
    assert result.unassigned[0].reason.startswith("100.0% of 'field'")
    assert result.total_length == 0


def test_passes_go_under_a_zone_with_a_high_floor():
    result = plan(Scenario(fleet(), [field()], keep_out=[replace(MAST, floor=900)]), iterations=100)
    assert not result.unassigned
    assert share_missed(field(), result) < 1e-9


def test_a_short_range_keeps_the_higher_priority_and_says_how_much_is_left():
    urgent = replace(field(area=box(0, 1_000, 1_200, 1_200), priority=1), id="urgent")
    result = planned(Scenario(fleet(max_range=15_000), [field(), urgent]))
    assert {left.id.partition("#")[0] for left in result.unassigned} == {"field"}
    (warning,) = (each for each in result.warnings if each.code is Code.PARTLY_COVERED)
    assert stated_share(warning) == pytest.approx(share_missed(field(), result), abs=0.05)


def test_lines_areas_and_points_are_planned_over_terrain_in_wind(tmp_path):
    hills = Hills([(600, 300, 60, 500)], tmp_path / "hills.tif")
    targets = [field(spacing=100, run_in=50), PIPE, Target("t", 0, 1_500)]
    scenario = Scenario(fleet(2), targets, keep_out=[MAST], wind=Wind(5, 0), **hills.settings)
    result = planned(scenario, "makespan", 500)
    assert [left.id for left in result.unassigned] == ["field#0"]
    assert all(tour.profile for tour in result.tours)
    assert len(set(result.warnings)) == len(result.warnings)


def test_pieces_are_neither_cut_again_nor_renamed():
    scenario = Scenario(fleet(2), [field(), PIPE, Target("field#2", 0, 900)])
    cut = pieces_of(scenario, Options()).scenario
    assert "field#13" in [target.id for target in cut.targets]  # The point keeps its name.
    short = replace(cut, vehicles=fleet(2, max_range=9_000, turnaround=0))
    assert planned(short, "makespan", 300).pieces == cut.targets[:-1]


def test_a_piece_that_a_new_zone_crosses_is_left_out_unless_it_is_cut_again():
    cut = pieces_of(Scenario(fleet(), [field()]), Options()).scenario
    zoned = replace(cut, keep_out=[Zone("new", box(550, 260, 650, 290))])
    (left,) = planned(zoned).unassigned
    assert left.reason == "it lies partly inside keep-out zone 'new'"
    again = pieces_of(zoned, Options(), again=[left.id])
    assert [each.id for each in again.uncovered] == [f"{left.id}#0"]
    assert {f"{left.id}#1", f"{left.id}#2"} < set(planned(again.scenario).tours[0].targets)


def test_the_bound_holds_for_other_passes_than_ours():
    """One flight across the pattern that was asked for covers this area too."""
    strip = field(area=box(0, -20, 2_000, 20), direction_deg=0)
    scenario = Scenario([Vehicle("v", -100, 0, 0, 80, home=(2_100, 0))], [strip])
    result = planned(scenario)
    assert 2_000 < result.lower_bound <= 2_200 < result.total_length / 3
    assert Code.OWN_PASSES in [warning.code for warning in result.warnings]


def test_the_bound_counts_ground_that_two_jobs_share_once():
    one = planned(Scenario(fleet(), [field()]))
    edge = Target("edge", line=[(0, 25), (1_200, 25)])
    more = planned(Scenario(fleet(), [field(), replace(field(), id="twin"), edge]))
    assert 1_200 * 600 / 50 < one.lower_bound <= more.lower_bound + 1 < one.total_length


@pytest.mark.parametrize("algorithm", ["mva", "sva", "decentralized"])
@pytest.mark.parametrize(("job", "kind"), [(PIPE, "line"), (field(), "area")])
def test_the_papers_algorithms_refuse_lines_and_areas_by_name(algorithm, job, kind):
    with pytest.raises(UnsupportedError, match=f"the {kind} of target '{job.id}': use refine"):
        plan(Scenario(fleet(), [job]), algorithm)


@pytest.mark.parametrize("spacing", [0.01, 1e-300])
def test_an_absurd_number_of_passes_is_refused(spacing):
    with pytest.raises(TooLargeError, match=r"'field': a spacing of .{4,40} passes"):
        plan(Scenario(fleet(), [field(spacing=spacing)]))


def test_the_final_check_finds_a_gap_between_passes():
    cut = pieces_of(Scenario(fleet(), [field()]), Options())
    fewer = replace(cut.scenario, targets=cut.scenario.targets[1:])
    with pytest.raises(PlanningError, match=r"8\.3% of 'field' is not covered"):
        certify(fewer, Algorithm.REFINE, planned(fewer).tours, cut=cut._replace(scenario=fewer))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"line": np.add(PIPE.line, [[0, 0], [0, 60], [0, 0], [0, 0]])}, "strays from"),
        ({"line": PIPE.line[:-1]}, "from end to end"),
        ({"run_in": 200}, "no straight run-in"),
    ],
)
def test_the_final_check_finds_a_line_that_is_not_flown_as_asked(change, fault):
    piece = replace(PIPE, id="pipe#1")
    tours = planned(Scenario(fleet(), [piece])).tours
    with pytest.raises(PlanningError, match=fault):
        certify(Scenario(fleet(), [replace(piece, **change)]), Algorithm.REFINE, tours)


@pytest.mark.parametrize("objective", ["total", "makespan"])
def test_a_vehicle_with_wide_turns_does_not_cost_ground_that_another_can_cover(objective):
    vehicles = [Vehicle("wide", 0, 0, 0, 400), Vehicle("nimble", 0, 0, 0, 40)]
    area = Target("field", area=box(300, 300, 1_100, 800), spacing=50)
    fence = Zone("fence", box(-200, -200, 1_300, 1_000))
    assert not planned(Scenario(vehicles, [area], geofence=fence), objective, 300).unassigned


def test_short_of_range_whole_passes_come_before_the_scraps_beside_a_zone():
    area = Target("field", area=box(300, 300, 1_100, 800), spacing=50)
    vehicle = Vehicle("a", 0, 0, 0, 60, max_range=5_000)
    scenario = Scenario([vehicle], [area], keep_out=[Zone("mast", box(600, 500, 700, 600))])
    result = planned(scenario, iterations=200)
    assert sum(result.tours[0].spans) > 2_400
    assert {piece.priority for piece in result.pieces} == {0}
