import cmath
import math

import numpy as np
import pytest
from support.flight import fly

from ras_planner.allocation.guarantee import LEG_FACTOR
from ras_planner.dubins.paths import fly_through, shortest_path, word_segments
from ras_planner.dubins.words import SLACK, word_parts
from ras_planner.model import Pose, Segment, Tour, Trajectory

ORIGIN = Pose(0.0, 0.0, 0.0)


def length(segments):
    return sum(segment.length for segment in segments)


def word(segments):
    return "".join(segment.type for segment in segments)


def random_poses(seed, count, side=6.0):
    rows = np.random.default_rng(seed).uniform(-1, 1, (count, 3)) * [side, side, math.pi]
    return [Pose(*row) for row in rows.tolist()]


def assert_ends_at(start, segments, radius, goal):
    here, ahead = fly(start, segments, radius)[-1]
    assert abs(here - complex(goal[0], goal[1])) < 1e-8
    assert len(goal) == 2 or abs(ahead - cmath.exp(1j * goal[2])) < 1e-9


def test_lengths_agree_with_ompl():
    from ompl import base

    radius = 1.7
    space = base.DubinsStateSpace(radius)
    states = space.allocState(), space.allocState()
    worst = 0.0
    for pair in zip(random_poses(1, 100_000), random_poses(2, 100_000), strict=True):
        for state, pose in zip(states, pair, strict=True):
            state.setXY(pose.x, pose.y)
            state.setYaw(pose.yaw)
        worst = max(worst, abs(length(shortest_path(*pair, radius)) - space.distance(*states)))
    assert worst < 1e-9


@pytest.mark.parametrize(
    ("start", "end", "radius", "letters", "expected"),
    [
        ((0, 0, math.pi / 2), (4, 0, -math.pi / 2), 3, "LRL", 16.453004482),
        ((0, 0, math.pi / 2), (1, 0, -math.pi / 2), 1, "LRL", 6.032529645),
        ((0, 0, 0), (1, 1, math.pi / 2), 1, "L", math.pi / 2),
        ((16.2953, 0.12524, 0.575959), (17.2329, 2.0764, 2.28307), 1, None, 2.565464058),
        ((1, 2, 3), (1, 2, 3), 1, "", 0),
    ],
)
def test_inputs_that_other_libraries_got_wrong(start, end, radius, letters, expected):
    path = shortest_path(Pose(*start), Pose(*end), radius)
    assert length(path) == pytest.approx(expected, abs=1e-9)
    assert letters in (None, word(s for s in path if s.length > 1e-12))


def test_replanning_from_any_point_on_a_path_gives_the_remainder():
    known = (Pose(16.2953, 0.12524, 0.575959), Pose(17.2329, 2.0764, 2.28307))
    for start, end in [known, *zip(random_poses(3, 300), random_poses(4, 300), strict=True)]:
        path = shortest_path(start, end, 1.0)
        pose, left = start, length(path)
        for kind, whole in path:
            for _ in range(5):
                pose = Trajectory(Tour("", pose, 1.0, (), (Segment(kind, whole / 5),))).end
                left -= whole / 5
                assert length(shortest_path(pose, end, 1.0)) == pytest.approx(left, abs=1e-6)


def test_each_of_the_six_words_ends_at_the_goal_and_is_sometimes_shortest():
    shortest = set()
    for goal in random_poses(5, 1000, side=4):
        shortest.add(word(shortest_path(ORIGIN, goal, 1.0)))
        for index in range(6):
            parts = word_parts(index, goal.x, goal.y, 0.0, goal.yaw, SLACK)
            if math.isfinite(parts[0]):
                assert_ends_at(ORIGIN, word_segments(index, parts, 1.0), 1.0, goal)
    assert shortest == {"LSL", "RSR", "LSR", "RSL", "LRL", "RLR"}


def test_no_final_heading_beats_the_path_to_a_point():
    headings = np.linspace(0, math.tau, 90).tolist()
    for start, (x, y, _) in zip(random_poses(6, 200, 2), random_poses(7, 200, 2), strict=True):
        path, _ = fly_through(start, [(x, y)], 1.0)
        assert_ends_at(start, path, 1.0, (x, y))
        best = min(length(shortest_path(start, Pose(x, y, yaw), 1.0)) for yaw in headings)
        assert length(path) <= best + 1e-9


@pytest.mark.parametrize(
    ("point", "letters"),
    [
        ((3, 2), "LS"),
        ((-3, -2), "RS"),
        ((5, 0), "S"),
        ((0, 1), "RL"),
        ((0.2, -0.5), "LR"),
        ((0, 2), "L"),
    ],
)
def test_algorithm_s_turns_towards_the_point_unless_it_is_inside_the_circle(point, letters):
    assert word(fly_through(ORIGIN, [point], 1.0)[0]) == letters


def test_lemma_ii_5_bounds_a_leg_and_is_met_straight_behind():
    rng = np.random.default_rng(8)
    for distance, bearing in zip(
        2 + rng.exponential(1, 5000), rng.uniform(0, 7, 5000), strict=True
    ):
        point = cmath.rect(distance, bearing)
        assert (
            length(fly_through(ORIGIN, [(point.real, point.imag)], 1.0)[0]) <= LEG_FACTOR * distance
        )
    assert length(fly_through(ORIGIN, [(-2, 0)], 1.0)[0]) == pytest.approx(2 * LEG_FACTOR)
