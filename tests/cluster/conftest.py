import pytest

from tests.cluster.loopback import loopback


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """Two workers, for tests that kill none."""
    with loopback(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_workers(2)
        yield cluster


@pytest.fixture
def empty(tmp_path):
    with loopback(tmp_path) as cluster:
        yield cluster
