import signal

import pytest


@pytest.fixture(autouse=True, scope="session")
def hearing_ctrl_c():
    """A job in the background starts out ignoring it, and so would the processes that tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
