from contextlib import ExitStack

import pytest

from tests.cluster.namespaces import Network
from tests.cluster.nodes import Cluster, require


@pytest.fixture(scope="module")
def healthy_cluster():
    """A function that returns the shared cluster, or a new one if a test has damaged it."""
    require()
    current = None

    def provide():
        nonlocal current
        if current is None or current.damaged:
            networks.close()
            current = Cluster(networks.enter_context(Network()))
        return current

    with ExitStack() as networks:
        yield provide


@pytest.fixture
def cluster(healthy_cluster):
    return healthy_cluster()
