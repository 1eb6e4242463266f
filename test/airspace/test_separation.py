import math
from dataclasses import replace

import numpy as np
import pytest
from support.flight import random_scenario, scenario_of

from ras_planner import Tour, plan
from ras_planner.airspace.separation import least_separations
from ras_planner.model import Pose, Segment, Trajectory


def straight(name, start, length, speed, altitude):
    return Tour(name, Pose(*start), 50, (), (Segment("S", length),), (), speed, altitude)


def test_a_head_on_pass_between_samples_is_found():
    tours = [
        straight("a", (0, 0, 0), 900, 10, 100),
        straight("b", (900, 30, math.pi), 900, 20, 140),
    ]
    assert least_separations(tours) == [("a", "b", pytest.approx(50), pytest.approx(30))]
    assert least_separations(tours, below=49) == []


def test_a_vehicle_that_is_home_or_idle_no_longer_counts():
    tours = [straight("a", (0, 0, 0), 100, 10, 0), straight("b", (900, 0, math.pi), 900, 10, 0)]
    (pair,) = least_separations([*tours, Tour("idle", Pose(0, 0, 0), 50)])
    assert pair.distance == pytest.approx(700)


@pytest.mark.parametrize("seed", range(5))
def test_curved_tours_agree_with_fine_time_steps(seed):
    a, b = plan(random_scenario(seed, 2, 20, 1500, 100), objective="makespan", iterations=200).tours
    times = np.linspace(0, min(a.duration, b.duration), 50_000)
    level = np.hypot(
        *(Trajectory(a).poses_at(times * a.speed) - Trajectory(b).poses_at(times * b.speed))[
            :, :2
        ].T
    ).min()
    assert least_separations([a, b])[0].distance == pytest.approx(math.hypot(level, 20), abs=0.25)


def test_vehicles_get_layers_and_a_warning_when_those_are_too_close():
    scenario = scenario_of([(0, 0), (0, 0)], [(500, 0), (-500, 0)], 50)
    layered = plan(scenario, objective="makespan", iterations=200)
    assert ([tour.altitude for tour in layered.tours], layered.warnings) == ([100, 120], ())
    (warning,) = plan(
        replace(scenario, layer_spacing=5), objective="makespan", iterations=200
    ).warnings
    assert "v0 and v1 pass 5.0 m apart" in warning
