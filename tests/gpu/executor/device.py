"""Stands in for the part of CuPy that the back end calls, with a device that executes each kernel's PTX."""

import sys
from collections import Counter
from contextlib import nullcontext
from functools import cache
from types import SimpleNamespace

import numpy as np

from routewarp.engine import devices
from routewarp.gpu.binary import Binary
from routewarp.kernels.language.compiler import Compiler
from tests.gpu.executor.ptx import Kernel, Memory

PROPERTIES = {"name": b"the PTX executor", "major": 8, "minor": 9, "maxBlocksPerMultiProcessor": 24}
REGISTER_FILE = 65_536
decoded = cache(Kernel)


class DeviceArray(np.ndarray):
    data = None


class Device:
    """`issued` counts the instructions by program. `edit` may change a program's PTX before it runs."""

    def __init__(self, order="together", blocks_backwards=False, multiprocessors=1):
        self.order, self.blocks_backwards, self.multiprocessors = order, blocks_backwards, multiprocessors
        self.memory, self.issued, self.grids = Memory(), Counter(), []
        self.edit, self.patience = lambda name, ptx: ptx, 1 << 36
        self.before_launch = lambda: None
        self._binaries, self._functions = {}, []

    def install(self, monkeypatch):
        read = Binary.from_bytes

        def remember(content):
            binary = read(content)
            self._binaries[binary.cubin] = binary
            return binary

        monkeypatch.setattr(Binary, "from_bytes", remember)
        monkeypatch.setitem(sys.modules, "cupy", self.cupy())
        monkeypatch.setattr(devices, "_has_driver", lambda: True)
        monkeypatch.setattr(devices, "_has_extra", lambda: True)
        monkeypatch.setattr(Compiler, "_loaded", {key: each for key, each in Compiler._loaded.items() if _on_cpu(key)})
        return self

    def cupy(self):
        runtime = SimpleNamespace(
            getDeviceProperties=lambda _: PROPERTIES | {"multiProcessorCount": self.multiprocessors},
            memGetInfo=lambda: (4 << 30, 4 << 30),
        )
        cuda = SimpleNamespace(
            Device=lambda *_: SimpleNamespace(id=0, synchronize=lambda: None, use=lambda: None),
            Module=lambda: Module(self),
            Stream=SimpleNamespace(null=nullcontext()),
            driver=SimpleNamespace(occupancyMaxActiveBlocksPerMultiprocessor=self._occupancy),
            runtime=runtime,
        )
        pool = SimpleNamespace(free_bytes=lambda: 0)
        return SimpleNamespace(
            cuda=cuda, zeros=self._zeros, asarray=np.array, asnumpy=np.array, get_default_memory_pool=lambda: pool
        )

    def _zeros(self, shape, dtype):
        owner = np.zeros(shape, dtype)
        array = owner.view(DeviceArray)
        array.data = SimpleNamespace(ptr=self.memory.register(owner))
        return array

    def _occupancy(self, pointer, threads, shared_bytes):
        registers = -(-self._functions[pointer].binary.registers // 8) * 8
        return min(REGISTER_FILE // (registers * threads), PROPERTIES["maxBlocksPerMultiProcessor"])


class Module:
    def __init__(self, device):
        self._device = device

    def load(self, cubin):
        self._binary = self._device._binaries[cubin]

    def get_function(self, name):
        assert f".entry {name}(" in self._binary.ptx
        return Function(self._device, self._binary, name)


class Function:
    def __init__(self, device, binary, name):
        self._device, self.binary, self._name, self.ptr = device, binary, name, len(device._functions)
        device._functions.append(self)

    def __call__(self, grid, block, arguments, shared_bytes, stream):
        device = self._device
        assert (block, shared_bytes, stream) == ((32,), 0, sys.modules["cupy"].cuda.Stream.null)
        device.before_launch()
        device.grids.append(*grid)
        blocks = range(*grid)[:: -1 if device.blocks_backwards else 1]
        kernel = decoded(device.edit(self._name, self.binary.ptx))
        device.issued[self._name] += kernel.launch(blocks, *arguments, device.memory, device.order, device.patience)


def _on_cpu(key):
    return key[0] is not None and "cpu" in key[0].builder
