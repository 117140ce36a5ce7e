"""Compiled primitives mean what their Python bodies say."""

import numpy as np
import pytest

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.compiler import CompileError
from routewarp.kernels.language.interpreted import ONE_LANE, CheckedTable
from tests.kernels.language import programs


@pytest.mark.parametrize("switch", [False, True])
def test_compiled_arithmetic_equals_python(switch):
    rng, backend = np.random.default_rng(1), CpuBackend(1)
    cells = np.zeros((1, programs.ROWS, 200), np.int32)
    cells[0, 0], cells[0, 1] = rng.integers(-(1 << 31), 1 << 31, 200), rng.integers(1, 1 << 15, 200)
    settings, buffer = programs.Settings(switch, (3, 5)), backend.allocate(cells.shape)
    buffer.write(..., cells)
    backend.launch(programs.arithmetic, Common(settings), programs.Job(buffer.table, 1 << 40), range(200), 1, 1)
    for item in range(200):
        programs.arithmetic(ONE_LANE, settings, programs.Job(CheckedTable(cells), 1 << 40), item)
    assert cells[0].any(axis=1).all()
    assert buffer.read().tolist() == cells.tolist()


def test_a_shift_that_would_lose_all_bits_does_not_compile():
    with pytest.raises(CompileError, match="make it an int64 first"):
        CpuBackend(1).compiler.kernel(programs.overflowing, Common(programs.Settings(True, (1,))))
