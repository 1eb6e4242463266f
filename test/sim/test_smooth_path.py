import math

import numpy as np
import pytest

from ras_planner.errors import InputError
from ras_planner.model import Pose, Segment, Tour, Trajectory
from ras_planner.sim.smooth_path import SmoothPath

TOUR = Tour(
    "a",
    Pose(5, -3, 2.5),
    100.0,
    segments=(Segment("L", 900), Segment("S", 400), Segment("R", 250), Segment("L", 0.5)),
)


def test_coarse_samples_with_wrapped_yaws_give_back_the_true_arcs():
    rows = np.insert(Trajectory(TOUR).polyline(max_error=50).poses, 2, 0.0, axis=1)
    rows[:, 3] = np.angle(np.exp(1j * rows[:, 3]))
    route = SmoothPath(rows)
    distances = np.linspace(0, TOUR.length, 200)
    assert route.length == pytest.approx(TOUR.length)
    assert np.allclose([route.pose_at(d) for d in distances], Trajectory(TOUR).poses_at(distances))


def test_poses_whose_yaw_is_not_a_tangent_are_joined_by_lines():
    route = SmoothPath([(0, 0, 0, 0), (0, 100, 0, 0), (-100, 100, 0, 1)])
    assert route.length == pytest.approx(200)
    assert route.pose_at(50) == pytest.approx((0, 50, math.pi / 2))
    assert route.pose_at(150) == pytest.approx((-50, 100, math.pi))


@pytest.mark.parametrize("rows", [[], [(1, 2, 3, 0)], [(1, 2, 3, 0), (1, 2, 3, 1)]])
def test_a_path_that_goes_nowhere_has_no_length(rows):
    assert SmoothPath(rows).length == 0


def test_nan_is_refused_with_the_number_of_its_pose():
    with pytest.raises(InputError, match="pose 1 "):
        SmoothPath([(0, 0, 0, 0), (math.nan, 0, 0, 0)])
