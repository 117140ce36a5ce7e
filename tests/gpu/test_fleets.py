"""The kernels of fleets on the GPU back end. A file of its own lets another process compile them."""

import pytest

from tests.gpu.cases import FLEET_CASES, PROBLEMS, outcome
from tests.gpu.test_compiling import HOT, binaries

MAIN_PROGRAMS = {"memetic": "anneal", "wide": "try_steps", "pieces": "cut_pieces"}


@pytest.mark.parametrize(("case", "problem"), FLEET_CASES)
def test_the_ptx_equals_the_cpu(case, problem, executor):
    expected = outcome("cpu", case, problem, threads=1)
    for order, backwards in ("last lane first", True), ("at random", False):
        device = executor(order, backwards)
        assert outcome("gpu", case, problem) == expected, order
        assert MAIN_PROGRAMS.get(case, "sweep_route") in device.issued


def test_the_hot_kernels_neither_spill_nor_use_float64(cuda_compiler):
    for binary in binaries(HOT, PROBLEMS["rules"]()):
        assert (binary.spilled_bytes, ".f64" in binary.ptx) == (0, False), binary.name
