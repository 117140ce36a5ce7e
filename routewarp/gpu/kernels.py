"""Turns a shared program into a CUDA kernel. numba-cuda is in maintenance, so only this module imports it."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import config, cuda, int64, typeof
from numba.extending import overload

from routewarp.core import lanes, scalars
from routewarp.core.kernel_cache import Program, compile_cached

SIMULATED = bool(config.ENABLE_CUDASIM)
# One warp a team: its barriers are nearly free, and many teams share a multiprocessor.
# The simulator spends its time at barriers, so it gets few threads.
THREADS = 2 if SIMULATED else lanes.MOST_LANES


class Block(NamedTuple):
    """The GPU's team."""

    number: int
    thread: int
    threads: int
    width: int
    keys: Any

    def sync(self) -> None:
        _sync(self)

    def least(self, key: int) -> int:
        return int(_least(self, key))


def _lanes(team: Block, first: int) -> int:
    return first + team.thread


def _spread(team: Block, value: Any) -> Any:
    return value


def _sync(team: Block) -> None:
    cuda.syncthreads()


def _least(team: Block, key: int) -> int:
    team.keys[team.thread] = key
    cuda.syncthreads()
    half = THREADS // 2
    while half > 0:
        if team.thread < half:
            team.keys[team.thread] = min(team.keys[team.thread], team.keys[team.thread + half])
        cuda.syncthreads()
        half //= 2
    least = team.keys[0]
    cuda.syncthreads()
    return least


def _implement(primitive: Callable[..., Any], body: Callable[..., Any]) -> None:
    @overload(primitive, strict=False, jit_options={"forceinline": True})
    def choose(*kinds: Any) -> Any:
        return body if scalars.is_tuple_of(kinds[0], Block) else None


for _pair in (lanes.lanes, _lanes), (lanes.spread, _spread), (lanes.sync, _sync), (lanes.team_least, _least):
    _implement(*_pair)


def kernel_source(program: Program) -> Callable[..., None]:
    def kernel(instance: Any, job: Any, first: int, stop: int) -> None:
        keys = cuda.shared.array(THREADS, np.int64)
        # Adding zero makes the indices 64-bit, like every other integer in the formulas.
        team = Block(cuda.blockIdx.x + 0, cuda.threadIdx.x + 0, THREADS, THREADS, keys)
        for item in range(first + cuda.blockIdx.x, stop, cuda.gridDim.x):
            program(team, instance, job, item)
            cuda.syncthreads()

    return kernel


def signature(instance: Any, job: Any) -> tuple:
    return typeof(instance), typeof(job), int64, int64


def build(program: Program, instance: Any, job: Any) -> Any:
    source = kernel_source(program)
    if SIMULATED:
        return cuda.jit(source)
    return compile_cached(lambda: cuda.jit(source), source, program, signature(instance, job))


def use_device(number: int) -> None:
    """Work in CuPy's context. A small batch leaves much of a device idle, which is no cause for numba's warning."""
    cuda.select_device(number)
    warnings.filterwarnings("ignore", "Grid size .* will likely result in GPU under-utilization")
