"""A vehicle with a turnaround flies one sortie at a time, and waits to be told that it is ready."""

import numpy as np
import pytest
from support.missions.trials import flying, least_room, vehicle, visited
from support.missions.world import STEP

from ras_planner import Scenario, Target, Wind, Zone
from ras_planner.errors import InputError
from ras_planner.mission import health
from ras_planner.mission.control import Level

STAR = [Target("east", 1000, 0), Target("north", 0, 1000), Target("west", -1000, 0)]
RANGE = 2900


def site(**settings):
    return Scenario([vehicle(max_range=RANGE, turnaround=30)], STAR, **settings)


def landed(**options):
    world = flying(site(), 1, **options)
    world.serviced = False
    assert world.run(300, lambda: state(world) == "turnaround")
    world.run(2)
    return world


def state(world):
    return health.vehicle_state(world.control, "a")


@pytest.mark.parametrize("wind", [None, Wind(4, 200)])
@pytest.mark.parametrize("auto_replan", [True, False])
def test_sorties_follow_each_other_until_the_job_is_done(wind, auto_replan):
    world = flying(site(wind=wind), 1)
    world.setup.settings["auto_replan"] = auto_replan
    world.run_to_end()
    assert visited(world) == ["east", "north", "west"]
    in_the_air = np.array(world.tracks["a"])[:, 5] > 0
    sorties = np.split(in_the_air, [round(time / STEP) for time in world.renewals["a"]])
    assert len(sorties) == len(world.plans) == 3
    assert max(20 * STEP * each.sum() for each in sorties) <= RANGE
    assert health.standing(world.control).complete


def test_a_vehicle_stays_at_home_through_replans_and_a_restart_until_it_is_ready(tmp_path):
    world = landed(state_file=tmp_path / "state")
    flown = world.flown("a")
    world.update_targets(add=[Target("near", 150, 0)])
    world.run(20)
    world.kill_planner()
    world.start_planner()
    world.request_plan()
    world.run(20)
    assert (world.flown("a"), state(world)) == (flown, "turnaround")
    standing = health.standing(world.control)
    assert (standing.ended, standing.left_out) == (False, [])
    world.serviced = True
    world.run_to_end()
    assert visited(world) == ["east", "near", "north", "west"]
    world.close()


def test_the_next_sortie_keeps_out_of_a_zone_that_is_newer_than_its_plan():
    world = landed()
    world.setup.settings["auto_replan"] = False
    done = next(target for target in STAR if [target.id] == visited(world))
    zones = [Zone(t.id, center=(t.x / 2, t.y / 2), radius=90) for t in STAR if t is not done]
    world.reconfigure(keep_out=zones)
    del world.tracks["a"][:]
    world.serviced = True
    world.run_to_end()
    assert least_room(world, zones) > -0.5
    assert len(visited(world)) == 3


def test_switching_off_for_a_battery_is_no_silence_unless_it_lasts():
    world = landed()
    world.radios["a"].down_until = world.time + 100
    world.run(45)
    assert world.health("a") == (Level.OK, "turnaround")
    world.run(30)
    assert state(world) == "silent"
    world.serviced = True
    world.run(40)
    world.run_to_end()
    assert len(visited(world)) == 3


def test_a_vehicle_that_cannot_be_ready_is_refused_and_keeps_its_odometer():
    world = flying(Scenario([*site().vehicles, vehicle("b", 0, 5000)], STAR), 20)
    for name, why in (("a", "has not landed"), ("b", "needs a turnaround"), ("c", "no vehicle")):
        with pytest.raises(InputError, match=why):
            world.next_sortie(name)
    assert world.mission.flights["a"].flown > 300


def test_a_vehicle_that_is_sent_home_short_of_range_flies_the_rest_later():
    world = flying(site(), 40)
    world.mission.flights["a"].flown = RANGE - 100
    world.run(10)
    assert world.health("a").level is Level.ERROR
    assert len(world.mission.remaining("a")) == 3
    world.run_to_end()
    assert len(visited(world)) == 3


def test_a_vehicle_that_is_ready_while_it_still_moves_is_given_work():
    world = flying(site(wind=Wind(6, 20)), 1)
    world.serviced = False
    began = world.time
    for _ in STAR[1:]:
        while state(world) != "turnaround" and world.time < began + 900:
            world.step()
        assert world.control.contacts.latest("a").moving
        world.next_sortie("a")
        assert world.run(10, lambda: state(world) == "flying")
        assert world.mission.published.present_tours["a"].targets
    world.run_to_end()
    assert len(visited(world)) == 3
