"""Seven vehicle_agent processes and no planner, over real DDS, on the paper's Figure 13."""

import math
import signal

import pytest
from nav_msgs.msg import Path
from support.agents import AgentFleet, visited
from support.ros import result_of, wait_until
from support.rounds import ids, mva

from ras_planner import Target
from ras_planner.formats.examples import example_path
from ras_planner.formats.scenario import read_scenario
from ras_planner.msg import AgentBeacon, AgentTree
from ras_planner.ros.common import qos
from ras_planner.srv import PlanTours

SCENARIO = read_scenario(example_path("figure13"))
CHAIN = [vehicle.id for vehicle in sorted(SCENARIO.vehicles, key=lambda vehicle: vehicle.x)]
PLACES = {target.id: (target.x, target.y) for target in SCENARIO.targets}


@pytest.fixture(scope="module")
def fleet(module_graph):
    fleet = AgentFleet(module_graph, SCENARIO, peer_timeout=5.0)
    fleet.paths = {name: module_graph.listen(Path, f"{name}/path") for name in CHAIN}
    fleet.start()
    fleet.wait_for_all()
    return fleet


def flies(path, tour):
    points = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]
    return bool(points) == bool(tour.target_ids) and all(
        any(math.dist(point, PLACES[name]) < 1e-3 for point in points) for name in tour.target_ids
    )


def wait_for_paths(fleet, response):
    def published():
        paths = [(fleet.paths[tour.vehicle_id], tour) for tour in response.plan.tours]
        return all(heard and flies(heard[-1], tour) for heard, tour in paths)

    wait_until(published, "each agent's path")


def test_a_round_gives_central_mva_and_each_agent_publishes_its_path(fleet):
    response, central = fleet.call(CHAIN[3], algorithm="mva"), mva(SCENARIO)
    assert (response.error_code, response.error_msg) == (0, "")
    found = [(tour.vehicle_id, tuple(tour.target_ids)) for tour in response.plan.tours]
    assert found == [(tour.vehicle, tour.targets) for tour in central.tours]
    assert response.plan.total_length == pytest.approx(central.total_length)
    assert response.plan.tree_length == central.tree_length
    assert response.plan.guarantee == central.guarantee
    wait_for_paths(fleet, response)


def test_vehicles_fly_in_layers_by_roster_order(fleet):
    heights = [tour.start.position.z for tour in fleet.call(algorithm="mva").plan.tours]
    assert heights == [100.0 + 20 * index for index in range(7)]


def test_agents_improve_their_tours_unless_the_request_says_mva(fleet):
    response = fleet.call(time_limit=0.2)
    assert (response.plan.algorithm, visited(response)) == ("refine", ids(SCENARIO.targets))
    assert response.plan.total_length < mva(SCENARIO).total_length


def test_no_tree_travels_between_non_neighbours(fleet):
    taps = {n: fleet.graph.listen(AgentTree, f"{n}/agent/trees", qos.RELIABLE) for n in CHAIN}
    node = fleet.graph.node

    def links(leg):
        trees = [(tree, to) for to, heard in taps.items() for tree in heard if tree.leg == leg]
        return {(CHAIN.index(tree.sender), CHAIN.index(to)) for tree, to in trees}

    fleet.call_until(lambda _: all(len(links(leg)) >= 6 for leg in range(4)))
    rightward, leftward = {(i, i + 1) for i in range(6)}, {(i + 1, i) for i in range(6)}
    assert links(AgentTree.TREE_RIGHT) == links(AgentTree.TARGETS_RIGHT) == rightward
    assert links(AgentTree.TREE_LEFT) == links(AgentTree.TARGETS_LEFT) == leftward
    # Those taps saw every tree, and no agent reads another's.
    topics = [t for t, kinds in node.get_topic_names_and_types() if "AgentTree" in kinds[0]]
    assert sorted(topics) == sorted(f"/{name}/agent/trees" for name in CHAIN)
    for name in CHAIN:
        readers = node.get_subscriptions_info_by_topic(f"/{name}/agent/trees")
        assert {reader.node_name for reader in readers} == {"probe", f"{name}_agent"}


def test_a_target_that_only_the_westernmost_knows_reaches_the_east(fleet):
    far_east = Target("found", 40_000, 10_000)
    fleet.publish_targets([far_east], f"{CHAIN[0]}/targets")
    response = fleet.call_until(lambda r: "found" in visited(r), dry_run=True)
    fleet.publish_targets([], f"{CHAIN[0]}/targets")
    fleet.call_until(lambda r: visited(r) == ids(SCENARIO.targets))
    owners = [tour.vehicle_id for tour in response.plan.tours if "found" in tour.target_ids]
    assert owners != [CHAIN[0]]


def test_a_burst_of_calls_to_every_agent_is_answered(fleet):
    clients = [fleet.graph.client(PlanTours, f"{name}/plan") for name in CHAIN]
    calls = [client.call_async(PlanTours.Request(algorithm="mva")) for client in clients * 3]
    assert all(visited(result_of(call)) == ids(SCENARIO.targets) for call in calls)


def test_six_cover_all_targets_when_one_is_killed_mid_round_and_it_can_rejoin(fleet):
    tours = mva(SCENARIO).tours
    victim = max(tours, key=lambda tour: len(tour.targets)).vehicle
    caller, brake = [name for name in CHAIN if name != victim][:2]
    beacons = fleet.graph.listen(AgentBeacon, "agents/beacons", qos.SENSOR)
    wait_until(lambda: any(beacon.sender == victim for beacon in beacons), "a beacon")
    # Pausing one agent holds the roll call open until the victim has joined the round.
    fleet.processes[brake].process.send_signal(signal.SIGSTOP)
    try:
        client = fleet.graph.client(PlanTours, f"{caller}/plan")
        call = client.call_async(PlanTours.Request(algorithm="mva", seed=1))
        wait_until(lambda: any((b.sender, b.phase) == (victim, b.CALLED) for b in beacons))
        fleet.processes[victim].kill()
    finally:
        fleet.processes[brake].process.send_signal(signal.SIGCONT)
    response = result_of(call)
    assert (response.error_code, len(response.plan.tours)) == (0, 6)
    assert visited(response) == ids(SCENARIO.targets)
    assert f"left out of the round: {victim} is silent" in response.plan.warnings
    assert "vehicle_left_out" in response.plan.warning_codes
    assert any(f"{victim} fell silent" in agent.output for agent in fleet.processes.values())
    wait_for_paths(fleet, response)

    fleet.start(victim)
    response = fleet.call_until(lambda r: len(r.plan.tours) == 7, caller)
    assert [tuple(tour.target_ids) for tour in response.plan.tours] == [t.targets for t in tours]
