"""The GPU back end in numba's CUDA simulator, which runs the kernels as plain Python on tables that check each cell."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import cuda

from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.backend import Shape, padded
from routewarp.kernels.language.compiler import Compiler
from routewarp.kernels.language.interpreted import CheckedTable
from routewarp.kernels.language.lanes import Program

THREADS = 2  # The simulator spends its time at barriers, so it gets few.


class Block:
    threads = width = THREADS

    def __init__(self, number: int, thread: int, values: np.ndarray) -> None:
        self.number, self.thread, self._values = number, thread, values

    def sync(self) -> None:
        cuda.syncthreads()

    def reduce(self, combine: Callable[[int, int], int], value: int) -> int:
        self._values[self.thread] = value
        cuda.syncthreads()
        result = functools.reduce(combine, self._values.tolist())
        cuda.syncthreads()
        return result


def _kernel_of(program: Program) -> Any:
    @cuda.jit
    def kernel(common: Any, job: Any, first: int, stop: int) -> None:
        team = Block(cuda.blockIdx.x, cuda.threadIdx.x, cuda.shared.array(THREADS, np.int64))
        for item in range(first + team.number, stop, cuda.gridDim.x):
            program(team, common, job, item)
            cuda.syncthreads()

    return kernel


class SimulatedBuffer:
    def __init__(self, shape: Shape, full: Shape) -> None:
        cells = np.zeros(full, np.int32)
        self._cells, self.table = cells[: shape[0], : shape[1], : shape[2]], CheckedTable(cells)

    def read(self, index: Any = ...) -> np.ndarray:
        return self._cells[index].copy()

    def write(self, index: Any, values: Any) -> None:
        self._cells[index] = values


class SimulatedGpu:
    name, device, teams = "gpu", "the CUDA simulator", 2

    def __init__(self) -> None:
        self.compiler = Compiler(None, _kernel_of)

    def clock(self) -> float:
        return self.compiler.clock()

    def resident(self, program: Program, common: Common) -> int:
        return self.teams

    def free_bytes(self) -> int:
        return 1 << 30

    def allocate(self, shape: Shape, pad: bool = True) -> SimulatedBuffer:
        return SimulatedBuffer(shape, padded(shape) if pad else shape)

    def launch(self, program: Program, common: Common, job: Any, items: range, work: float, teams: int) -> None:
        if items:
            kernel = self.compiler.kernel(program, common)
            kernel[min(teams, len(items)), THREADS](common.value, job, items.start, items.stop)

    def wait(self) -> None:
        pass
