"""The host's side of the GPU back end."""

from functools import reduce
from types import SimpleNamespace

import numpy as np
import pytest

import routewarp as rw
from routewarp.engine import devices
from routewarp.generate import generate
from tests.naive import random_problem


def test_the_stand_in_offers_nothing_that_cupy_lacks(executor):
    import cupy

    def paths(space, path=()):
        for name, value in vars(space).items():
            yield from paths(value, (*path, name)) if isinstance(value, SimpleNamespace) else [(*path, name)]

    found = [reduce(getattr, path, cupy) for path in paths(executor().cupy())]
    assert cupy.cuda.Module in found
    assert {"load", "get_function"} <= set(dir(cupy.cuda.Module))
    assert "ptr" in dir(cupy.cuda.Function)


@pytest.mark.skipif(devices._has_driver(), reason="the launch would reach a device")
def test_cupy_takes_a_block_of_arguments_by_value(cuda_compiler):
    """With no driver a launch fails, but only after CuPy has converted its arguments."""
    import cupy

    function, stream = cupy.cuda.Function.__new__(cupy.cuda.Function), cupy.cuda.Stream.null
    with pytest.raises(cupy.cuda.runtime.CUDARuntimeError):
        function((1,), (32,), (np.frombuffer(bytes(400), "V400"),), 0, stream)
    with pytest.raises(TypeError, match="by value"):
        function((1,), (32,), (np.frombuffer(bytes(400), np.uint8),), 0, stream)


def test_a_launch_has_as_many_blocks_as_the_kernels_registers_allow(executor):
    device = executor(multiprocessors=2)
    evaluator = rw.Evaluator(generate("mixed", 60, 1), backend="gpu")
    evaluator.best_moves(evaluator.pack([[[customer] for customer in range(1, 61)]]))
    sweep = next(each for each in device._functions if each._name == "sweep_route")
    assert 2 * device._occupancy(sweep.ptr, 32, 0) in device.grids
    assert device._occupancy(sweep.ptr, 32, 0) < 24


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
