"""The GPU back end gives the CPU's answer bit for bit: in the simulator, and on a device where there is one."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import routewarp as rw
from routewarp.evaluator import devices
from routewarp.generate import generate
from tests.gpu.simulated import outcome
from tests.naive import FEATURES, random_problem

CASES = [
    *(("kernels", features) for features in FEATURES),
    ("tabu", "plain"),
    ("tabu", "all"),
    ("memetic", "plain"),
    ("papers", "plain"),
    ("split-tabu", "split"),
    ("alns", "trips"),
]
no_device = pytest.mark.skipif(not devices._has_driver(), reason="there is no NVIDIA driver")


@pytest.mark.parametrize(("case", "features"), CASES)
def test_the_simulator_equals_the_cpu(case, features):
    done = subprocess.run(
        [sys.executable, "-m", "tests.gpu.simulated", case, features],
        env=os.environ | {"NUMBA_ENABLE_CUDASIM": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == outcome("cpu", case, features, threads=1) == outcome("cpu", case, features, 2)


@no_device
@pytest.mark.device
@pytest.mark.parametrize(("case", "features"), CASES)
def test_a_device_equals_the_cpu(case, features):
    assert outcome("gpu", case, features) == outcome("cpu", case, features)


@no_device
@pytest.mark.device
@pytest.mark.parametrize("customers", [200, 2000])
def test_a_device_equals_the_cpu_on_a_large_problem(customers):
    plans = [
        rw.solve(generate("mixed", customers, 1), iterations=1, population=2, backend=name).plan
        for name in ("cpu", "gpu")
    ]
    assert plans[0].routes == plans[1].routes


def test_without_a_driver_auto_says_why_and_gpu_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setattr(devices, "_has_driver", lambda: False)
    notices = []
    assert rw.solve(random_problem(0), iterations=1, log=notices.append).backend == "cpu"
    assert "Running on the CPU: no NVIDIA driver was found." in notices
    with pytest.raises(rw.InputError, match=r"no NVIDIA driver.*pip install"):
        rw.Evaluator(random_problem(0), backend="gpu")


def test_auto_leaves_a_gpu_that_disagrees_and_warns(monkeypatch):
    monkeypatch.setattr(devices, "_has_driver", lambda: True)
    monkeypatch.setattr(devices, "_agreed", False)
    monkeypatch.setattr(devices, "open_gpu", lambda log: object())
    monkeypatch.setattr(devices, "disagreements", lambda *_, **__: ["moves"])
    with pytest.warns(RuntimeWarning, match="answers differ"):
        assert devices.open_backend("auto").name == "cpu"
