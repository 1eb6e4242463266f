import math

import numpy as np
import pytest
import shapely
from support.flight import fly
from support.surveys import winding_line

from ras_planner.survey import lines
from ras_planner.survey.course import course_along

RADIUS = 80.0


def kinds(course):
    return "".join(kind for kind, _ in course.segments)


def track(course):
    states = fly(course.start, course.segments, RADIUS, 200)
    return shapely.LineString([(place.real, place.imag) for place, _ in states])


@pytest.mark.parametrize("seed", range(12))
def test_a_course_passes_within_its_tolerance_of_all_the_line_both_ways(seed):
    rng = np.random.default_rng(seed)
    corners = winding_line(rng, (0, 0), 8)
    tolerance = rng.choice([0.0, 10.0, 40.0, 200.0])
    course = course_along([complex(*corner) for corner in corners], tolerance, RADIUS)
    for way, ends in ((course, corners), (course.backwards(), corners[::-1])):
        flown = track(way)
        assert flown.coords[0] == pytest.approx(ends[0], abs=1e-6)
        assert flown.coords[-1] == pytest.approx(ends[-1], abs=1e-6)
        assert flown.buffer(tolerance + 0.04, 64).covers(shapely.LineString(corners))


def test_a_right_angle_is_cut_then_swung_wide_then_looped_as_the_tolerance_shrinks():
    cut, wide, looped = (course_along([0, 900, 900 + 900j], each, RADIUS) for each in (34, 15, 5))
    assert kinds(cut) == "SLS"
    assert cut.length == pytest.approx(1_800 - 2 * RADIUS + math.pi / 2 * RADIUS)
    assert kinds(wide) == "SRLRS"
    assert wide.length < 1_800 < looped.length - math.pi * RADIUS


def test_a_slight_bend_needs_no_loop_even_with_no_tolerance():
    assert kinds(course_along([0, 900, 1_800 + 10j], 0.0, RADIUS)) == "SLS"


def test_a_noisy_line_is_smoothed_within_its_tolerance():
    noisy = np.arange(0, 3_000, 10) + 1j * np.random.default_rng(0).uniform(-3, 3, 300)
    corners, tolerance = lines.smoothed(noisy, 15.0, RADIUS)
    course = course_along(corners.tolist(), tolerance, RADIUS)
    assert course.length < 3_010
    assert track(course).buffer(15.0).covers(lines.line_string(noisy))


def test_halves_are_flown_as_the_whole_was():
    corners = np.array([0, 500, 500 + 480j, 1_000 + 500j])
    halves = lines.halves(corners, 40.0, RADIUS, run_in=0.0)
    first, second = (course_along(half.tolist(), 40.0, RADIUS) for half in halves)
    assert first.end == pytest.approx(second.start)
    whole = course_along(corners.tolist(), 40.0, RADIUS)
    assert first.length + second.length == pytest.approx(whole.length)
