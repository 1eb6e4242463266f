import pytest
from support.ros import Graph

from ras_planner.ros.common.isolation import private_domain


@pytest.fixture(scope="module")
def module_graph(tmp_path_factory):
    """A ROS domain that the tests of one file share."""
    with private_domain():
        graph = Graph(tmp_path_factory.mktemp("graph"))
        try:
            yield graph
        finally:
            graph.close()
            for node in graph.processes:  # pytest shows this when a test has failed.
                print(node.output[-4000:])
