import pytest
from support.ros import private_graph


@pytest.fixture
def graph(tmp_path):
    """A ROS domain of this test's own."""
    with private_graph(tmp_path) as graph:
        yield graph


@pytest.fixture(scope="module")
def module_graph(tmp_path_factory):
    """A ROS domain that the tests of one file share, to start a node only once."""
    with private_graph(tmp_path_factory.mktemp("graph")) as graph:
        yield graph
