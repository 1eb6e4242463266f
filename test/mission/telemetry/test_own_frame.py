"""PX4's frame, against PROJ's azimuthal equidistant map of a sphere."""

import math

import numpy as np
import pyproj
import pytest

from ras_planner.formats.geodesy import Projection
from ras_planner.mission.telemetry.locator import Locator
from ras_planner.mission.telemetry.own_frame import OwnFrame, frame_at, frame_from_fix, px4_frame_at
from ras_planner.mission.telemetry.samples import Sample

PLACES = [(0.0, 8.0), (47.4, 8.54), (-35.4, 149.2), (70.0, 179.99)]
RING = [(5000 * math.cos(a), 5000 * math.sin(a)) for a in np.linspace(0, math.tau, 16)]
TOLERANCE = 0.1  # metres


def px4_lat_lon(origin, own):
    sphere = pyproj.Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], R=6_371_000)
    lon, lat = sphere(*own, inverse=True)
    return lat, lon


def worst_error(frame, common, origin):
    """Return the largest error at 5 km, of a position in or of a path out."""
    errors = []
    for own in RING:
        true = common.to_xy(px4_lat_lon(origin, own))[0]
        errors.append(math.dist(frame.to_common(*own), true))
        errors.append(math.dist(frame.to_own(np.array([[*true, 0.0]]))[0, :2], own))
    return max(errors)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("offset", [(0, 0), (20_000, -9_000)])
def test_px4s_frame_is_right_at_5_km_however_its_origin_is_known(place, offset):
    common = Projection(*place)
    origin = tuple(common.to_lat_lon(offset)[0])
    fix = px4_lat_lon(origin, (3000, -2000))
    for frame in (
        frame_at(place, origin, spherical=True),
        frame_from_fix(place, fix, (3000, -2000), spherical=True),
        px4_frame_at(place, OwnFrame(*offset)),
    ):
        assert worst_error(frame, common, origin) < TOLERANCE
    assert worst_error(frame_at(place, origin), common, origin) > 10


def test_a_typed_origin_keeps_its_place_and_height():
    assert px4_frame_at(PLACES[1], OwnFrame(100, 30, 12))[:3] == (100, 30, 12)


def test_a_frame_of_four_numbers_is_not_stretched():
    assert OwnFrame(1, 2, 3, 0).to_common(5000, 5000) == (5001, 5002)


def test_a_published_origin_places_the_vehicle_and_a_new_one_moves_it_at_once():
    common = Projection(*PLACES[1])
    locator = Locator(None, spherical=True)
    locator.hear_origin(common.origin)
    assert locator.geo_origin() == common.origin
    locator.use_fix(common.origin)
    assert locator.state is None
    locator.hear(Sample(0.0, 5000, 0, 0, 0))
    locator.use_fix(common.origin)
    true = common.to_xy(px4_lat_lon(common.origin, (5000, 0)))[0]
    assert math.dist(locator.state[1:3], true) < TOLERANCE
    locator.hear_origin(tuple(common.to_lat_lon((0, 10))[0]))
    locator.use_fix(common.origin)
    assert math.dist(locator.state[1:3], np.add(true, (0, 10))) < TOLERANCE
