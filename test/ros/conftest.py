from contextlib import contextmanager

import pytest
from support.ros import Graph

from ras_planner.ros.common.isolation import private_domain


@contextmanager
def _graph(folder):
    with private_domain():
        graph = Graph(folder)
        try:
            yield graph
        finally:
            graph.close()
            for node in graph.processes:  # pytest shows this when a test has failed.
                print(node.output[-4000:])


@pytest.fixture
def graph(tmp_path):
    """A ROS domain of this test's own."""
    with _graph(tmp_path) as graph:
        yield graph


@pytest.fixture(scope="module")
def module_graph(tmp_path_factory):
    """A ROS domain that the tests of one file share, to start a node only once."""
    with _graph(tmp_path_factory.mktemp("graph")) as graph:
        yield graph
