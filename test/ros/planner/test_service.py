"""One planner process with two vehicles, asked for plans over DDS."""

import math

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped, PoseArray, PoseStamped
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from support.planner import Planner, odometry, planned, points, start_of, target, vehicle
from support.ros import result_of, wait_until
from visualization_msgs.msg import Marker, MarkerArray

from ras_planner import msg
from ras_planner.errors import ErrorCode
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import point_message, pose_message
from ras_planner.srv import PlanTours

PLACES = {"a": (900, 400), "b": (-600, 700), "c": (5900, 300)}
TARGETS = [target(name, *place) for name, place in PLACES.items()]


@pytest.fixture(scope="module")
def running(module_graph):
    parameters = {"vehicles": ["uav1", "uav2"], "uav2.turn_radius": 150.5, "silence_timeout": 600}
    planner = Planner(module_graph, parameters, namespace="")
    planner.reports = {"uav1/odom": odometry(0, 0, 1.0), "uav2/odom": odometry(5000, 0)}
    return planner


@pytest.fixture
def planner(running):
    running.use_targets(TARGETS)
    running.ready()
    return running


def test_an_empty_request_plans_the_topics_with_each_vehicles_radius(planner):
    plan = planner.plan()
    tours = [(t.vehicle_id, sorted(t.target_ids), t.turn_radius) for t in plan.tours]
    assert tours == [("uav1", ["a", "b"], 100), ("uav2", ["c"], 150.5)]
    assert start_of(plan.tours[0]) == pytest.approx((0, 0, 1))
    assert plan.tree_length <= plan.lower_bound <= plan.total_length
    assert plan.guarantee == pytest.approx(6.069, abs=1e-3)


def test_a_late_subscriber_gets_a_closed_path_through_its_targets_in_its_layer(planner):
    for tour, altitude in zip(planner.plan().tours, (100, 120), strict=True):
        path = planner.path(tour.vehicle_id)
        line = points(path)
        for name in tour.target_ids:
            assert min(math.dist(point, PLACES[name]) for point in line) < 1e-6
        assert math.dist(line[0], line[-1]) < 1e-6
        assert sum(map(math.dist, line, line[1:])) == pytest.approx(tour.length, rel=1e-3)
        assert {pose.pose.position.z for pose in path.poses} == {altitude}
        assert path.header.frame_id == "map"


def test_orientations_are_tangent_to_the_path(planner):
    planner.plan()
    path = planner.path("uav1")
    line = points(path)
    for pose, here, there in zip(path.poses, line, line[1:], strict=False):
        yaw = 2 * math.atan2(pose.pose.orientation.z, pose.pose.orientation.w)
        assert math.cos(yaw - math.atan2(there[1] - here[1], there[0] - here[0])) > 0.999


def test_a_vehicle_left_idle_gets_an_empty_path(planner):
    planner.plan()
    planner.plan(targets=TARGETS[:1])
    assert planner.path("uav2").poses == []
    assert planner.path("uav2").header.frame_id == "map"


def test_the_trigger_publishes_a_latched_plan_with_a_new_id(planner):
    before = planner.plan().id
    answer = planner.graph.call(Trigger, "/ras_planner/trigger")
    latched = planner.latched(msg.Plan, "ras_planner/current_plan")
    assert answer.success
    assert latched.id in answer.message
    assert latched.id not in ("", before)


def test_a_dry_run_publishes_nothing(planner):
    before = planner.plan().id
    assert planner.plan(dry_run=True, targets=TARGETS[:1]).id == ""
    assert planner.latched(msg.Plan, "ras_planner/current_plan").id == before
    assert planner.path("uav2").poses


def test_markers_clear_the_old_and_give_each_vehicle_one_colour(planner):
    planner.plan()
    first, *markers = planner.latched(MarkerArray, "ras_planner/markers").markers
    assert first.action == Marker.DELETEALL
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    assert {m.text for m in markers if m.ns == "labels"} == {*PLACES, "uav1", "uav2"}
    tours, arrows, dots = (
        [m.color for m in markers if m.ns == ns] for ns in ("tours", "vehicles", "targets")
    )
    assert tours == arrows == dots
    assert tours[0] != tours[1]


def test_vehicles_of_a_request_get_paths_that_the_next_plan_clears(planner):
    planner.plan(vehicles=[vehicle("guest__1", 10, 10)])
    assert points(planner.path("guest__1"))[0] == (10, 10)
    planner.plan()
    assert planner.path("guest__1").poses == []


