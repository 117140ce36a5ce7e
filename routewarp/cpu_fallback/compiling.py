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


def _now(clock: int) -> Any:
    """In nanoseconds."""


@THREADS.of(_now)
def _clock_gettime(unit: Unit, _: Type) -> Any:
    def emit(writer: Writer, clock: Any) -> Any:
        moment = writer.variable(ir.ArrayType(I64, 2))
        writer.intrinsic("clock_gettime", I32, clock, moment)
        seconds, nanoseconds = (writer.extract_value(writer.load(moment), k) for k in range(2))
        return writer.add(writer.mul(seconds, I64(10**9)), nanoseconds)

    return types.int64, emit


def _note(address: int, index: int, value: int) -> None:
    """Write to an array of int64."""


@THREADS.of(_note)
def _store(unit: Unit, *_: Type) -> Any:
    def emit(writer: Writer, address: Any, index: Any, value: Any) -> None:
        writer.store(value, writer.gep(writer.inttoptr(address, I64.as_pointer()), [index]))

    return types.none, emit


@formula
def _work_timed(
    program: Program, team: Team, common: Any, job: Any, times: int, teams: int, stop: int, clock: int
) -> None:
    """Play each of a GPU's teams in turn, and note the time that it took. `team.number` brings the first item."""
    began = _now(clock)
    for number in range(min(teams, stop - team.number)):
        for item in range(team.number + number, stop, teams):
            program(Team(0, team.thread, team.threads, team.width), common, job, item)
        ended = _now(clock)
        _note(times, number, ended - began)
        began = ended


def _module(program: Program, common: Any, width: int, clock: int | None = None) -> ir.Module:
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
    values = (), team, *(writer.unpack(kind, words) for kind in given), *shares
    if clock is None:
        writer.apply(_work, arguments, *values)
    else:
        writer.apply(_work_timed, (*arguments, int32), *values, I32(clock))
    writer.ret_void()
    return unit.module


def build(program: Program, common: Any, processor: Processor, clock: int | None = None) -> bytes:
    machine = processor.machine()
    module = binding.parse_assembly(str(_module(program, common, processor.lanes, clock)))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = binding.create_pipeline_tuning_options(speed_level=2)
    # The loops that count are vectors already. Vectorising and unrolling the rest doubles the time, and gains nothing.
    options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = False
    builder = binding.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return machine.emit_object(module)
