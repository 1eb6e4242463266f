import math

import numpy as np
import pytest

from ras_planner.errors import InputError
from ras_planner.formats.geodesy import Projection
from ras_planner.mission.telemetry.locator import Locator
from ras_planner.mission.telemetry.own_frame import OwnFrame, frame_from_fix, origin_from_fix
from ras_planner.mission.telemetry.samples import Sample, enu_sample, px4_sample

NAN = math.nan
FACING_Y = (math.sqrt(0.5), 0, 0, math.sqrt(0.5))


def course_after(places, period=0.1):
    locator = Locator(OwnFrame())
    for index, (x, y) in enumerate(places):
        locator.hear(Sample(index * period, x, y, 0, yaw=2.0))
    return locator.state.yaw


@pytest.mark.parametrize("period", [0.01, 0.1, 1.0])
def test_poses_alone_give_the_course_in_flight(period):
    places = [(0, -20 * period * i) for i in range(50)]
    assert course_after(places, period) == pytest.approx(-math.pi / 2)


@pytest.mark.parametrize(
    "places",
    [
        [(0.3 * (i % 3), 0) for i in range(30)],
        [(0, 0), (0, 0), (900, 0)],
        [(0, 0), (9, 0), (9, 0)],
        [(0, 0), (5e3, 0), (5e3, 5e3)],
    ],
    ids=["jitter", "relocated", "stopped", "relocated twice"],
)
def test_on_the_ground_the_nose_gives_the_heading(places):
    assert course_after(places) == 2.0


def test_a_body_velocity_is_turned_by_the_whole_attitude():
    rolled_right_angle = (math.sqrt(0.5), math.sqrt(0.5), 0, 0)
    sample = enu_sample(0, (0, 0, 0), rolled_right_angle, (20, 7, 3))
    assert sample.velocity == pytest.approx((20, -3))


def test_a_quaternion_need_not_be_of_unit_length():
    assert enu_sample(0, (0, 0, 0), (3, 0, 0, 3)).yaw == pytest.approx(math.pi / 2)


@pytest.mark.parametrize(("velocity", "frame"), [((1, 20, 0), 1), ((20, -1, 0), 3)])
def test_px4_is_turned_from_north_east_down(velocity, frame):
    sample = px4_sample(0, (10, 20, -30), FACING_Y, velocity, 1, frame)
    assert sample[1:5] == pytest.approx((20, 10, 30, 0))
    assert sample.velocity == pytest.approx((20, 1))


def test_px4_with_an_invalid_velocity_still_gives_a_position():
    assert px4_sample(0, (1, 2, 3), FACING_Y, (NAN,) * 3, 1, 1).velocity is None


@pytest.mark.parametrize(
    ("position", "q", "frame", "words"),
    [
        ((NAN, 0, 0), FACING_Y, 1, "position"),
        ((0, 0, 0), (NAN, 0, 0, 0), 1, "orientation"),
        ((0, 0, 0), (0, 0, 0, 0), 1, "zero quaternion"),
        ((0, 0, 0), FACING_Y, 2, "FRD"),
    ],
)
def test_an_unusable_report_is_refused(position, q, frame, words):
    with pytest.raises(InputError, match=words):
        px4_sample(0, position, q, (0, 0, 0), frame, 1)


def test_a_frame_from_a_fix_allows_for_the_meridians_converging():
    common = Projection(65, 179.9)
    own = Projection(*common.to_lat_lon((30_000, 5_000))[0])
    frame = frame_from_fix(common.origin, own.to_lat_lon((4000, -3000))[0], (4000, -3000))
    elsewhere = common.to_xy(own.to_lat_lon((-8000, 9000)))[0]
    assert frame.to_common(-8000, 9000) == pytest.approx(elsewhere, abs=0.2)
    assert frame.to_own(np.array([[*elsewhere, frame.yaw]]))[0] == pytest.approx(
        (-8000, 9000, 0), abs=0.2
    )


def test_an_origin_is_found_from_a_fix_far_from_it():
    fix = Projection(-35.0, 149.0).to_lat_lon((20_000, 9_000))[0]
    assert origin_from_fix(tuple(fix), (20_000, 9_000)) == pytest.approx((-35, 149), abs=1e-8)


def test_a_fix_in_flight_is_matched_with_the_position_of_its_own_moment():
    common, locator = Projection(0.5, 8.0), Locator(None)
    for time in (0.0, 1.0):
        locator.hear(Sample(time, 30 * time, 0, 0, 0, (30, 0)))
    locator.hear_fix(1.5, tuple(common.to_lat_lon((1045, 200))[0]))
    locator.use_fix(common.origin)
    assert locator.state is None
    locator.hear(Sample(2.0, 60, 0, 0, 0, (30, 0)))
    locator.use_fix(common.origin)
    assert locator.state[1:3] == pytest.approx((1060, 200), abs=0.01)


def test_noisy_positions_give_a_course_only_in_flight():
    noise = np.random.default_rng(0).normal(0, 1.5, (20, 60, 2))
    flight = np.arange(60)[:, None] * [2.0, 0.0]
    assert {course_after(places.tolist()) for places in noise} == {2.0}
    assert max(abs(course_after((flight + places).tolist())) for places in noise) < 0.6
