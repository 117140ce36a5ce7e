"""The CPU back end: threads that take items from a shared counter, outside the GIL."""

import contextlib
import ctypes
import math
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from routewarp.cpu_fallback.processor import cpu_target, load
from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.backend import Shape, padded
from routewarp.kernels.language.compiler import Compiler, Log, usable_cores
from routewarp.kernels.language.lanes import Program
from routewarp.kernels.language.tables import CACHE_LINE, table_at

WORTH_A_THREAD = 150_000  # Moves. Less is done before another thread has woken.
SHARES_A_THREAD = 32  # Items are taken in runs, as neighbours share data; this many runs still even out the load.


class HostBuffer:
    def __init__(self, shape: Shape, full: Shape) -> None:
        cells = np.zeros(math.prod(full) + CACHE_LINE, np.int32)
        skipped = -cells.ctypes.data // 4 % CACHE_LINE
        self._cells = cells[skipped : skipped + math.prod(full)].reshape(full)[: shape[0], : shape[1], : shape[2]]
        self.table = table_at(cells.ctypes.data + 4 * skipped, full[2], full[1] * full[2])

    def read(self, index: Any = ...) -> np.ndarray:
        return self._cells[index].copy()

    def write(self, index: Any, values: Any) -> None:
        self._cells[index] = values


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None, log: Log = None) -> None:
        self.teams = threads or usable_cores()
        self._helpers = ThreadPoolExecutor(max(self.teams - 1, 1), "routewarp")
        self.compiler = Compiler(cpu_target(), load, log)

    def clock(self) -> float:
        return self.compiler.clock()

    def resident(self, program: Program, common: Common) -> int:
        return self.teams

    def free_bytes(self) -> int:
        free = psutil.virtual_memory().available
        with contextlib.suppress(OSError, ValueError):  # A container's limit, where there is one.
            free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()) - psutil.Process().memory_info().rss)
        return int(free)

    def allocate(self, shape: Shape, pad: bool = True) -> HostBuffer:
        return HostBuffer(shape, padded(shape) if pad else shape)

    def launch(self, program: Program, common: Common, job: Any, items: range, work: float, teams: int) -> None:
        kernel, block = self.compiler.kernel(program, common), common.block_with(job)
        threads = max(1, min(teams, len(items), int(work * len(items) / WORTH_A_THREAD)))
        counter = ctypes.c_int(items.start)
        rest = ctypes.addressof(counter), max(1, len(items) // (threads * SHARES_A_THREAD)), items.stop
        if threads == 1:
            return kernel(block, 0, *rest)
        running = []
        try:
            running += [self._helpers.submit(kernel, block, number, *rest) for number in range(1, threads)]
            kernel(block, 0, *rest)
        finally:
            _outlast(running)

    def wait(self) -> None:
        pass


def _outlast(running: list) -> None:
    """Kernels hold bare addresses, so not even Ctrl-C may unwind the caller, and free its buffers, before they end."""
    try:
        wait(running)
    except KeyboardInterrupt:
        _outlast(running)
        raise
