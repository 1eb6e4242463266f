import pytest
from support.ros import private_graph


@pytest.fixture(scope="module")
def module_graph(tmp_path_factory):
    """A ROS domain that the tests of one file share."""
    with private_graph(tmp_path_factory.mktemp("graph")) as graph:
        yield graph
