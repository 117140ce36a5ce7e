"""Runs a kernel's PTX on this CPU: 32 lanes, in a chosen order, on memory that lets no stray address pass."""

import ctypes
import platform
import re
import subprocess
import tempfile
import weakref
from functools import cache
from pathlib import Path

import numpy as np

from routewarp.kernels.language import kernel_cache
from tests.gpu.executor.operations import OPERATIONS

# In all orders but the first, each lane runs alone up to its next barrier. A result that depends on it is a race.
ORDERS = "together", "first lane first", "last lane first", "at random"
CONTROL = {"bra": 0, "bra.uni": 0, "ret": 1, "bar.warp.sync": 2, "shfl.sync.bfly.b32": 3}
CODES = {code: number for number, code in enumerate(dict.fromkeys(OPERATIONS.values()), 4)}  # Many are alike.
NUMBERS = CONTROL | {name: CODES[code] for name, code in OPERATIONS.items()}
FAULTS = "", "a stray address", "lanes wait at different barriers", "a lane ended while others wait", "an endless loop"
PARAMETERS = 1  # The allocation that holds a launch's arguments.
SPECIAL = ["%tid.x", "%ctaid.x", "%nctaid.x"]
UNSET = 0x5A5A5A5A5A5A5A5B


class DeviceFault(RuntimeError):
    pass


def _library():
    """Compiling takes longer than most tests, so it is kept beside the kernels."""
    cases = " ".join(f"case {number}: EACH({code}) break;" for code, number in CODES.items())
    source = f"#define OPERATIONS {cases}\n{Path(__file__).with_name('warp.c').read_text()}"
    command = ["cc", "-O2", "-shared", "-fPIC", "-fwrapv", "-ffp-contract=off", "-w", "-x", "c", "-", "-lm"]
    entry = kernel_cache.entry_for("executor", [], repr((platform.platform(), command, source)))
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "warp.so")
        if code := kernel_cache.read(entry):
            library.write_bytes(code)
        else:
            subprocess.run([*command, "-o", library], input=source.encode(), check=True)
            kernel_cache.write(entry, library.read_bytes())
        return ctypes.CDLL(str(library))


@cache
def _run_block():
    function = _library().run_block
    pointer, size = ctypes.c_void_p, ctypes.c_uint64
    function.argtypes = [pointer, pointer, ctypes.c_int, ctypes.c_int, pointer, size, pointer, size]
    return function


class Memory:
    def __init__(self):
        self.table, self._free = np.zeros((4096, 2), np.uint64), list(range(4095, PARAMETERS, -1))

    def register(self, array):
        """The array's address on the device, which is good for as long as the array lives."""
        number = self._free.pop()
        self.table[number] = array.ctypes.data, array.nbytes
        weakref.finalize(array, self._release, number)
        return number << 40

    def _release(self, number):
        self.table[number] = 0
        self._free.insert(0, number)


class Kernel:
    def __init__(self, ptx):
        name, size = re.search(r"\.param \.align 8 \.b8 (\w+)\[(\d+)\]", ptx).groups()
        self._parameter_bytes, self._symbols = int(size), {name: PARAMETERS << 40}
        self._numbers = {name: number for number, name in enumerate(SPECIAL)}
        self._values = [UNSET] * len(SPECIAL)
        statements, self._labels = [], {}
        for line in map(str.strip, re.sub(r"//.*", "", ptx[ptx.index("{") :]).splitlines()):
            if line.endswith(":"):
                self._labels[line[:-1]] = len(statements)
            elif found := re.fullmatch(r"(?:@(!?)(\S+)\s+)?([a-z][\w.]*)\s*(.*);", line):
                statements.append(found.groups())
        self._code = np.array([self._decode(*statement) for statement in statements], np.int32)
        self._registers = np.repeat(np.array(self._values, np.uint64)[:, None], 32, axis=1)
        self._registers[0] = range(32)

    def _register(self, operand):
        """A constant gets a register too."""
        if operand not in self._numbers:
            self._numbers[operand] = len(self._values)
            if operand.startswith("%"):
                value = UNSET
            elif operand[:2] in ("0f", "0d"):
                value = int(operand[2:], 16)
            else:
                value = self._symbols.get(operand) or int(operand.rstrip("U"), 0)
            self._values.append(value % 2**64)
        return self._numbers[operand]

    def _decode(self, negated, guard, name, text):
        operands, offset = re.findall(r"[^,\s]+", re.sub(r"\|%p\d+", "", text)), 0
        if name.startswith("bra"):
            offset = self._labels[operands.pop()]
        if name.startswith("st."):
            operands.insert(0, "0")
        if name.startswith(("ld.", "st.")):
            operands[1], _, offset = operands[1].strip("[]").partition("+")
        registers = [*map(self._register, operands), 0, 0, 0, 0, 0][:5]
        return NUMBERS[name], self._register(guard) if guard else -1, bool(negated), *registers, int(offset or 0)

    def launch(self, blocks, arguments, memory, order, patience):
        """Runs these blocks one after another. Returns the number of instructions issued."""
        assert arguments.size == 1
        assert arguments.nbytes == self._parameter_bytes
        memory.table[PARAMETERS] = arguments.ctypes.data, arguments.nbytes
        self._registers[2], issued = len(blocks), ctypes.c_uint64()
        code, registers, table = (each.ctypes.data for each in (self._code, self._registers, memory.table))
        for block in blocks:
            rest = ORDERS.index(order), table, len(memory.table), ctypes.byref(issued), patience
            if fault := _run_block()(code, registers, block, *rest):
                raise DeviceFault(FAULTS[fault])
        return issued.value
