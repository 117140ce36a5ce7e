"""Tuples, ranges, loops over them, and the cells of tables."""

import operator
from typing import Any

from numba.core import types
from numba.core.types import boolean, int32, int64

from routewarp.kernels.language import lanes, tables
from routewarp.kernels.language.machine_code import types as kinds
from routewarp.kernels.language.machine_code.types import Iterator, Type, is_tuple
from routewarp.kernels.language.machine_code.unit import Rules, Unit
from routewarp.kernels.language.machine_code.writer import I32, I64, Writer

CONTAINERS = Rules()


def is_index(*operands: Type) -> bool:
    return kinds.common_number(int32, *operands) is int32


@CONTAINERS.of(len)
def _length(unit: Unit, kind: Type) -> Any:
    return is_tuple(kind) and (int32, lambda writer, _: I32(len(kind)))


@CONTAINERS.of(operator.getitem)
def _item(unit: Unit, kind: Type, index: Type) -> Any:
    """A chain of choices, which folds away where a loop over the tuple is unrolled."""
    if not (is_tuple(kind) and is_index(index)):
        return None
    result = kind[0]
    for field in kind:
        result = kinds.common_type(result, field)

    def emit(writer: Writer, items: Any, wanted: Any) -> Any:
        found = writer.convert(writer.field(items, 0), kind[0], result)
        for k in range(1, len(kind)):
            chosen = writer.icmp_signed("==", writer.convert(wanted, index, int32), I32(k))
            found = writer.apply(lanes.where, (boolean, kind[k], result), chosen, writer.field(items, k), found)
        return found

    return result, emit


@CONTAINERS.of(lanes.for_each)
def _for_each(unit: Unit, items: Type, function: Type, *arguments: Type) -> Any:
    def emit(writer: Writer, _items: Any, _function: Any, *values: Any) -> Any:
        return tuple(writer.apply(function.value, (int32, *arguments), I32(k), *values) for k in range(len(items)))

    return types.UniTuple(unit.result_of(function.value, (int32, *arguments)), len(items)), emit


@CONTAINERS.of(range)
def _range(unit: Unit, *bounds: Type) -> Any:
    def emit(writer: Writer, *values: Any) -> Any:
        given = [writer.convert(value, kind, int32) for value, kind in zip(values, bounds, strict=True)]
        return (I32(0), *given, I32(1)) if len(given) == 1 else (*given, I32(1))[:3]

    return is_index(*bounds) and (kinds.span, emit)


@CONTAINERS.of("getiter")
def _iterator(unit: Unit, source: Type) -> Any:
    def emit(writer: Writer, value: Any) -> Any:
        counter = writer.variable(I32)
        writer.store(writer.field(value, 0) if source is kinds.span else I32(0), counter)
        return counter, writer.whole(value, source)

    return (source is kinds.span or is_tuple(source)) and (Iterator(source), emit)


@CONTAINERS.of("iternext")
def _next(unit: Unit, iterator: Type) -> Any:
    source = iterator.source

    def emit(writer: Writer, value: Any) -> Any:
        counter, items = writer.field(value, 0), writer.field(value, 1)
        index = writer.load(counter)
        stop, step = (writer.field(items, k) for k in (1, 2)) if source is kinds.span else (I32(len(source)), I32(1))
        writer.store(writer.add(index, step, flags=["nsw"]), counter)
        before, beyond = writer.icmp_signed("<", index, stop), writer.icmp_signed(">", index, stop)
        goes_on = writer.select(writer.icmp_signed(">", step, I32(0)), before, beyond)
        return index if source is kinds.span else writer.apply(operator.getitem, (source, int32), items, index), goes_on

    item = int32 if source is kinds.span else unit.result_of(operator.getitem, (source, int32))
    return types.Pair(item, boolean), emit


@CONTAINERS.of(tables.layer)
def _layer(unit: Unit, table: Type, number: Type) -> Any:
    def emit(writer: Writer, value: Any, index: Any) -> Any:
        start, row_cells, layer_cells = (writer.field(value, k) for k in range(3))
        return (
            writer.gep(start, [writer.mul(writer.convert(index, number, int64), layer_cells)]),
            row_cells,
            layer_cells,
        )

    return table, emit


def cell_address(table: Any, row: int, column: int) -> Any:
    """A primitive for rules alone. Each device has a rule of its own for it."""


def address_of(writer: Writer, table: Any, row: Any, column: Any) -> Any:
    return writer.apply(cell_address, (), table, row, column)


@CONTAINERS.of(cell_address)
def _address_in_64_bits(unit: Unit) -> Any:
    def emit(writer: Writer, table: Any, row: Any, column: Any) -> Any:
        row_cells = writer.sext(writer.field(table, 1), I64)
        row_start = writer.gep(writer.field(table, 0), [writer.mul(writer.sext(row, I64), row_cells)])
        return writer.gep(row_start, [writer.sext(column, I64)])

    return types.none, emit


def _cell(writer: Writer, table: Any, cell: Any, kind: Type) -> Any:
    return address_of(writer, table, *(writer.convert(writer.field(cell, k), kind[k], int32) for k in range(2)))


@CONTAINERS.of(operator.getitem)
def _load(unit: Unit, table: Type, cell: Type) -> Any:
    applies = table is kinds.table and is_index(*cell)
    return applies and (int32, lambda writer, cells, index: writer.load(_cell(writer, cells, index, cell)))


@CONTAINERS.of(operator.setitem)
def _store(unit: Unit, table: Type, cell: Type, kind: Type) -> Any:
    def emit(writer: Writer, cells: Any, index: Any, value: Any) -> None:
        writer.store(writer.convert(value, kind, int32), _cell(writer, cells, index, cell))

    return table is kinds.table and is_index(*cell, kind) and (types.none, emit)
