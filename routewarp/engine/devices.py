"""Chooses the back end. A GPU is trusted only once it has given the CPU's answer on a small case."""

import os
import warnings
from importlib.util import find_spec

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.agreement import disagreements
from routewarp.kernels.language.backend import Backend
from routewarp.kernels.language.compiler import Compiler, Log
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem

BACKENDS = ("auto", "cpu", "gpu")
EXTRAS = '`pip install ".[cuda12]"` or `".[cuda13]"`'
REMEDY = f"It needs an NVIDIA driver and {EXTRAS}."

_agreed = False


class NoGpuError(Exception):
    pass


def _simulating() -> bool:
    return os.environ.get("NUMBA_ENABLE_CUDASIM", "0") not in ("", "0")


def _has_driver() -> bool:
    """Asked first, since importing CuPy and numba-cuda to learn the same takes a second."""
    import ctypes

    try:
        ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return False
    return True


def _has_extra() -> bool:
    return bool(find_spec("cupy") and find_spec("numba_cuda"))


def gpu_compiler(architecture: int, log: Log) -> Compiler:
    """One that only fills the cache, and needs no device."""
    if not _has_extra():
        raise InputError(f"Compiling for a GPU needs {EXTRAS}.")
    from routewarp.gpu.binary import target_for

    return Compiler(target_for(architecture), bytes, log, device=-1)


def may_have_gpu() -> bool:
    return not _simulating() and _has_driver() and _has_extra()


def current_gpu() -> int | None:
    """The device that the caller has chosen in CuPy, if any. Each thread has a choice of its own."""
    from routewarp.gpu.backend import current_device

    return current_device()


def open_gpu(log: Log = None, device: int | None = None) -> Backend:
    if _simulating():
        from routewarp.gpu.simulator import SimulatedGpu

        return SimulatedGpu()
    if not _has_driver():
        raise NoGpuError("no NVIDIA driver was found")
    if not _has_extra():
        raise NoGpuError("CuPy and numba-cuda are not installed")
    try:
        from routewarp.gpu.backend import GpuBackend

        return GpuBackend(log, device)
    except Exception as error:  # The driver, CuPy and numba each have errors of their own, with no common base.
        raise NoGpuError(f"CUDA did not start ({type(error).__name__}: {error})") from error


def require_agreement(gpu: Backend, cpu: Backend, sample: Problem | None = None) -> None:
    global _agreed
    try:
        _agreed = _agreed or not disagreements(cpu, gpu, sample, thorough=False)
    except Exception as error:
        raise NoGpuError(f"the GPU failed its check ({type(error).__name__}: {error})") from error
    if not _agreed:
        raise NoGpuError("the GPU's answers differ from the CPU's")


def _trusted_gpu(log: Log) -> Backend:
    if _simulating():
        raise NoGpuError("the CUDA simulator is far slower")
    gpu = open_gpu(log)
    require_agreement(gpu, CpuBackend(1, log))
    return gpu


def open_backend(name: str, threads: int | None = None, log: Log = None) -> Backend:
    if name not in BACKENDS:
        raise InputError(f"The back end is one of {', '.join(BACKENDS)}; not {name!r}.")
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= 1024):
        raise InputError(f"Threads are a whole number from 1 to 1,024; not {threads!r}.")
    try:
        if name != "cpu":
            return open_gpu(log) if name == "gpu" else _trusted_gpu(log)
    except NoGpuError as error:
        if name == "gpu":
            raise InputError(
                f"The GPU back end cannot run: {error}. {REMEDY} The CPU back end needs neither."
            ) from error
        if _has_driver():  # Then its owner expects the GPU to be used.
            warnings.warn(f"Running on the CPU: {error}. {REMEDY}", RuntimeWarning, stacklevel=3)
        elif log:
            log(f"Running on the CPU: {error}.")
    return CpuBackend(threads, log)
