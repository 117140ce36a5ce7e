"""Machine code for a team that is one thread, with its lanes in a vector register.

The formulas are compiled with vectors in place of integers. That does not wait on an auto-vectoriser, needs no scalar
loop for the remainder, and pays off on rows as short as one register.
"""

import operator
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.types import boolean, int32, int64

from routewarp.kernels.language import lanes, tables
from routewarp.kernels.language.machine_code import types as kinds
from routewarp.kernels.language.machine_code.containers import address_of, is_index
from routewarp.kernels.language.machine_code.types import Type, Vector, in_lanes, run
from routewarp.kernels.language.machine_code.unit import Rule, Rules, Unit
from routewarp.kernels.language.machine_code.writer import I32, Writer

VECTORS = Rules()
INTEGERS = Vector(int32)


@VECTORS.of(lanes.lanes)
def _lanes(unit: Unit, team: Type, first: Type) -> Any:
    return run, lambda writer, _, value: value


def _shifted_run(instruction: str) -> Rule:
    def rule(unit: Unit, first: Type, second: Type) -> Any:
        def emit(writer: Writer, start: Any, offset: Any) -> Any:
            return getattr(writer, instruction)(start, offset, flags=["nsw"])

        return first is run and second is int32 and (run, emit)

    return rule


VECTORS.of(operator.add)(_shifted_run("add"))
VECTORS.of(operator.sub)(_shifted_run("sub"))


@VECTORS.of(lanes.spread)
def _spread(unit: Unit, team: Type, kind: Type) -> Any:
    result = kinds.spread_type(kind)
    return result, lambda writer, _, value: writer.convert(value, kind, result)


@VECTORS.of(lanes.any_lane)
def _any_lane(unit: Unit, kind: Type) -> Any:
    def emit(writer: Writer, condition: Any) -> Any:
        bits = ir.IntType(unit.width)
        return writer.icmp_unsigned("!=", writer.bitcast(condition, bits), bits(0))

    return kind == Vector(boolean) and (boolean, emit)


@VECTORS.of(lanes.least_lane)
def _least_lane(unit: Unit, kind: Type) -> Any:
    name = f"llvm.vector.reduce.smin.v{unit.width}i32"
    return kind == INTEGERS and (int32, lambda writer, values: writer.intrinsic(name, I32, values))


@VECTORS.of(lanes.team_bits)
def _team_bits(unit: Unit, team: Type, kind: Type) -> Any:
    name = f"llvm.vector.reduce.or.v{unit.width}i32"
    return int32, lambda writer, _, bits: writer.intrinsic(name, I32, writer.convert(bits, kind, INTEGERS))


@VECTORS.of(lanes.sync)
def _sync(unit: Unit, team: Type) -> Any:
    return types.none, lambda writer, _: None


@VECTORS.of(lanes.team_least)
def _team_least(unit: Unit, team: Type, kind: Type) -> Any:
    return kind, lambda writer, _, value: value


@VECTORS.of(tables.prefetch)
def _prefetch(unit: Unit, *_: Type) -> Any:
    def emit(writer: Writer, *cell: Any) -> None:
        for_reading, kept_close, of_data = I32(0), I32(3), I32(1)
        writer.intrinsic("llvm.prefetch.p0", ir.VoidType(), address_of(writer, *cell), for_reading, kept_close, of_data)

    return types.none, emit


def _run_address(writer: Writer, table: Any, cell: Any, kind: Type) -> Any:
    first = address_of(writer, table, writer.convert(writer.field(cell, 0), kind[0], int32), writer.field(cell, 1))
    return writer.bitcast(first, writer.unit.llvm_type(INTEGERS).as_pointer())


@VECTORS.of(operator.getitem)
def _load(unit: Unit, table: Type, kind: Type) -> Any:
    def consecutive(writer: Writer, cells: Any, cell: Any) -> Any:
        return writer.load(_run_address(writer, cells, cell, kind), align=4)

    def gather(writer: Writer, cells: Any, cell: Any) -> Any:
        # Single loads: no slower than the gather instruction on AMD, nor on Intel since the Downfall microcode.
        row, columns = writer.field(cell, 0), writer.convert(writer.field(cell, 1), kind[1], INTEGERS)
        if in_lanes(kind[0]):  # One product for all lanes, in 64 bits, as a layer may be over 8 GiB.
            terms = zip((row, writer.field(cells, 1), columns), (kind[0], int32, INTEGERS), strict=True)
            rows, row_cells, columns = (writer.convert(*term, Vector(int64)) for term in terms)
            row, columns = I32(0), writer.add(writer.mul(rows, row_cells), columns)
        result = ir.Constant(unit.llvm_type(INTEGERS), ir.Undefined)
        for lane in map(I32, range(unit.width)):
            address = address_of(writer, cells, row, writer.extract_element(columns, lane))
            result = writer.insert_element(result, writer.load(address), lane)
        return result

    if table is not kinds.table or not any(map(in_lanes, kind)):
        return None
    return INTEGERS, consecutive if is_index(kind[0]) and kind[1] is run else gather


def _shuffled(cells: Any, column: Any) -> Any:
    """Of two vectors of cells in a row, the one at each lane's column."""


@VECTORS.of(_shuffled)
def _permute(unit: Unit, *_: Type) -> Any:
    def emit(writer: Writer, cells: Any, columns: Any) -> Any:
        vector, halves = unit.llvm_type(INTEGERS), []
        within = writer.and_(columns, vector([unit.width - 1] * unit.width))
        for half in range(2):  # LLVM makes one instruction of each.
            halves.append(ir.Constant(vector, ir.Undefined))
            for lane in map(I32, range(unit.width)):
                cell = writer.extract_element(writer.field(cells, half), writer.extract_element(within, lane))
                halves[-1] = writer.insert_element(halves[-1], cell, lane)
        return writer.select(writer.icmp_signed("==", within, columns), *halves)

    return INTEGERS, emit


@lanes.formula
def _look_up_lanes(team: lanes.Team, table: tables.Table, row: int, column: Any, columns: int) -> Any:
    if columns > 2 * team.width:
        return table[row, column]
    return _shuffled((table[row, lanes.lanes(team, 0)], table[row, lanes.lanes(team, team.width)]), column)


@VECTORS.of(tables.look_up)
def _look_up(unit: Unit, *given: Type) -> Any:
    def emit(writer: Writer, *values: Any) -> Any:
        team = I32(0), I32(0), I32(1), I32(unit.width)
        return writer.apply(_look_up_lanes, (kinds.type_of_argument(lanes.Team), *given), team, *values)

    return is_index(given[1]) and given[2] == INTEGERS and (INTEGERS, emit)


@VECTORS.of(operator.setitem)
def _store(unit: Unit, table: Type, kind: Type, stored: Type) -> Any:
    def emit(writer: Writer, cells: Any, cell: Any, value: Any) -> None:
        writer.store(writer.convert(value, stored, INTEGERS), _run_address(writer, cells, cell, kind), align=4)

    fits = kinds.common_number(INTEGERS, stored) == INTEGERS
    return table is kinds.table and is_index(kind[0]) and kind[1] is run and fits and (types.none, emit)
