"""Position sources and frames, over DDS."""

import importlib.util
import math

import pytest
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import NavSatFix
from support.planner import Planner, odometry, points, start_of, target

from ras_planner.errors import ErrorCode
from ras_planner.formats.geodesy import Projection
from ras_planner.ros.common.convert import pose_message


def starts(plan):
    return {tour.vehicle_id: start_of(tour) for tour in plan.tours}


@pytest.fixture(scope="module")
def planner(module_graph):
    parameters = {
        "vehicles": ["shifted", "posed", "crabbing"],
        "shifted.origin": [1000, -2000, 30],
        "posed.position_source": "pose",
        "posed.position_topic": "ap/{id}/filtered",
        "silence_timeout": 600,
    }
    planner = Planner(module_graph, parameters)
    planner.reports = {
        "shifted/odom": odometry(0, 0),
        "ap/posed/filtered": PoseStamped(pose=pose_message(5000, 0, -1.0)),
        "crabbing/odom": odometry(0, 5000, 1.0, z=100, forward=20, left=5),
    }
    planner.ready()
    return planner


def test_a_pose_is_heard_on_any_topic(planner):
    assert starts(planner.ready().plan)["posed"] == pytest.approx((5000, 0, -1))


def test_a_tour_in_flight_starts_on_the_course_over_ground(planner):
    assert starts(planner.ready().plan)["crabbing"][2] == pytest.approx(1 + math.atan2(5, 20))


def test_a_path_is_offered_in_the_common_and_in_the_vehicles_own_frame(planner):
    planner.plan(targets=[target("t", 1500, -2000)])
    common, own = planner.path("shifted"), planner.path("shifted", "local_path")
    assert points(common)[0] == (1000, -2000)
    assert points(own) == [pytest.approx((x - 1000, y + 2000)) for x, y in points(common)]
    assert own.poses[0].pose.position.z == 70


def test_vehicles_in_the_air_at_one_place_are_warned_of(planner):
    before = dict(planner.reports)
    planner.reports["shifted/odom"] = odometry(-1000, 7000, z=50)
    planner.until(lambda answer: "seem to coincide" in " ".join(answer.plan.warnings))
    planner.reports = before
    assert planner.until(lambda answer: "coincide" not in " ".join(answer.plan.warnings))


@pytest.mark.skipif(bool(importlib.util.find_spec("px4_msgs")), reason="px4_msgs is installed")
def test_px4_is_refused_where_its_messages_are_missing(planner):
    assert "needs the package px4_msgs" in planner.set({"position_source": "px4"}).reason


def test_fixes_place_every_frame_about_the_first_vehicles_origin(graph):
    planner = Planner(graph, {"vehicles": ["a", "b"], "fix_topic": "{id}/fix"})
    planner.reports = {"a/odom": odometry(0, 0), "b/odom": odometry(0, 0)}
    places = Projection(-35.0, 149.0).to_lat_lon([(0, 0), (3000, 400), (3000, 1400)]).tolist()
    planner.set_targets([target("t", lat=places[2][0], lon=places[2][1])])
    unplaced = planner.until(lambda answer: "/a/fix is silent" in answer.error_msg)
    assert unplaced.error_code == ErrorCode.NO_ODOMETRY
    for name, (lat, lon) in zip("ab", places, strict=False):
        planner.reports[f"{name}/fix"] = NavSatFix(latitude=lat, longitude=lon)
        planner.reports[f"{name}/fix"].status.status = 0
    plan = planner.until(lambda answer: answer.plan.tree_length).plan
    assert (plan.origin_lat, plan.origin_lon) == pytest.approx((-35, 149))
    assert starts(plan)["b"][:2] == pytest.approx((3000, 400), abs=1e-3)
    assert plan.tree_length == pytest.approx(1000, abs=1e-3)


def test_parameters_of_a_misspelt_vehicle_are_refused_and_those_of_a_stranger_warned_of(graph):
    planner = Planner(graph, {"vehicles": ["uav1"], "glider.turn_radius": 80})
    planner.reports = {"uav1/odom": odometry(0, 0)}
    warnings = " ".join(planner.ready().plan.warnings)
    assert "'glider' has parameters but is not in vehicles" in warnings
    assert "there are no targets" in warnings
    assert "did you mean 'uav1'" in planner.set({"UAV_1.turn_radius": 400}).reason
