"""The legs between heading intervals, against dense sampling of the headings."""

import math

import numba
import numpy as np
import pytest

import ras_planner.jit  # noqa: F401 (makes the Dubins functions callable from compiled code)
from ras_planner.dubins.words import SLACK, shortest_word, to_point
from ras_planner.search.bounds.interval_legs import legs_between, legs_from_pose, legs_to_point

SAMPLES = 256  # Headings round the circle, and both limits of every interval
# In radii. At 1, 2, 3 and 4, shapes of paths begin or end.
SPECIAL_DISTANCES = [0.0, 1e-9, 1e-3, 1.0, math.sqrt(2), 2.0, 3.0, 4.0, 500.0]


def headings(intervals):
    width = math.tau / intervals
    return width * (np.arange(intervals)[:, None] + np.linspace(0, 1, SAMPLES // intervals + 1))


@numba.njit
def sampled(x, y, starts, ends):
    least = np.full((len(starts), len(ends)), np.inf)
    for h in range(len(starts)):
        for k in range(len(ends)):
            for start in starts[h]:
                for end in ends[k]:
                    _, first, middle, last = shortest_word(x, y, start, end, SLACK)
                    least[h, k] = min(least[h, k], first + middle + last)
    return least


def step_for(seed):
    """Every other step lies along a limit of the intervals, where rounding would show."""
    rng = np.random.default_rng(seed)
    special = seed < 2 * len(SPECIAL_DISTANCES)
    distance = SPECIAL_DISTANCES[seed // 2] if special else rng.uniform(0, 5)
    bearing = rng.uniform(0, math.tau) if seed % 2 else rng.integers(8) * math.tau / 8
    return distance * math.cos(bearing), distance * math.sin(bearing), 2 ** rng.integers(3, 7)


@pytest.mark.parametrize("seed", range(80))
def test_no_sampled_path_between_two_intervals_is_shorter(seed):
    x, y, intervals = step_for(seed)
    legs = legs_between(complex(x, y), intervals)
    samples = sampled(x, y, headings(intervals), headings(intervals))
    assert (legs <= samples + 1e-7).all()
    assert (legs >= math.hypot(x, y) - 1e-3).all()
    # Samples miss the paths that need just one pair of headings, but not by much elsewhere.
    assert np.quantile(samples - legs, 0.75) < 0.05 or math.hypot(x, y) < 1e-6


@pytest.mark.parametrize("seed", range(80))
def test_nor_is_one_from_a_pose_or_to_a_point(seed):
    x, y, intervals = step_for(seed)
    start = seed * math.tau / 16 if seed % 3 else float(seed)
    arriving = legs_from_pose(complex(x, y), start, intervals)
    (samples,) = sampled(x, y, np.array([[start]]), headings(intervals))
    assert (arriving <= samples + 1e-7).all()
    assert arriving.min() == pytest.approx(sum(to_point(x, y, start, 1e-8)[1::2]), abs=1e-3)

    leaving = legs_to_point(complex(x, y), intervals)
    assert leaving == pytest.approx(legs_between(complex(x, y), intervals).min(axis=1), abs=1e-3)
