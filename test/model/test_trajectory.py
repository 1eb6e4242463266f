import numpy as np
import pytest
from support.flight import fly, random_scenario

from ras_planner import Tour, plan
from ras_planner.model import Pose, Trajectory


@pytest.fixture(params=range(5))
def case(request):
    scenario = random_scenario(request.param, 1, 15, side=1000, radius=80)
    return scenario, plan(scenario, "mva").tours[0]


def test_joints_match_an_independent_flight(case):
    _, tour = case
    expected = [here for here, _ in fly(tour.start, tour.segments, tour.turn_radius)]
    assert Trajectory(tour).joints[:, :2] @ [1, 1j] == pytest.approx(expected, abs=1e-8)


def test_poses_are_continuous_tangent_and_within_the_curvature_bound(case):
    _, tour = case
    along, step = np.linspace(0, tour.length, 20_000, retstep=True)
    poses = Trajectory(tour).poses_at(along)
    moves = np.diff(poses[:, :2] @ [1, 1j])
    assert np.abs(moves) == pytest.approx(step, rel=1e-4)
    assert np.abs(np.diff(poses[:, 2])).max() <= step / tour.turn_radius * (1 + 1e-9)
    assert np.abs(np.angle(moves * np.exp(-1j * poses[:-1, 2]))).max() <= step / tour.turn_radius


def test_targets_lie_at_their_distances_and_among_the_samples(case):
    scenario, tour = case
    places = {target.id: complex(target.x, target.y) for target in scenario.targets}
    wanted = np.array([places[name] for name in tour.targets])
    assert Trajectory(tour).poses_at(Trajectory(tour).target_distances)[:, :2] @ [
        1,
        1j,
    ] == pytest.approx(wanted)
    coarse = Trajectory(tour).polyline(max_poses=2).points @ [1, 1j]
    assert np.abs(coarse - wanted[:, None]).min(axis=1).max() < 1e-8


def test_chords_keep_to_the_error_and_the_step(case):
    _, tour = case
    poses, along = (
        Trajectory(tour).polyline(0.05, 30).poses,
        Trajectory(tour).polyline(0.05, 30).distances,
    )
    middles = Trajectory(tour).poses_at((along[1:] + along[:-1]) / 2)
    assert np.hypot(*(middles - (poses[1:] + poses[:-1]) / 2)[:, :2].T).max() <= 0.05
    assert np.diff(along).max() <= 30 + 1e-9


def test_the_number_of_poses_is_bounded(case):
    assert 200 < len(Trajectory(case[1]).polyline(1e-4, max_poses=300).poses) <= 300


def test_an_idle_tour_is_its_start():
    idle = Tour("a", Pose(1, 2, 3), 10)
    assert (
        Trajectory(idle).polyline().poses.tolist()
        == Trajectory(idle).poses_at([5]).tolist()
        == [[1, 2, 3]]
    )
