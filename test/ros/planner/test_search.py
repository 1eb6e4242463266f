"""Constraints, zones and the action, which need the search."""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from support.planner import Planner, odometry, planned, points, target, vehicle
from support.ros import result_of, wait_until
from visualization_msgs.msg import MarkerArray

from ras_planner import msg
from ras_planner.action import PlanMission
from ras_planner.errors import ErrorCode
from ras_planner.ros.common.convert import point_message
from ras_planner.srv import PlanTours

MAST = shapely.box(400, -300, 600, 300)
FAR_SIDE = [target("t", 1200, 0)]
MANY = [
    target(f"t{index}", *place)
    for index, place in enumerate(np.random.default_rng(1).uniform(1000, 9000, (600, 2)).tolist())
]


@pytest.fixture(scope="module")
def planner(module_graph):
    parameters = {
        "vehicles": ["a", "b"],
        "algorithm": "refine",
        "time_limit": 0.1,
        "silence_timeout": 600,
        "geo_origin": [47.0, 8.0],
        "keep_out": {"mast": {"polygon": [400, -300, 600, -300, 600, 300, 400, 300]}},
        "geofence.circle_lat_lon": [47, 8, 20_000],
    }
    planner = Planner(module_graph, parameters)
    planner.reports = {"a/odom": odometry(0, 0), "b/odom": odometry(-3000, 0)}
    planner.ready()
    return planner


@pytest.fixture(scope="module")
def action(planner):
    client = ActionClient(planner.graph.node, PlanMission, f"{planner.ns}/ras_planner/plan_mission")
    wait_until(client.server_is_ready, "the action")
    return client


@pytest.mark.parametrize("algorithm", ["refine", "mva"])
def test_a_paths_lines_keep_out_of_the_zones_of_parameters_and_request(planner, algorithm):
    school = msg.Zone(id="school", center=point_message(500, 500), radius=250.0)
    plan = planner.plan(algorithm=algorithm, targets=FAR_SIDE, keep_out=[school], clearance=20.0)
    line = shapely.LineString(points(planner.path("a")))
    assert planned(plan) == ["t"]
    assert line.distance(MAST) >= 20
    assert line.distance(shapely.Point(500, 500)) >= 270
    drawn = [m.ns for m in planner.latched(MarkerArray, "ras_planner/markers").markers]
    assert (drawn.count("keep_out"), drawn.count("geofence")) == (2, 1)


def test_a_requests_fence_narrows_that_of_the_parameters(planner):
    corners = [(-4000, -1000), (90_000, -1000), (90_000, 1000), (-4000, 1000)]
    fence = msg.Zone(polygon=[point_message(*corner) for corner in corners])
    targets = [*FAR_SIDE, target("north", 0, 3000), target("east", 30_000, 0)]
    plan = planner.plan(targets=targets, geofence=fence, dry_run=True)
    assert sorted(left.id for left in plan.unassigned if left.reason) == ["east", "north"]


def test_a_target_in_degrees_is_placed_about_geo_origin(planner):
    planner.plan(targets=[target("t", lat=47.01, lon=8.0)])
    assert min(math.dist(point, (0, 1111.7)) for point in points(planner.path("a"))) < 0.1


def test_a_targets_heading_and_allowed_vehicles_are_kept(planner):
    only_b = target("t", 0, 2000, has_yaw=True, yaw=-2.0, vehicles=["b"])
    assert planner.plan(targets=[only_b]).tours[1].target_ids == ["t"]
    path = planner.path("b")
    over = path.poses[int(np.argmin([math.dist(point, (0, 2000)) for point in points(path)]))]
    assert math.cos(2 * math.atan2(over.pose.orientation.z, over.pose.orientation.w) + 2) > 1 - 1e-9


def test_range_leaves_out_the_lowest_priority_and_the_tour_ends_at_home(planner):
    aircraft = vehicle("v", 0, 0, math.pi, max_range=5500.0, home=point_message(-100, 0))
    targets = [target("low", -1500, 1000), target("high", -1700, -1400, priority=1.0)]
    plan = planner.plan(vehicles=[aircraft], targets=targets)
    assert (planned(plan), [left.id for left in plan.unassigned]) == (["high"], ["low"])
    assert points(planner.path("v"))[-1] == pytest.approx((-100, 0), abs=1e-6)


def test_makespan_shares_the_work(planner):
    targets = [target("north", -1400, 4000), target("south", -1400, -4000)]
    plan = planner.plan(targets=targets, objective="makespan", iterations=200, dry_run=True)
    assert [len(tour.target_ids) for tour in plan.tours] == [1, 1]
    assert 0 < plan.makespan_bound <= plan.makespan


def test_a_burst_of_like_searches_shares_plans(planner):
    client = planner.graph.client(PlanTours, f"{planner.ns}/ras_planner/plan")
    request = PlanTours.Request(targets=MANY[:60], time_limit=0.3)
    answers = [result_of(call) for call in [client.call_async(request) for _ in range(30)]]
    assert {answer.error_code for answer in answers} == {0}
    assert len({answer.plan.id for answer in answers}) < 30


def test_the_action_publishes_its_plan(planner, action):
    goal = result_of(action.send_goal_async(PlanMission.Goal(targets=FAR_SIDE)))
    done = result_of(goal.get_result_async())
    assert done.status == GoalStatus.STATUS_SUCCEEDED
    assert planner.latched(msg.Plan, "ras_planner/current_plan") == done.result.plan


def test_a_bad_goal_is_aborted_with_its_reason(action):
    goal = result_of(action.send_goal_async(PlanMission.Goal(algorithm="magic")))
    done = result_of(goal.get_result_async())
    assert done.status == GoalStatus.STATUS_ABORTED
    assert "magic" in done.result.error_msg


def test_a_long_search_reports_blocks_nothing_and_is_cancelled_unpublished(planner, action):
    before, feedback = planner.plan(targets=FAR_SIDE).id, []
    wish = PlanMission.Goal(targets=MANY, time_limit=600.0)
    goal = result_of(action.send_goal_async(wish, feedback_callback=feedback.append))
    best = wait_until(feedback.copy, "feedback")[0].feedback.best_length
    planner.place("b", -3000, 50)
    result_of(goal.cancel_goal_async())
    done = result_of(goal.get_result_async())
    assert (done.status, done.result.error_code) == (
        GoalStatus.STATUS_CANCELED,
        ErrorCode.CANCELLED,
    )
    assert 0 < done.result.plan.total_length <= best * (1 + 1e-9)
    assert planner.latched(msg.Plan, "ras_planner/current_plan").id == before


def test_the_rviz_layout_shows_topics_that_the_planner_latches(planner):
    layout = yaml.safe_load((Path(__file__).parents[3] / "config" / "planner.rviz").read_text())
    displays = layout["Visualization Manager"]["Displays"]
    topics = [display["Topic"] for display in displays if display["Class"].endswith("MarkerArray")]
    assert len(topics) == 2
    for topic in topics:
        assert topic["Durability Policy"] == "Transient Local"
        assert planner.latched(MarkerArray, topic["Value"]).markers
