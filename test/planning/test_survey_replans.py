from dataclasses import replace

import numpy as np
import pytest
from support.surveys import assert_surveyed, box, field, fleet, mixed_survey

from ras_planner import Scenario, Target, Wind, Zone, plan
from ras_planner.model import Algorithm, Trajectory
from ras_planner.planning import pieces_of, replan
from ras_planner.planning.certify import certify
from ras_planner.planning.options import Options

OPTIONS = Options(iterations=200)


def under_way(scenario, tours, share):
    """Return the scenario and the tours that are left, once each has flown a share of its first."""
    vehicles, flown, done = [], {}, set()
    firsts = (tour for tour in tours if tour.sortie == 0)
    for vehicle, tour in zip(scenario.vehicles, firsts, strict=True):
        past, rest = Trajectory(tour).split(share * tour.length)
        spent = Trajectory(past).range_used
        x, y, yaw = rest.start
        moved = replace(vehicle, x=x, y=y, yaw=yaw, home=vehicle.end, launch_yaw=vehicle.yaw)
        vehicles.append(replace(moved, range_spent=spent))
        flown[vehicle.id] = replace(rest, start=rest.start._replace(yaw=vehicles[-1].yaw))
        done.update(past.targets)
    targets = [target for target in scenario.targets if target.id not in done]
    return replace(scenario, vehicles=vehicles, targets=targets), flown


def replanned(scenario, flown, later=()):
    tours, unassigned = replan(scenario, OPTIONS, flown, later)
    result = certify(scenario, Algorithm.REFINE, tours, unassigned=unassigned)
    assert_surveyed(scenario, result)
    return result


def in_pieces(scenario):
    cut = pieces_of(scenario, OPTIONS).scenario
    return cut, plan(cut, objective="makespan", iterations=2_000).tours


def test_a_replan_keeps_the_tour_if_the_pass_in_hand_is_shortened_to_what_is_left():
    now, flown = under_way(*in_pieces(Scenario(fleet(), [field(run_in=50)])), share=0.45)
    tour = flown["v0"]
    trajectory = Trajectory(tour)
    assert tour.spans[0] > trajectory.target_distances[0]
    left = [tour.start[:2], trajectory.target_poses[0, :2]]
    targets = [replace(t, line=left) if t.id == tour.targets[0] else t for t in now.targets]
    (kept,) = replanned(replace(now, targets=targets), flown).tours
    assert kept.segments == tour.segments
    assert kept.spans[0] == pytest.approx(trajectory.target_distances[0])


def test_the_others_take_over_the_passes_of_a_lost_vehicle():
    now, flown = under_way(*in_pieces(Scenario(fleet(2), [field()])), share=0.3)
    result = replanned(replace(now, vehicles=now.vehicles[:1]), {"v0": flown["v0"]})
    assert set(result.tours[0].targets) == {target.id for target in now.targets}


def test_a_replan_cuts_an_area_that_is_new():
    scenario = Scenario(fleet(), [field()], keep_out=[Zone("mast", box(500, 200, 700, 400))])
    (tour,), (left,) = replan(scenario, OPTIONS, {})
    assert left.id == "field#0"
    assert set(tour.targets) == {t.id for t in pieces_of(scenario, OPTIONS).scenario.targets}


@pytest.mark.parametrize("seed", range(12))
def test_mixtures_are_replanned_for_a_new_wind_zone_or_target(seed):
    rng = np.random.default_rng(seed)
    scenario = pieces_of(mixed_survey(seed), OPTIONS).scenario
    tours = plan(scenario, iterations=200).tours
    now, flown = under_way(scenario, tours, rng.uniform(0.05, 0.4))
    if seed % 3 == 0 and now.wind:
        now = replace(now, wind=Wind(now.wind.speed * 0.7, now.wind.from_deg + 40))
    elif seed % 3 == 1:
        x, y = now.targets[-1].corners[-1]
        if all(np.hypot(v.x - x, v.y - y) > 400 for v in now.vehicles):
            now = replace(now, keep_out=[*now.keep_out, Zone("new", center=(x, y), radius=60)])
    else:
        new = [Target("new", 900, 100), Target("new#1", line=[(0, 0), (100, 900)], run_in=40)]
        now = replace(now, targets=[*now.targets, *new])
    replanned(now, flown, [tour for tour in tours if tour.sortie])
