import shutil
from importlib.util import find_spec

import pytest


@pytest.fixture
def cuda_compiler():
    if not find_spec("numba_cuda"):
        pytest.skip("numba-cuda is not installed; it has no wheels for this system")


@pytest.fixture
def executor(cuda_compiler, monkeypatch):
    """Makes a device that `backend="gpu"` then uses."""
    if not shutil.which("cc"):
        pytest.skip("the PTX executor needs a C compiler")
    from tests.gpu.executor.device import Device

    return lambda *arguments, **settings: Device(*arguments, **settings).install(monkeypatch)
