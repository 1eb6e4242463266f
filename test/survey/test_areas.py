import math

import numpy as np
import pytest
import shapely
from support.surveys import box, outline

from ras_planner import Target
from ras_planner.survey.areas import Surveyor
from ras_planner.survey.estimate import Flying

STILL = Flying(radius=80.0)


def passes_over(corners, flying=STILL, spacing=40.0, **options):
    area = Target("field", area=corners, spacing=spacing, **options)
    return Surveyor(area, flying, None, thorough=True).patterns(1)[0]


def swaths(passes, spacing):
    ends = np.stack([passes.real, passes.imag], axis=-1)
    return shapely.buffer(shapely.linestrings(ends), spacing / 2 + 0.011, cap_style="flat")


def directions(passes):
    """Degrees from +x, whichever way each is flown."""
    return set(np.degrees(np.angle(np.diff(passes))).round().ravel() % 180)


@pytest.mark.parametrize("seed", range(10))
def test_passes_cover_a_concave_area_with_a_hole_and_no_end_could_be_drawn_in(seed):
    rng = np.random.default_rng(seed)
    corners, hole = outline(rng, (0, 0), 900, 14), outline(rng, (0, 0), 250, 5)
    passes = passes_over(corners, holes=[hole], direction_deg=rng.uniform(0, 360))
    area = shapely.Polygon(corners, [hole])
    assert area.difference(shapely.union_all(swaths(passes, 40))).area < 1e-3
    step = np.diff(passes) / np.abs(np.diff(passes))
    for tips in (passes[:, :1] + step * [0, 1], passes[:, 1:] - step * [0, 1]):
        assert shapely.intersects(swaths(tips, 40), area).all()


@pytest.mark.parametrize(("width", "count"), [(400, 10), (400.005, 10), (401, 11), (0.001, 1)])
def test_there_are_as_few_lanes_as_the_width_allows_and_they_are_spacing_apart(width, count):
    passes = passes_over(box(0, 0, 3_000, width))
    assert len(passes) == count
    assert np.abs(np.diff(passes[:, 0].imag)) == pytest.approx([40] * (count - 1), abs=1e-3)


def test_direction_deg_is_a_compass_direction():
    assert directions(passes_over(box(0, 0, 3_000, 400), direction_deg=30)) == {60}


@pytest.mark.parametrize(("wind_yaw", "across"), [(0, 90), (math.pi / 2, 0)])
def test_a_square_is_flown_across_the_wind(wind_yaw, across):
    windy = STILL._replace(wind_yaw=wind_yaw, wind_share=0.4)
    assert directions(passes_over(box(0, 0, 2_000, 2_000), windy)) == {across}


def test_each_arm_of_an_l_has_its_own_direction():
    passes = passes_over([(0, 0), (2_500, 0), (2_500, 200), (200, 200), (200, 2_500), (0, 2_500)])
    assert directions(passes) == {0, 90}
    assert len(passes) == 10


@pytest.mark.parametrize(("width", "count"), [(100, 10), (1_000, 15)])
def test_a_pass_goes_straight_across_a_narrow_hole_and_stops_at_a_wide_one(width, count):
    hole = box(1_000, 120, 1_000 + width, 320)
    assert len(passes_over(box(0, 0, 3_000, 400), holes=[hole], direction_deg=90)) == count
