import pytest

from ras_planner.mission.telemetry.own_frame import OwnFrame
from ras_planner.ros.common.fleet import Fleet
from ras_planner.ros.common.fleet_parameters import FLEET_SPECS
from ras_planner.ros.common.parameters import Values
from ras_planner.ros.common.px4 import topic_beside

PRESET = {"vehicles": ["a", "b"], "position_source": "px4", "origin_from_px4": True}


def sources(given):
    return Fleet(Values(FLEET_SPECS, PRESET | given)).sources


@pytest.mark.parametrize(
    ("topic", "version", "expected"),
    [
        ("px4_1/fmu/out/vehicle_odometry", 0, "px4_1/fmu/out/place"),
        ("/fmu/out/vehicle_odometry", 1, "/fmu/out/place_v1"),
        ("odom", 2, "place_v2"),
    ],
)
def test_a_topic_ends_with_the_version_of_its_message(topic, version, expected):
    assert topic_beside(topic, "place", version) == expected


def test_origins_typed_with_no_geo_origin_are_the_only_ones():
    found = sources({"b.origin": [0, 30]})
    assert (found["a"].origin, found["b"].origin) == (OwnFrame(), OwnFrame(0, 30))


def test_a_typed_origin_is_on_px4s_sphere_once_the_latitude_is_known():
    found = sources({"a.origin": [0, 0], "b.origin": [0, 30], "geo_origin": [0, 8]})
    assert found["a"].origin.to_common(0, 5000) == pytest.approx((0, 4972.09), abs=0.01)


def test_a_fix_topic_goes_before_px4s_origin():
    source = sources({"fix_topic": "{id}/fix"})["a"]
    assert (source.fix_topic, source.origin_from_px4) == ("a/fix", False)
