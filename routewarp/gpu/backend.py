"""The GPU back end: one warp for each item, launched through CuPy on CuPy memory."""

import struct
import sys
from typing import Any, NamedTuple

import numpy as np

from routewarp.gpu.binary import Binary, target_for
from routewarp.gpu.memory import DeviceBuffer
from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.backend import Buffer, Shape, padded
from routewarp.kernels.language.compiler import Compiler, Log
from routewarp.kernels.language.lanes import MOST_LANES, Program
from routewarp.model.errors import InputError

# Moves for one team in one launch. It is meant to stay far below the seconds that a display's watchdog allows.
WORK_A_LAUNCH = 4_000_000
ITEMS = struct.Struct("2q")


def current_device() -> int | None:
    """None if CuPy is not in use, or cannot tell. Importing it only to ask would take a second."""
    try:
        return int(sys.modules["cupy"].cuda.Device().id)
    except Exception:  # Opening the device reports what is wrong.
        return None


class Kernel(NamedTuple):
    function: Any
    resident: int  # How many of its blocks the device holds at once, given its registers.


class GpuBackend:
    """Kernels and CuPy's copies all go to the default stream, so they run in order with no waiting in between."""

    name = "gpu"

    def __init__(self, log: Log = None, device: int | None = None) -> None:
        import cupy

        self._cupy, self._device = cupy, cupy.cuda.Device(device)
        self._device.use()
        properties = cupy.cuda.runtime.getDeviceProperties(self._device.id)
        self.device, self._multiprocessors = properties["name"].decode(), properties["multiProcessorCount"]
        self.teams = self._multiprocessors * properties["maxBlocksPerMultiProcessor"]
        target = target_for(10 * properties["major"] + properties["minor"])
        self.compiler = Compiler(target, self._load, log, self._device.id)
        if log:
            log(f"Using {self.device}.")

    def _load(self, code: bytes) -> Kernel:
        binary, module = Binary.from_bytes(code), self._cupy.cuda.Module()
        module.load(binary.cubin)
        function = module.get_function(binary.name)
        blocks = self._cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor(function.ptr, MOST_LANES, 0)
        return Kernel(function, blocks * self._multiprocessors)

    def clock(self) -> float:
        return self.compiler.clock()

    def resident(self, program: Program, common: Common) -> int:
        return self.compiler.kernel(program, common).resident

    def free_bytes(self) -> int:
        return int(self._cupy.cuda.runtime.memGetInfo()[0] + self._cupy.get_default_memory_pool().free_bytes())

    def allocate(self, shape: Shape, pad: bool = True) -> Buffer:
        full = padded(shape) if pad else shape
        if full[1] * full[2] >= 1 << 31:  # Kernels count the cells of a layer in 32 bits.
            raise InputError("One table would take over 8 GiB of GPU memory. Choose a smaller population.")
        return DeviceBuffer(self._cupy, shape, full)

    def launch(self, program: Program, common: Common, job: Any, items: range, work: float, teams: int) -> None:
        kernel, block = self.compiler.kernel(program, common), common.block_with(job)
        teams = min(teams, kernel.resident)
        at_once = teams * max(1, int(WORK_A_LAUNCH / max(work, 1)))
        for first in range(items.start, items.stop, at_once):
            stop = min(first + at_once, items.stop)
            arguments = block + ITEMS.pack(first, stop)
            by_value = np.frombuffer(arguments, f"V{len(arguments)}")  # CuPy passes an array of one element so.
            kernel.function((min(teams, stop - first),), (MOST_LANES,), (by_value,), 0, self._cupy.cuda.Stream.null)

    def wait(self) -> None:
        self._device.synchronize()
