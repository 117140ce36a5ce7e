"""A model of a GPU's clock. The kernels run on this CPU and give the plans that a GPU would; only the time is assumed.

The constants are about half as hopeful as counts of the executed PTX, set against an RTX 4090 whose loads all hit its
cache. Nothing here has been compared with a real device.
"""

import time
from typing import Any

import numpy as np

from routewarp.cpu_fallback.backend import CpuBackend, HostBuffer
from routewarp.cpu_fallback.processor import cpu_target, load
from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.backend import Shape
from routewarp.kernels.language.compiler import Compiler, Log
from routewarp.kernels.language.lanes import Program
from routewarp.model.errors import InputError

TEAMS = 2048
LATENCY = 20e-6  # Seconds, of a launch and of a read or write.
SLOWER_THAN_A_CORE = 12  # One team.
CORES = 100  # All teams together.
BYTES_A_SECOND = 10e9
ASSUMPTIONS = (
    f"a launch of up to {TEAMS:,} teams takes {LATENCY * 1e6:.0f} µs, plus the greater of {SLOWER_THAN_A_CORE} times "
    f"the CPU time of its slowest team and 1/{CORES} of that of all its teams; a read or write takes "
    f"{LATENCY * 1e6:.0f} µs, plus its bytes at {BYTES_A_SECOND / 1e9:.0f} GB/s; host code takes its real time"
)


def launch_seconds(slowest: float, total: float) -> float:
    """From the CPU seconds of its teams."""
    return LATENCY + max(SLOWER_THAN_A_CORE * slowest, total / CORES)


def copy_seconds(size: int) -> float:
    return LATENCY + size / BYTES_A_SECOND


class ModelledBuffer:
    """The copy on the host is left on the clock as well."""

    def __init__(self, device: "ModelledDevice", buffer: HostBuffer) -> None:
        self._device, self._buffer, self.table = device, buffer, buffer.table

    def read(self, index: Any = ...) -> np.ndarray:
        values = self._buffer.read(index)
        self._device.charged += copy_seconds(values.nbytes)
        return values

    def write(self, index: Any, values: Any) -> None:
        self._buffer.write(index, values)
        self._device.charged += copy_seconds(self._buffer.read(index).nbytes)


class ModelledDevice:
    name, teams = "modelled device", TEAMS

    def __init__(self, log: Log = None) -> None:
        if not hasattr(time, "CLOCK_THREAD_CPUTIME_ID"):
            raise InputError("The modelled device needs a clock of each thread's CPU time, which this system lacks.")
        self._cpu, self.charged, self._in_kernels = CpuBackend(1), 0.0, 0.0
        self.compiler = Compiler(cpu_target(time.CLOCK_THREAD_CPUTIME_ID), load, log)
        self._nanoseconds = np.zeros(TEAMS, np.int64)
        self._address = self._nanoseconds.ctypes.data

    def clock(self) -> float:
        return self.compiler.clock() - self._in_kernels + self.charged

    def resident(self, program: Program, common: Common) -> int:
        return TEAMS

    def free_bytes(self) -> int:
        return self._cpu.free_bytes()

    def allocate(self, shape: Shape, pad: bool = True) -> ModelledBuffer:
        self.charged += LATENCY
        return ModelledBuffer(self, self._cpu.allocate(shape, pad))

    def launch(self, program: Program, common: Common, job: Any, items: range, work: float, teams: int) -> None:
        """One thread plays each team in turn."""
        kernel, block, used = self.compiler.kernel(program, common), common.block_with(job), min(teams, TEAMS)
        began = time.perf_counter()
        kernel(block, items.start, self._address, used, items.stop)
        spent = self._nanoseconds[: min(used, len(items))]
        self.charged += launch_seconds(spent.max(initial=0) * 1e-9, spent.sum() * 1e-9)
        self._in_kernels += time.perf_counter() - began

    def wait(self) -> None:
        pass
