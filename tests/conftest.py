import os
import signal

import pytest

from tests import streets


@pytest.fixture(autouse=True, scope="session")
def hearing_ctrl_c():
    """A job in the background starts out ignoring it, and so would the processes that tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    return streets.prepare(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def osrm(town):
    """The address of a real OSRM server for the town."""
    with pytest.MonkeyPatch.context() as patch, streets.routed(town) as url:
        patch.setenv("no_proxy", ",".join(filter(None, [os.environ.get("no_proxy"), "127.0.0.1"])))
        yield url
