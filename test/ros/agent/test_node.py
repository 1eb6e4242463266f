"""What a vehicle_agent honours, refuses and survives."""

import math
from dataclasses import replace

import pytest
from nav_msgs.msg import Path
from support.agents import AgentFleet, visited
from support.requests import vehicle_message, zone_message
from support.ros import wait_until

from ras_planner import Scenario, Target, Vehicle, Zone, msg
from ras_planner.errors import ErrorCode
from ras_planner.ros.common import qos
from ras_planner.ros.common.convert import target_message

SCENARIO = Scenario(
    [Vehicle("west", 0, 0, math.pi / 2, 50), Vehicle("east", 5000, 0, math.pi / 2, 50)],
    [Target("w", 0, 2000), Target("e", 5000, 2000)],
)
MAST = (5000.0, 1000.0, 200.0)  # On the straight line from east to its target
POND = Zone("pond", center=(0, 1000), radius=200)


@pytest.fixture(scope="module")
def fleet(module_graph):
    fleet = AgentFleet(module_graph, SCENARIO, peer_timeout=10, **{"east.origin": [0.0, 0.0, 30.0]})
    fleet.paths = {name: module_graph.listen(Path, f"{name}/path") for name in fleet.names}
    fleet.start("west", **{"keep_out.mast.circle": list(MAST)})
    fleet.start("east")
    fleet.wait_for_all()
    return fleet


def new_path(fleet, name, **fields):
    """Run a round, and return its response and the positions on that vehicle's path."""
    asked = fleet.graph.node.get_clock().now().nanoseconds
    response = fleet.call("west", algorithm="mva", **fields)
    assert response.error_msg == ""

    def fresh(path):
        return path.header.stamp.sec * 10**9 + path.header.stamp.nanosec > asked

    path = wait_until(lambda: next(filter(fresh, fleet.paths[name]), None), "a new path")
    return response, [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]


def test_the_called_agents_zones_bind_the_others(fleet):
    response, points = new_path(fleet, "east")
    assert visited(response) == ["e", "w"]
    assert min(math.dist(point, MAST[:2]) for point in points) >= MAST[2]


def test_a_requests_zones_and_clearance_are_kept(fleet):
    _, points = new_path(fleet, "west", keep_out=[zone_message(POND)], clearance=50.0)
    assert min(math.dist(point, POND.center) for point in points) >= 250 - 1e-6


def test_a_target_in_a_zone_comes_back_unassigned(fleet):
    response, _ = new_path(fleet, "east", targets=[target_message(Target("in", *MAST[:2]))])
    assert [(left.id, left.code) for left in response.plan.unassigned] == [("in", "in_zone")]


def test_a_vehicle_inside_a_zone_fails_the_round_by_name(fleet):
    response = fleet.call("west", keep_out=[zone_message(replace(POND, center=(5000, 0)))])
    assert response.error_code == ErrorCode.INFEASIBLE
    assert "east" in response.error_msg


def test_an_idle_vehicle_gets_an_empty_path(fleet):
    response, points = new_path(fleet, "east", targets=[target_message(Target("one", -500, 500))])
    assert (visited(response), points) == (["one"], [])


def test_the_path_is_also_offered_in_the_vehicles_own_frame(fleet):
    paths = fleet.graph.listen(Path, "east/local_path")
    new_path(fleet, "east")
    path = wait_until(lambda: next((path for path in paths if path.poses), None))
    assert path.poses[0].pose.position.z == 120 - 30


@pytest.mark.parametrize(
    ("fields", "code", "name"),
    [
        ({"objective": "makespan"}, ErrorCode.UNSUPPORTED, "makespan"),
        ({"algorithm": "sva"}, ErrorCode.UNSUPPORTED, "sva"),
        ({"vehicles": [vehicle_message(SCENARIO.vehicles[0])]}, ErrorCode.UNSUPPORTED, "vehicles"),
        ({"targets": [msg.Target(id="t", has_yaw=True)]}, ErrorCode.UNSUPPORTED, "yaw"),
        ({"algorithm": "fastest"}, ErrorCode.INVALID_INPUT, "fastest"),
        ({"time_limit": math.nan}, ErrorCode.INVALID_INPUT, "time_limit"),
        ({"frame_id": "odom"}, ErrorCode.WRONG_FRAME, "odom"),
    ],
)
def test_a_request_that_cannot_be_honoured_is_refused_by_name(fleet, fields, code, name):
    response = fleet.call(**fields)
    assert response.error_code == code
    assert name in response.error_msg


