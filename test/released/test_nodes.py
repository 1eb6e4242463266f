"""What the running nodes show on the ROS graph: topics, services, actions and parameters.

Each case runs in a namespace of its own, so a name that starts with no slash is relative.
"""

from contextlib import suppress

import pytest
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.action import get_action_server_names_and_types_by_node
from rclpy.parameter import parameter_value_to_python
from released.stored import changes, load
from support.ros import wait_until

STORED = load("nodes.yaml")


@pytest.fixture(scope="module", params=STORED)
def case(request, module_graph):
    """Runs one case's node, alone: Fast DDS 3.2 can crash when several start together."""
    name, stored = request.param, STORED[request.param]
    node = module_graph.start(stored["executable"], stored["given"], ["-r", f"__ns:=/{name}"])

    def is_up():
        status = node.process.poll()
        assert status is None, f"it exited with {status}: {node.output}"
        return (stored["node"], f"/{name}") in module_graph.node.get_node_names_and_namespaces()

    wait_until(is_up, f"the node {stored['node']}")
    yield name
    node.interrupt()


def endpoints_of(graph, case):
    probe, node = graph.node, (STORED[case]["node"], f"/{case}")

    def named(pairs):
        return {name.removeprefix(f"/{case}/"): " ".join(types) for name, types in pairs}

    def topics(pairs, endpoints_on):
        found = {}
        for topic, types in pairs:
            own = [e for e in endpoints_on(topic) if (e.node_name, e.node_namespace) == node]
            found[topic.removeprefix(f"/{case}/")] = {
                f"{types[0]} {qos.reliability.name} {qos.durability.name}"
                for qos in (endpoint.qos_profile for endpoint in own)
            }
        return found

    published = probe.get_publisher_names_and_types_by_node(*node)
    heard = probe.get_subscriber_names_and_types_by_node(*node)
    return {
        "publishes": topics(published, probe.get_publishers_info_by_topic),
        "subscribes": topics(heard, probe.get_subscriptions_info_by_topic),
        "services": named(probe.get_service_names_and_types_by_node(*node)),
        "actions": named(get_action_server_names_and_types_by_node(probe, *node)),
    }


def parameters_of(graph, case):
    """Return each parameter's value, and the names of those that can be set while running."""
    node = f"/{case}/{STORED[case]['node']}"
    names = graph.call(ListParameters, f"{node}/list_parameters").result.names
    got = graph.call(GetParameters, f"{node}/get_parameters", GetParameters.Request(names=names))
    request = DescribeParameters.Request(names=names)
    described = graph.call(DescribeParameters, f"{node}/describe_parameters", request)
    values = dict(zip(names, map(parameter_value_to_python, got.values), strict=True))
    return values, {each.name for each in described.descriptors if not each.read_only}


def test_a_node_keeps_its_topics_services_and_actions(module_graph, case):
    def missing():
        return changes(STORED[case]["endpoints"], endpoints_of(module_graph, case))

    with suppress(TimeoutError):  # Endpoints are discovered one by one.
        wait_until(lambda: not missing())
    assert missing() == []


def test_a_node_keeps_its_parameters(module_graph, case):
    """A node declares only the parameters that it knows, so those given must come back."""
    stored = STORED[case]
    values, changeable = parameters_of(module_graph, case)
    assert changes(stored.get("defaults", {}) | stored["given"], values) == []
    assert changes(stored["changeable"], changeable) == []
