"""Machine code for the primitives of `core/lanes.py` on vector registers.

The formulas are compiled with these types in place of integers. That does not wait on an auto-vectoriser, needs no
scalar loop for the remainder, and pays off on rows as short as one register.
"""

import operator
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.extending import models, register_model

from routewarp.core import lanes
from routewarp.core.scalars import (
    F32,
    I32,
    I64,
    Rule,
    call,
    cell_pointer,
    emit_weigh,
    integers,
    is_tuple_of,
    narrow,
    primitive,
)

# LLVM splits a vector that is wider than the machine's, so eight lanes serve SSE and NEON too.
WIDTH = 16 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 8
VECTOR = ir.VectorType(I32, WIDTH)


class Core(NamedTuple):
    """The CPU's team."""

    number: int
    thread: int
    threads: int
    width: int


class Register(types.Type):
    """A numba type that is one LLVM value."""

    def __init__(self, name: str) -> None:
        super().__init__(f"routewarp.{name}")


vector = Register("vector")
mask = Register("mask")
run = Register("run")  # Consecutive numbers, held as the first. As a column it loads with one instruction.


@register_model(Register)
class _RegisterModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, {vector: VECTOR, mask: ir.VectorType(ir.IntType(1), WIDTH), run: I64}[kind])


def _broadcast(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    return builder.shuffle_vector(builder.insert_element(blank, value, I32(0)), blank, VECTOR([0] * WIDTH))


def _widen(builder: Any, kind: Any, value: Any) -> Any:
    """Any integer, boolean, run or register as a register."""
    if kind in (vector, mask):
        return value
    if kind == types.boolean:
        return _broadcast(builder, value)
    widened = _broadcast(builder, narrow(builder, value))
    return builder.add(widened, VECTOR(list(range(WIDTH)))) if kind == run else widened


def _numbers(*kinds: Any) -> bool:
    return not integers(*kinds) and all(kind in (vector, run) or integers(kind) for kind in kinds)


def _conditions(*kinds: Any) -> bool:
    return mask in kinds and all(kind in (mask, types.boolean) for kind in kinds)


def _binary(result: Any, instruction: Any, accepts: Any = _numbers, keeps_run: bool = False) -> Rule:
    def rule(typing: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, left: Any, right: Any) -> Any:
            return instruction(builder, _widen(builder, first, left), _widen(builder, second, right))

        if keeps_run and first == run and second == types.int64:
            return run, lambda context, builder, left, right: instruction(builder, left, right)
        return accepts(first, second) and (result, emit)

    return rule


def _operator(function: Any, rule: Rule) -> None:
    for pattern in (Register, Register), (Register, types.Integer), (types.Integer, Register):
        primitive(function, *pattern)(rule)


def _comparison(symbol: str) -> Any:
    return lambda builder, left, right: builder.icmp_signed(symbol, left, right)


def _extreme(symbol: str) -> Any:
    return lambda builder, left, right: builder.select(builder.icmp_signed(symbol, left, right), left, right)


for _function, _instruction in (operator.add, ir.IRBuilder.add), (operator.sub, ir.IRBuilder.sub):
    _operator(_function, _binary(vector, _instruction, keeps_run=True))
_operator(operator.mul, _binary(vector, ir.IRBuilder.mul))
for _function, _instruction in (operator.and_, ir.IRBuilder.and_), (operator.or_, ir.IRBuilder.or_):
    _operator(_function, _binary(vector, _instruction))
    for _pattern in (Register, Register), (Register, types.Boolean), (types.Boolean, Register):
        primitive(_function, *_pattern)(_binary(mask, _instruction, _conditions))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _operator(getattr(operator, _name), _binary(mask, _comparison(_symbol)))
primitive(lanes.larger)(_binary(vector, _extreme(">")))
primitive(lanes.smaller)(_binary(vector, _extreme("<")))


def _widened_type(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        return types.BaseTuple.from_types([_widened_type(each) for each in kind], getattr(kind, "instance_class", None))
    return mask if kind in (mask, types.boolean) else vector


def _leafwise(context: Any, builder: Any, combine: Any, kinds: Any, values: Any) -> Any:
    """Combine the widened leaves of tuples that have one shape."""
    if not isinstance(kinds[0], types.BaseTuple):
        return combine(*(_widen(builder, kind, value) for kind, value in zip(kinds, values, strict=True)))
    fields = [
        _leafwise(context, builder, combine, [kind[k] for kind in kinds], [builder.extract_value(v, k) for v in values])
        for k in range(len(kinds[0]))
    ]
    return context.make_tuple(builder, _widened_type(kinds[0]), fields)


@primitive(lanes.spread)
def _spread(typing: Any, team: Any, kind: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, value: Any) -> Any:
        return _leafwise(context, builder, lambda leaf: leaf, [kind], [value])

    return is_tuple_of(team, Core) and (_widened_type(kind), emit)


@primitive(lanes.where)
def _where(typing: Any, condition: Any, *kinds: Any) -> Any:
    def emit(context: Any, builder: Any, chosen: Any, *values: Any) -> Any:
        return _leafwise(context, builder, lambda *leaves: builder.select(chosen, *leaves), kinds, values)

    return condition == mask and (_widened_type(kinds[0]), emit)


@primitive(lanes.weigh)
def _weigh(typing: Any, amount: Any, weight: Any, limit: Any) -> Any:
    def emit(context: Any, builder: Any, amount: Any, weight: Any, limit: Any) -> Any:
        factor = _broadcast(builder, builder.bitcast(narrow(builder, weight), F32))
        return emit_weigh(builder, amount, factor, _broadcast(builder, builder.sitofp(limit, F32)))

    return amount == vector and (vector, emit)


@primitive(lanes.any_lane)
def _any_lane(typing: Any, condition: Any) -> Any:
    def emit(context: Any, builder: Any, condition: Any) -> Any:
        return builder.icmp_unsigned("!=", builder.bitcast(condition, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))

    return condition == mask and (types.boolean, emit)


@primitive(lanes.least_lane)
def _least_lane(typing: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        name = f"llvm.vector.reduce.smin.v{WIDTH}i32"
        reduce = cgutils.get_or_insert_function(builder.module, ir.FunctionType(I32, [VECTOR]), name)
        return builder.sext(builder.call(reduce, [values]), I64)

    return values == vector and (types.int64, emit)


@primitive(lanes.lanewise)
def _lanewise(typing: Any, function: Any, shared: Any, *kinds: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any, *pair: Any) -> Any:
        unpacked = [builder.extract_value(values, k) for k in range(len(shared))]
        registers = [_widen(builder, kind, value) for kind, value in zip(kinds, pair, strict=True)]
        slots = [cgutils.alloca_once(builder, I32, WIDTH) for _ in range(3)]
        for slot, register in zip(slots, registers, strict=False):
            builder.store(register, builder.bitcast(slot, VECTOR.as_pointer()), align=4)
        with cgutils.for_range(builder, I64(WIDTH)) as loop:
            first, second, result = (builder.gep(slot, [loop.index]) for slot in slots)
            scalars = [builder.sext(builder.load(each), I64) for each in (first, second)]
            found = call(context, builder, function, (*shared, types.int64, types.int64), unpacked + scalars)
            builder.store(narrow(builder, found), result)
        return builder.load(builder.bitcast(slots[2], VECTOR.as_pointer()), align=4)

    return _numbers(*kinds) and (vector, emit)


def _run_pointer(builder: Any, table: Any, cell: Any) -> Any:
    pointer = cell_pointer(builder, table, builder.extract_value(cell, 0), builder.extract_value(cell, 1))
    return builder.bitcast(pointer, VECTOR.as_pointer())


@primitive(operator.getitem, types.NamedUniTuple, types.BaseTuple)
def _load(typing: Any, table: Any, kinds: Any) -> Any:
    def consecutive(context: Any, builder: Any, table: Any, cell: Any) -> Any:
        return builder.load(_run_pointer(builder, table, cell), align=4)

    def gather(context: Any, builder: Any, table: Any, cell: Any) -> Any:
        # Single loads: no slower than the gather instruction on AMD, nor on Intel since the Downfall microcode.
        row, columns = builder.extract_value(cell, 0), _widen(builder, kinds[1], builder.extract_value(cell, 1))
        if not integers(kinds[0]):  # One product for all lanes, in 64 bits, as a sheet may be over 8 GiB.
            terms = _widen(builder, kinds[0], row), _widen(builder, types.int64, builder.extract_value(table, 1))
            rows, row_cells, columns = (builder.sext(each, ir.VectorType(I64, WIDTH)) for each in (*terms, columns))
            row, columns = I64(0), builder.add(builder.mul(rows, row_cells), columns)
        result = ir.Constant(VECTOR, ir.Undefined)
        for lane in map(I32, range(WIDTH)):
            pointer = cell_pointer(builder, table, row, builder.extract_element(columns, lane))
            result = builder.insert_element(result, builder.load(pointer), lane)
        return result

    if not (is_tuple_of(table, lanes.Address) and isinstance(kinds, types.BaseTuple) and _numbers(*kinds)):
        return None
    return vector, consecutive if integers(kinds[0]) and kinds[1] == run else gather


@primitive(operator.setitem, types.NamedUniTuple, types.BaseTuple, types.Any)
def _store(typing: Any, table: Any, kinds: Any, kind: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, cell: Any, value: Any) -> None:
        builder.store(_widen(builder, kind, value), _run_pointer(builder, table, cell), align=4)

    return is_tuple_of(table, lanes.Address) and integers(kinds[0]) and kinds[1] == run and (types.none, emit)


@primitive(lanes.lanes)
def _lanes(typing: Any, team: Any, first: Any) -> Any:
    return is_tuple_of(team, Core) and (run, lambda context, builder, team, first: first)


@primitive(lanes.sync)
def _sync(typing: Any, team: Any) -> Any:
    return is_tuple_of(team, Core) and (types.none, lambda context, builder, team: None)


@primitive(lanes.team_least)
def _team_least(typing: Any, team: Any, key: Any) -> Any:
    return is_tuple_of(team, Core) and (key, lambda context, builder, team, key: key)
