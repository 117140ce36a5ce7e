"""This machine's processor, and loading object code into this process."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite
from llvmlite import binding

from routewarp.kernels.language.compiler import Target

ENTRY = "kernel"
KERNEL = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_int)


class Processor(NamedTuple):
    triple: str
    name: str
    features: str
    llvmlite_version: str

    @property
    def lanes(self) -> int:
        """LLVM splits a vector that is wider than the machine's, so eight lanes serve SSE and NEON too."""
        return 16 if "+avx512f" in self.features else 8

    def machine(self) -> Any:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        target = binding.Target.from_triple(self.triple)
        relocation = "static" if target.name.startswith("x86") else "default"
        return target.create_target_machine(self.name, self.features, 3, relocation, "jitdefault", jit=True)


@cache
def this_processor() -> Processor:
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system.
        features = ""
    return Processor(binding.get_process_triple(), binding.get_host_cpu_name(), features, llvmlite.__version__)


def cpu_target(clock: int | None = None) -> Target:
    """With the number of a system clock, a kernel times each of its teams by it."""
    return Target("routewarp.cpu_fallback.compiling", (this_processor(), clock))


def load(code: bytes) -> Callable[..., None]:
    """A function that runs outside the GIL. Each has a linker of its own, since all kernels have one name."""
    linker = binding.create_mcjit_compiler(binding.parse_assembly(""), this_processor().machine())
    linker.add_object_file(binding.ObjectFileRef.from_data(code))
    linker.finalize_object()
    kernel: Any = KERNEL(linker.get_function_address(ENTRY))
    kernel.linker = linker  # It owns the code.
    return kernel