@pytest.mark.parametrize("profile", [qos.RELIABLE, qos.SENSOR], ids=["reliable", "best effort"])
def test_poses_are_targets_whatever_the_publishers_qos(planner, profile):
    publisher = planner.graph.publisher(PoseArray, "/target_poses", profile)
    poses = PoseArray(poses=[pose_message(700, 0, 0), pose_message(0, 700, 0)])
    planner.until(lambda answer: publisher.publish(poses) or planned(answer.plan) == ["t0", "t1"])
    assert planned(planner.plan()) == ["t0", "t1"]


def test_targets_are_added_and_removed_wholly_or_not_at_all(planner):
    assert planner.update(add=[target("d", 1, 900)], remove=["a"]).error_code == 0
    refused = planner.update(add=[target("e", 2, 900)], remove=["nowhere"])
    assert refused.error_code == ErrorCode.INVALID_INPUT
    assert "nowhere" in refused.error_msg
    assert planned(planner.plan()) == ["b", "c", "d"]


def test_clicks_add_targets_and_a_click_on_one_removes_it(planner):
    header = Header(frame_id="map")
    point = planner.publisher(PointStamped, "clicked_point", qos.RELIABLE)
    goal = planner.publisher(PoseStamped, "goal_pose", qos.RELIABLE)
    wait_until(lambda: point.get_subscription_count() and goal.get_subscription_count())
    point.publish(PointStamped(header=header, point=point_message(2000, 2000)))
    point.publish(PointStamped(header=header, point=point_message(905, 400)))
    goal.publish(PoseStamped(header=header, pose=pose_message(3000, 2000, 0)))
    planner.until(lambda answer: planned(answer.plan) == ["b", "c", "click1", "click2"])


def test_every_request_of_a_burst_is_answered(planner):
    client = planner.graph.client(PlanTours, "/ras_planner/plan")
    requests = [PlanTours.Request(algorithm="mva" if i % 5 else "no") for i in range(60)]
    futures = [client.call_async(request) for request in requests]
    codes = [result_of(future).error_code for future in futures]
    assert codes == [0 if i % 5 else ErrorCode.INVALID_INPUT for i in range(60)]


def test_diagnostics_cover_the_planner_and_each_vehicle(planner):
    heard = planner.graph.listen(DiagnosticArray, "/diagnostics", qos.RELIABLE)
    statuses = wait_until(heard.copy)[-1].status
    assert [status.hardware_id for status in statuses] == ["planner", "uav1", "uav2"]
    assert {status.level for status in statuses} == {DiagnosticStatus.OK}


def test_changed_parameters_reach_the_next_plan(planner):
    assert planner.set({"uav1.turn_radius": 200, "uav1.turn_radius_margin": 1.25}).successful
    radii = [tour.turn_radius for tour in planner.plan().tours]
    assert planner.set({"uav1.turn_radius": None, "uav1.turn_radius_margin": None}).successful
    assert radii == [250, 150.5]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("turn_radius", 0, "turn_radius must be above 0"),
        ("uav1.turn_radius", math.nan, "uav1.turn_radius"),
        ("turn_radius", "wide", "must be a number"),
        ("turn_raduis", 5.0, "did you mean 'turn_radius'"),
        ("max_bank_deg", 30, "give one of"),
        ("vehicles", ["uav1", "uav1"], "'uav1' is repeated"),
        ("algorithm", "magic", "magic"),
        ("uav1.origin", [1.0], "uav1.origin"),
        ("position_topic", "no good", "position_topic"),
        ("keep_out.mast.polygon", [0, 0, 9, 9], "mast"),
        ("frame_id", "earth", "read-only"),
    ],
)
def test_a_bad_parameter_change_is_refused_with_its_reason(planner, name, value, words):
    result = planner.set({name: value})
    assert not result.successful
    assert words in result.reason
    assert planner.plan().tours[0].turn_radius == 100


