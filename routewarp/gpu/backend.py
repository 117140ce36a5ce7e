"""The GPU back end: one block of threads for each item, on CuPy memory."""

from collections.abc import Callable
from typing import Any

from routewarp.core.backend import Buffer, Shape, padded
from routewarp.core.instance import Instance
from routewarp.core.kernel_cache import Compiler, Program
from routewarp.gpu import kernels
from routewarp.gpu.memory import DeviceBuffer, SimulatedBuffer
from routewarp.model.errors import InputError

TEAMS_A_MULTIPROCESSOR = 16  # The most blocks that every supported device keeps resident.
# Moves for one team in one launch. It is meant to stay far below the seconds that a display's watchdog allows.
WORK_A_LAUNCH = 4_000_000
SIMULATED_TEAMS, SIMULATED_BYTES = 2, 1 << 30


class GpuBackend:
    """Kernels and CuPy's copies all go to the default stream, so they run in order with no waiting in between."""

    name = "gpu"

    def __init__(self, log: Callable[[str], None] | None = None) -> None:
        self.compiler = Compiler(kernels.build, log)
        self._cupy: Any = None
        self.teams, self.device = SIMULATED_TEAMS, "the CUDA simulator"
        if not kernels.SIMULATED:
            import cupy

            properties = cupy.cuda.runtime.getDeviceProperties(cupy.cuda.Device().id)
            kernels.use_device(cupy.cuda.Device().id)
            self._cupy, self.device = cupy, properties["name"].decode()
            self.teams = TEAMS_A_MULTIPROCESSOR * properties["multiProcessorCount"]
            if log:
                log(f"Using {self.device}. Its first run on a kind of problem spends some minutes compiling.")

    def free_bytes(self) -> int:
        if self._cupy is None:
            return SIMULATED_BYTES
        return int(self._cupy.cuda.runtime.memGetInfo()[0] + self._cupy.get_default_memory_pool().free_bytes())

    def allocate(self, shape: Shape, pad: bool = True) -> Buffer:
        full = padded(shape) if pad else shape
        if full[1] * full[2] >= 1 << 31:  # Kernels count the cells of a sheet in 32 bits.
            raise InputError("One table would take over 8 GiB of GPU memory. Choose a smaller population.")
        return DeviceBuffer(self._cupy, shape, full) if self._cupy else SimulatedBuffer(shape, full)

    def launch(self, program: Program, instance: Instance, job: Any, items: range, work: float, teams: int) -> None:
        kernel = self.compiler.kernel(program, instance, job)
        at_once = teams * max(1, int(WORK_A_LAUNCH / max(work, 1)))
        for first in range(items.start, items.stop, at_once):
            stop = min(first + at_once, items.stop)
            kernel[min(teams, stop - first), kernels.THREADS](instance, job, first, stop)

    def wait(self) -> None:
        if self._cupy:
            self._cupy.cuda.Device().synchronize()
