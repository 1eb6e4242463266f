"""Footprints, lines and areas in flight, judged on the tracks that are flown."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from support.missions.coverage import share_uncovered, times_flown
from support.missions.trials import flying, least_room, tour_of, vehicle, visited
from support.missions.world import Setup, World

from ras_planner import Scenario, Target, Wind, Zone
from ras_planner.mission import health

FIELD = Target(
    "field",
    area=[(300, 0), (1100, 0), (1100, 480), (300, 480)],
    spacing=60,
    direction_deg=90,
    run_in=30,
)
STRIP = replace(FIELD, area=[(300, 0), (1100, 0), (1100, 180), (300, 180)])
PIPE = Target("pipe", line=[(300, 0), (900, 0), (900, 600), (1500, 900)], radius=10)


def tracks(world):
    return [np.array(rows)[:, 1:3] for rows in world.tracks.values()]


def counts(world, job="field"):
    return [times_flown(piece, tracks(world)) for piece in world.mission.targets.cuts[job].pieces]


def into_a_pass(world, metres, name="a", after=1):
    def is_there():
        in_hand = world.mission.flights[name].in_hand
        return len(world.mission.targets.visits) >= after and in_hand and in_hand.along > metres

    assert world.run(600, is_there)
    return world.mission.flights[name].in_hand.id


@pytest.mark.parametrize("wind", [None, Wind(5, 30)])
def test_when_a_vehicle_falls_silent_the_others_cover_what_it_has_not_finished(wind):
    fleet = [vehicle(name, y=240 * index) for index, name in enumerate("abc")]
    world = flying(Scenario(fleet, [FIELD], wind=wind), 1, objective="makespan")
    unfinished = into_a_pass(world, 200, "b", after=3)
    world.radios["b"].down_until = np.inf
    world.run_to_end()
    assert world.visits[next(key for key in world.visits if key[0] == unfinished)][1] != "b"
    assert share_uncovered(FIELD, tracks(world)) == 0
    assert counts(world) == [1] * 8
    assert health.standing(world.control).complete


@pytest.mark.parametrize("reports_every", [2, 20])
def test_replans_every_few_seconds_throw_away_no_pass(reports_every):
    world = World(Setup(Scenario([vehicle()], [STRIP])), reports_every=reports_every)
    assert world.run(30, lambda: world.plans)
    planned = tour_of(world).length
    while not world.run(9, world.has_ended):
        assert world.time < 400
        world.request_plan()
    assert counts(world) == [1, 1, 1]
    assert world.flown("a") <= 1.01 * planned


def test_a_line_with_a_loop_is_finished_through_replans():
    world = flying(Scenario([vehicle()], [PIPE]), 1)
    planned = tour_of(world).length
    while not world.run(7, world.has_ended):
        assert world.time < 400
        world.request_plan()
    assert "pipe" in visited(world)
    assert shapely.LineString(tracks(world)[0]).buffer(11).covers(shapely.LineString(PIPE.line))
    assert world.flown("a") <= 1.01 * planned


def test_a_restart_in_the_middle_of_a_pass_loses_nothing(tmp_path):
    world = flying(Scenario([vehicle()], [STRIP]), 1, tmp_path / "state")
    into_a_pass(world, 200)
    world.kill_planner()
    world.run(10)
    world.start_planner()
    world.run(1)
    world.request_plan()
    world.run_to_end()
    assert counts(world) == [1, 1, 1]
    assert health.standing(world.control).complete
    world.close()


def test_a_pass_that_was_left_for_a_moment_does_not_count_and_is_flown_again():
    world = flying(Scenario([vehicle()], [STRIP]), 1)
    name = into_a_pass(world, 200)
    airframe = world.aircraft["a"].airframe
    airframe.state = airframe.state._replace(y=airframe.state.y + 12)
    world.run(40)
    assert name not in visited(world)
    world.run_to_end()
    assert name in visited(world)
    assert share_uncovered(STRIP, tracks(world)) == 0


def test_a_wind_that_rises_during_a_pass_widens_the_turns_after_it():
    world = World(Setup(Scenario([vehicle()], [STRIP])), wind_noise=0.1)
    assert world.run(30, lambda: world.plans)
    into_a_pass(world, 20, after=0)
    world.set_wind(Wind(6, 90))
    world.run_to_end()
    assert tour_of(world).turn_radius > 110
    assert counts(world) == [1, 1, 1]


def test_the_share_of_one_pass_is_not_given_as_all_that_a_new_zone_takes():
    world = flying(Scenario([vehicle()], [FIELD], clearance=10), 1)
    into_a_pass(world, 100)
    world.reconfigure(keep_out=[Zone("crane", center=(900, 240), radius=150)])
    world.run_to_end()
    ((_, reason),) = health.standing(world.control).left_out
    assert (reason.code, "parts of it are left" in reason) == ("in_zone", True)


def test_a_new_zone_on_a_survey_is_kept_out_of_and_what_it_took_is_flown_once_it_is_lifted():
    world = flying(Scenario([vehicle()], [FIELD], clearance=10), 1)
    into_a_pass(world, 100)
    zone = Zone("crane", center=(700, 240), radius=50)
    world.reconfigure(keep_out=[zone])
    world.run_to_end()
    assert least_room(world, [zone]) > 9
    assert share_uncovered(FIELD, tracks(world)) < 0.15
    ((name, reason),) = health.standing(world.control).left_out
    assert (name, reason.code) == ("field", "in_zone")
    flown = world.flown("a")
    world.reconfigure(keep_out=[])
    world.run(10)
    world.run_to_end()
    assert share_uncovered(FIELD, tracks(world)) == 0
    assert world.flown("a") - flown < flown / 3
    assert health.standing(world.control).complete


def test_a_survey_is_flown_in_sorties():
    world = flying(Scenario([vehicle(max_range=5200, turnaround=10)], [FIELD]), 1)
    world.run_to_end()
    assert world.renewals["a"]
    assert share_uncovered(FIELD, tracks(world)) == 0
    assert health.standing(world.control).complete


def test_an_area_that_changes_shape_is_a_new_one_and_a_new_priority_is_not():
    world = flying(Scenario([vehicle()], [STRIP]), 1)
    into_a_pass(world, 100)
    targets = world.mission.targets
    targets.replace([replace(STRIP, priority=3)])
    assert len(targets.flown_pieces()) == 1
    targets.replace([FIELD])
    world.control.note_change()
    assert targets.flown_pieces() == []
    world.run_to_end()
    assert len(targets.flown_pieces()) == 8


def test_a_footprint_is_visited_within_its_radius():
    masts = [Target("near", 600, 250, radius=200), Target("far", 1500, 0, radius=120)]
    world = flying(Scenario([vehicle()], masts), 20)
    world.request_plan()
    world.run_to_end()
    assert visited(world) == ["far", "near"]
    flown = shapely.LineString(tracks(world)[0])
    assert 100 < flown.distance(shapely.Point(1500, 0)) < 121
