"""A quick sample of `benchmarks/missions.py`, and proof that its judge can say no."""

import pytest
from support.missions.faults import FaultyMission, History
from support.missions.judge import Judge
from support.missions.trials import EAST, flying, vehicle

from ras_planner import Scenario, Target, Zone


# In 111, a vehicle lands for its turnaround while a late plan is being made.
# In 137, one passes its range and lands while the planner is down.
@pytest.mark.parametrize("seed", [*range(26), 111, 137])
def test_a_mission_with_random_faults_does_no_harm_and_ends(seed, tmp_path):
    in_weather = seed >= 20
    mission = FaultyMission(seed, tmp_path, in_weather).fly()
    replay = f"benchmarks/missions.py --first {seed} --count 1 --verbose{' --weather' * in_weather}"
    assert Judge(mission.world, mission.history).faults() == [], replay


@pytest.mark.parametrize("seed", range(3))
def test_so_does_one_with_lines_and_areas(seed, tmp_path):
    mission = FaultyMission(seed, tmp_path, in_weather=seed > 1, surveys=True).fly()
    assert Judge(mission.world, mission.history).faults() == []


def test_the_judge_finds_what_the_planner_was_not_told():
    fleet = [vehicle(), vehicle("b", 0, 900, home=(3000, 900))]
    world = flying(Scenario(fleet, [Target("km1", 1000, 0, vehicles=["a"])]), 1)
    world.run_to_end()
    world.setup = world.setup.changed(
        vehicles=[vehicle(max_range=1000), fleet[1]], min_separation=50
    )
    world.visits["km3", 3000, 0] = (world.time, "a")
    history = History(
        zones={Zone("unknown", center=(600, 0), radius=50): (0, world.time)},
        blind={"a": [], "b": []},
        jumps={"a": [], "b": []},
        targets={target.id: target for target in EAST},
        ended=True,
    )
    kinds = {kind for kind, _ in Judge(world, history).faults()}
    assert kinds == {"zones", "visits", "ranges", "layers", "ending"}