@pytest.mark.parametrize("algorithm", ["mva", "refine"])
def test_a_peers_max_range_is_kept_or_else_refused_by_name_as_by_mva(fleet, algorithm):
    def call(max_range):
        assert fleet.graph.set_parameters("east_agent", {"max_range": max_range}).successful
        return fleet.call(algorithm=algorithm, iterations=50)

    ample, short, _ = call(9000.0), call(3000.0), call(None)
    assert visited(ample) == ["e", "w"]
    assert short.error_code == ErrorCode.UNSUPPORTED
    assert "max_range of vehicle 'east'" in short.error_msg


def test_a_target_that_allows_every_vehicle_is_accepted_from_a_topic(fleet):
    fleet.publish_targets([Target("any", 0, 3000, vehicles=fleet.names)], "west/targets")
    response = fleet.call_until(lambda r: r.error_code or "any" in visited(r), dry_run=True)
    fleet.publish_targets([], "west/targets")
    fleet.wait_for_all()
    assert visited(response) == ["any", "e", "w"]


def test_malformed_messages_are_rejected_and_the_agent_lives_on(fleet):
    samples = {
        "east/agent/trees": msg.AgentTree(sender="west", ids=["t"], xy=[math.nan]),
        "east/agent/reports": msg.AgentReport(sender="west", types="X", lengths=[1.0]),
        "agents/rounds": msg.AgentRound(members=[msg.AgentMember(id="no such")]),
        "agents/beacons": msg.AgentBeacon(sender="west", phase=99),
        "agents/logs": msg.AgentLog(sender="west", authors=[1]),
        "agents/relays": msg.AgentRelay(beacons=[msg.AgentBeacon(sender="west", phase=99)]),
    }
    for topic, sample in samples.items():
        publisher = fleet.graph.publisher(type(sample), topic, qos.RELIABLE)

        def rejected(publisher=publisher, sample=sample):
            publisher.publish(sample)
            return f"rejected an {type(sample).__name__}" in fleet.processes["east"].output

        wait_until(rejected, f"a rejection on {topic}")
    assert visited(fleet.call("east", algorithm="mva")) == ["e", "w"]


def test_a_lone_agent_names_what_is_silent_and_exits_0_on_ctrl_c(graph):
    trio = replace(SCENARIO, vehicles=[*SCENARIO.vehicles, Vehicle("north", 0, 900, 0, 50)])
    fleet = AgentFleet(graph, trio, peer_timeout=0.5)
    fleet.start("west", position_topic="{id}/elsewhere")
    response = fleet.call()
    assert response.error_code == ErrorCode.NO_ODOMETRY
    assert "/west/elsewhere" in response.error_msg
    assert graph.set_parameters("west_agent", {"position_topic": "{id}/odom"}).successful
    response = fleet.call_until(lambda response: response.error_code == ErrorCode.ROUND_FAILED)
    assert "east is silent; north is silent" in response.error_msg
    assert fleet.processes["west"].interrupt() == 0


def test_an_agent_that_is_not_on_its_roster_refuses_to_start(graph):
    agent = graph.start("vehicle_agent", {"vehicle_id": "c", "vehicles": ["a", "b"]})
    assert agent.wait() == 2
    assert "vehicle_id must be one of" in agent.output


def test_a_round_is_planned_in_its_requests_wind_and_under_a_high_zone(fleet):
    high = zone_message(replace(POND, floor=500))
    wind = msg.Wind(speed=10.0, from_deg=90.0)
    response, points = new_path(fleet, "west", wind=wind, keep_out=[high])
    assert [(tour.wind, tour.turn_radius) for tour in response.plan.tours] == [(wind, 112.5)] * 2
    assert min(math.dist(point, POND.center) for point in points) < 50


def test_sorties_are_refused_by_name(fleet):
    answer = fleet.graph.set_parameters("/west_agent", {"turnaround": 60, "max_range": 9000})
    assert "cannot honour the turnaround of vehicle 'west'" in answer.reason
