"""Turns a program into object code for a CPU. This runs in a process of its own."""

from itertools import count
from typing import Any

from llvmlite import binding, ir
from numba.core import types
from numba.core.types import int32

from routewarp.cpu_fallback.processor import ENTRY, Processor
from routewarp.cpu_fallback.vectors import VECTORS
from routewarp.kernels.language.arguments import job_class
from routewarp.kernels.language.lanes import Program, Team, formula
from routewarp.kernels.language.machine_code.arithmetic import ARITHMETIC
from routewarp.kernels.language.machine_code.containers import CONTAINERS
from routewarp.kernels.language.machine_code.types import Known, Type, type_of_argument
from routewarp.kernels.language.machine_code.unit import Rules, Unit
from routewarp.kernels.language.machine_code.writer import I32, I64, Writer
from routewarp.kernels.language.tables import CACHE_LINE

THREADS = Rules()


def _take(counter: int, share: int) -> Any:
    """Add to the int32 at an address, atomically, and return what it held."""


@THREADS.of(_take)
def _atomic_sum(unit: Unit, *_: Type) -> Any:
    def emit(writer: Writer, address: Any, share: Any) -> Any:
        return writer.atomic_rmw("add", writer.inttoptr(address, I32.as_pointer()), share, "monotonic")

    return int32, emit


@formula
def _work(program: Program, team: Team, common: Any, job: Any, counter: int, share: int, stop: int) -> None:
    while True:
        first = _take(counter, share)
        if first >= stop:
            return
        for item in range(first, min(first + share, stop)):
            program(team, common, job, item)


def _module(program: Program, common: Any, width: int) -> ir.Module:
    """Its entry takes the block of arguments, the team's number, and the counter, share and stop of `_work`."""
    unit = Unit([THREADS, VECTORS, ARITHMETIC, CONTAINERS], width)
    entry = ir.Function(unit.module, ir.FunctionType(ir.VoidType(), [I64.as_pointer(), I32, I64, I32, I32]), ENTRY)
    entry.attributes.add("nounwind")  # With no named attribute, llvmlite would not print the next.
    entry.attributes.alignstack = 4 * CACHE_LINE  # Or spilled vectors would straddle cache lines.
    writer, (block, number, *shares) = Writer(unit, entry), entry.args
    words = (writer.load(writer.gep(block, [I32(k)]), align=1) for k in count())
    given = type_of_argument(type(common), common), type_of_argument(job_class(program))
    arguments = Known(program), type_of_argument(Team), *given, types.int64, int32, int32
    team = number, I32(0), I32(1), I32(width)
    writer.apply(_work, arguments, (), team, *(writer.unpack(kind, words) for kind in given), *shares)
    writer.ret_void()
    return unit.module


def build(program: Program, common: Any, processor: Processor) -> bytes:
    machine = processor.machine()
    module = binding.parse_assembly(str(_module(program, common, processor.lanes)))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = binding.create_pipeline_tuning_options(speed_level=2)
    # The loops that count are vectors already. Vectorising and unrolling the rest doubles the time, and gains nothing.
    options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = False
    builder = binding.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return machine.emit_object(module)
