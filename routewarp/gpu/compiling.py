"""Turns a program into PTX with numba-cuda's NVVM, and links that to a cubin. This runs in a process of its own."""

import re
from typing import Any

from cuda.core import Linker, LinkerOptions, ObjectCode
from llvmlite import ir
from numba.core.types import int32
from numba.cuda.cudadrv import nvvm

from routewarp.gpu.binary import Binary
from routewarp.gpu.warps import WARPS, special_register
from routewarp.kernels.language.arguments import job_class
from routewarp.kernels.language.lanes import MOST_LANES, Program, Team, formula, sync
from routewarp.kernels.language.machine_code.arithmetic import ARITHMETIC
from routewarp.kernels.language.machine_code.containers import CONTAINERS
from routewarp.kernels.language.machine_code.types import Known, type_of_argument, words_in
from routewarp.kernels.language.machine_code.unit import Unit
from routewarp.kernels.language.machine_code.writer import I32, I64, Writer

# One PTX serves every device from this one on, so the tests execute the PTX that any user runs.
OLDEST_ARCHITECTURE = 75
GLOBAL_MEMORY = 1  # NVVM's number for that address space.


@formula
def _work(program: Program, team: Team, common: Any, job: Any, first: int, stop: int, blocks: int) -> None:
    for item in range(first + team.number, stop, blocks):
        program(team, common, job, item)
        sync(team)


def _module(program: Program, common: Any) -> ir.Module:
    """Its entry takes one block: the common argument, the job, the first item and the one to stop at."""
    unit = Unit([WARPS, ARITHMETIC, CONTAINERS], address_space=GLOBAL_MEMORY)
    given = type_of_argument(type(common), common), type_of_argument(job_class(program)), int32, int32
    size = sum(map(words_in, given))
    entry = ir.Function(unit.module, ir.FunctionType(ir.VoidType(), [ir.ArrayType(I64, size)]), program.__name__)
    writer = Writer(unit, entry)
    words = (writer.extract_value(entry.args[0], k) for k in range(size))
    block, thread, blocks = (special_register(writer, name) for name in ("ctaid.x", "tid.x", "nctaid.x"))
    team = block, thread, I32(MOST_LANES), I32(MOST_LANES)
    arguments = Known(program), type_of_argument(Team), *given, int32
    writer.apply(_work, arguments, (), team, *(writer.unpack(kind, words) for kind in given), blocks)
    writer.ret_void()
    unit.module.triple, unit.module.data_layout = "nvptx64-nvidia-cuda", nvvm.NVVM().data_layout
    nvvm.add_ir_version(unit.module)
    nvvm.set_cuda_kernel(entry)
    return unit.module


def ptx_of(program: Program, common: Any) -> str:
    """With no product fused into a sum, so that floats round as they do on the CPU."""
    ptx = nvvm.compile_ir(str(_module(program, common)), arch=f"compute_{OLDEST_ARCHITECTURE}", fma=False)
    return ptx.decode().rstrip("\0")


def link(ptx: str, architecture: int) -> Binary:
    options = LinkerOptions(arch=f"sm_{architecture}", verbose=True, no_cache=True, fma=False)
    linker = Linker(ObjectCode.from_ptx(ptx.encode()), options=options)
    cubin, log = bytes(linker.link("cubin").code), linker.get_info_log()
    registers = max(map(int, re.findall(r"[Uu]sed (\d+) registers", log)), default=0)
    name = re.findall(r"\.entry (\w+)", ptx)[0]
    return Binary(name, ptx, cubin, registers, sum(map(int, re.findall(r"(\d+) bytes spill", log))))


def build(program: Program, common: Any, architecture: int, toolkit: str) -> bytes:
    """`toolkit` is CUDA's version. It only tells entries of the cache apart."""
    return link(ptx_of(program, common), architecture).to_bytes()
