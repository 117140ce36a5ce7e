"""Turns a shared program into a kernel for this CPU."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import types
from numba.extending import intrinsic

from routewarp.core.kernel_cache import Program, compile_cached
from routewarp.core.lanes import CACHE_LINE
from routewarp.core.scalars import I64
from routewarp.cpu_fallback.vectors import WIDTH, Core


@intrinsic
def _take(typing: Any, counter: Any, count: Any) -> Any:
    """Add to the int64 at an address, atomically, and return what it held."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", builder.inttoptr(arguments[0], I64.as_pointer()), arguments[1], "monotonic")

    return types.int64(types.int64, types.int64), emit


@intrinsic
def _align_stack(typing: Any) -> Any:
    """LLVM spills vectors wherever the stack happens to begin, so that they straddle cache lines."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.alignstack = 4 * CACHE_LINE
        builder.function.attributes.add("noinline")  # Inlined, it would have its caller's stack.
        return context.get_dummy_value()

    return types.none(), emit


def _kernel_source(program: Program) -> Callable[..., None]:
    def kernel(instance: Any, job: Any, number: int, counter: int, share: int, stop: int) -> None:
        _align_stack()
        team = Core(number, 0, 1, WIDTH)
        while True:
            first = _take(counter, share)
            if first >= stop:
                return
            for item in range(first, min(first + share, stop)):
                program(team, instance, job, item)

    return kernel


def build(program: Program, instance: Any, job: Any) -> Callable[..., None]:
    signature = (numba.typeof(instance), numba.typeof(job), *[types.int64] * 4)
    source = _kernel_source(program)
    dispatcher = compile_cached(
        lambda: numba.njit(source, nogil=True, no_cfunc_wrapper=True), source, program, signature
    )
    return dispatcher.overloads[signature].entry_point  # Skips working out the argument types at each launch.
