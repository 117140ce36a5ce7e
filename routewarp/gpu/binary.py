"""A kernel for a GPU, as the cache keeps it."""

import json
from importlib.metadata import version
from typing import NamedTuple

from routewarp.kernels.language.compiler import Target


def target_for(architecture: int) -> Target:
    """Such as 89, for compute capability 8.9."""
    return Target("routewarp.gpu.compiling", (architecture, version("cuda-bindings")))


class Binary(NamedTuple):
    name: str  # Of its entry, as profilers show it.
    ptx: str  # What the cubin was linked from.
    cubin: bytes
    registers: int
    spilled_bytes: int

    def to_bytes(self) -> bytes:
        return json.dumps([self.name, self.ptx, self.registers, self.spilled_bytes]).encode() + b"\n" + self.cubin

    @classmethod
    def from_bytes(cls, content: bytes) -> "Binary":
        heading, _, cubin = content.partition(b"\n")
        name, ptx, *figures = json.loads(heading)
        return cls(name, ptx, cubin, *figures)