def zero_quaternion():
    flawed = vehicle("v")
    flawed.pose.orientation.w = 0.0
    return flawed


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"algorithm": "magic"}, "INVALID_INPUT", "magic"),
        ({"objective": "fun"}, "INVALID_INPUT", "fun"),
        ({"algorithm": "sva"}, "UNSUPPORTED", "one vehicle"),
        ({"time_limit": -1.0}, "INVALID_INPUT", "time_limit"),
        ({"time_limit": math.nan}, "INVALID_INPUT", "time_limit"),
        ({"frame_id": "earth"}, "WRONG_FRAME", "earth"),
        ({"targets": [target("t", math.nan)]}, "INVALID_INPUT", "target 't': x"),
        ({"targets": [target("t"), target("t", 9)]}, "INVALID_INPUT", "'t' is repeated"),
        ({"targets": [target("")]}, "INVALID_INPUT", "targets[0]"),
        ({"targets": [target("t", vehicles=["ghost"])]}, "INVALID_INPUT", "ghost"),
        ({"targets": [target("t", has_yaw=True)]}, "UNSUPPORTED", "heading"),
        ({"targets": [target("t", lat=47.0, lon=8.0)]}, "INVALID_INPUT", "geo_origin"),
        ({"targets": [target("t", lat=149.0, lon=-35.0)]}, "INVALID_INPUT", "swapped"),
        ({"vehicles": [vehicle("v", turn_radius=-1.0)]}, "INVALID_INPUT", "'v': turn_radius"),
        ({"vehicles": [vehicle("v", y=math.inf)]}, "INVALID_INPUT", "'v': y"),
        ({"vehicles": [zero_quaternion()]}, "INVALID_INPUT", "'v': orientation is a zero"),
        ({"vehicles": [vehicle("v"), vehicle("v")]}, "INVALID_INPUT", "'v' is repeated"),
        ({"vehicles": [vehicle("uav-1")]}, "INVALID_INPUT", "topic name"),
        ({"vehicles": [vehicle("v")] * 1001}, "TOO_LARGE", "1,000"),
        ({"keep_out": [msg.Zone(id="mast")]}, "INVALID_INPUT", "mast"),
    ],
)
def test_a_bad_request_is_refused_and_the_last_plan_stays(planner, fields, code, words):
    before = planner.plan().id
    answer = planner.call(**fields)
    assert answer.error_code == getattr(PlanTours.Response, code)
    assert words in answer.error_msg
    assert planner.latched(msg.Plan, "ras_planner/current_plan").id == before


@pytest.mark.parametrize(
    ("targets", "frame", "code", "words"),
    [
        (TARGETS, "earth", ErrorCode.WRONG_FRAME, "earth"),
        ([target("t", math.nan)], "map", ErrorCode.INVALID_INPUT, "target 't'"),
    ],
)
def test_bad_targets_on_the_topic_fail_requests_until_good_ones_come(
    planner, targets, frame, code, words
):
    planner.set_targets(targets, frame)
    answer = planner.until(lambda answer: answer.error_code)
    assert answer.error_code == code
    assert words in answer.error_msg
    assert "/targets" in answer.error_msg
    planner.set_targets(TARGETS)
    assert planned(planner.ready().plan) == ["a", "b", "c"]


def test_bad_odometry_fails_requests_and_names_its_topic(planner):
    good, planner.reports["uav2/odom"] = planner.reports["uav2/odom"], odometry(math.nan, 0)
    answer = planner.until(lambda answer: answer.error_code)
    planner.reports["uav2/odom"] = good
    assert answer.error_code == ErrorCode.INVALID_INPUT
    assert "/uav2/odom, position x" in answer.error_msg


@pytest.mark.parametrize(
    ("bases", "places"),
    [
        ([(0, 0), (500, 0), (0, 500)], [(900, 900)]),
        ([(0, 0)], [(300 * i, 0) for i in range(1, 8)]),
        ([(0, 0)], [(300 * i, 300 * j) for i in range(4) for j in range(4)]),
        ([(0, 0), (0, 0)], [(500, 500)] * 3),
        ([(512_000, 5_400_000)], [(512_900, 5_400_400), (511_000, 5_401_000)]),
    ],
    ids=["spare vehicles", "collinear", "grid", "coincident", "utm"],
)
def test_awkward_geometry_plans(planner, bases, places):
    vehicles = [vehicle(f"v{i}", *base) for i, base in enumerate(bases)]
    targets = [target(f"t{i}", *place) for i, place in enumerate(places)]
    assert planned(planner.plan(vehicles=vehicles, targets=targets)) == sorted(
        t.id for t in targets
    )


def test_no_targets_leave_every_vehicle_idle(planner):
    planner.use_targets([])
    assert [(tour.target_ids, tour.segments) for tour in planner.plan().tours] == [([], [])] * 2


def test_a_request_wholly_in_degrees_gets_a_frame_of_its_own(planner):
    aircraft = msg.Vehicle(id="v", lat=-16.5, lon=179.99, heading_deg=90.0)
    plan = planner.plan(vehicles=[aircraft], targets=[target("t", lat=-16.5, lon=-179.99)])
    assert plan.has_origin
    assert abs(plan.origin_lon) == pytest.approx(180)
    assert plan.tree_length == pytest.approx(2135, abs=1)
    assert start_of(plan.tours[0])[2] == pytest.approx(0, abs=1e-3)


def test_the_response_names_every_error_code():
    assert all(getattr(PlanTours.Response, code.name) == code for code in ErrorCode)
