"""Machine code for the primitives of `lanes.py` on single integers, for both devices."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

from routewarp.core import lanes

I32, I64, F32 = ir.IntType(32), ir.IntType(64), ir.FloatType()

Emit = Callable[..., Any]
Rule = Callable[..., tuple[Any, Emit] | None]
_rules: dict[tuple[Any, tuple], list[Rule]] = {}


def primitive(function: Any, *pattern: Any) -> Callable[[Rule], Rule]:
    """Register a rule `(typing, *argument types) -> (result type, emit) | None` for calls of `function`.

    `emit(context, builder, *arguments)` writes LLVM instructions in place, so a primitive is never compiled on its own.
    An operator needs a `pattern` of type classes, which keeps numba's own versions in force for other types.
    """

    def register(rule: Rule) -> Rule:
        class Template(AbstractTemplate):
            key = function

            def generic(self, args: tuple, keywords: dict) -> Any:
                args = tuple(types.unliteral(each) for each in args)
                found = len(args) >= len(pattern) and rule(self.context, *args)
                return signature(found[0], *args) if found else None

        def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
            emit = next(filter(None, (each(context.typing_context, *sig.args) for each in rules)))[1]
            result = emit(context, builder, *args)
            return context.get_dummy_value() if sig.return_type == types.none else result

        infer_global(function, types.Function(Template))
        rules = _rules.setdefault((function, pattern), [])
        if not rules:
            lower_builtin(function, *(pattern or [types.VarArg(types.Any)]))(lower)
        rules.append(rule)
        return rule

    return register


def integers(*kinds: Any) -> bool:
    return all(isinstance(kind, types.Integer) for kind in kinds)


def is_tuple_of(kind: Any, named_tuple: type) -> bool:
    return getattr(kind, "instance_class", None) is named_tuple


def narrow(builder: Any, value: Any) -> Any:
    """numba widens every sum to 64 bits. Narrowing before each comparison lets LLVM do the sums in 32 too."""
    return builder.trunc(value, I32)


def cell_pointer(builder: Any, table: Any, row: Any, column: Any) -> Any:
    start = builder.inttoptr(builder.extract_value(table, 0), I32.as_pointer())
    if builder.module.triple.startswith("nvptx"):
        # As one opaque 32-bit instruction. Left to itself, LLVM keeps a pointer to every row, and the kernels spill.
        operands = [narrow(builder, each) for each in (row, builder.extract_value(table, 1), column)]
        offset = builder.asm(ir.FunctionType(I32, [I32] * 3), "mad.lo.s32 $0, $1, $2, $3;", "=r,r,r,r", operands, False)
        return builder.gep(start, [builder.sext(offset, I64)])
    row_start = builder.gep(start, [builder.mul(builder.sext(row, I64), builder.extract_value(table, 1))])
    return builder.gep(row_start, [builder.sext(column, I64)])


def emit_weigh(builder: Any, amount: Any, weight: Any, limit: Any) -> Any:
    """For int32 amounts and float32 factors, scalar or vector alike."""
    product = builder.fmul(builder.sitofp(amount, weight.type), weight)
    return builder.fptosi(builder.select(builder.fcmp_ordered("<", product, limit), product, limit), amount.type)


def call(context: Any, builder: Any, function: Any, kinds: tuple, values: list) -> Any:
    return context.get_function(function, function.get_call_type(context.typing_context, kinds, {}))(builder, values)


@primitive(operator.getitem, types.NamedUniTuple, types.BaseTuple)
def _load(typing: Any, table: Any, cell: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, cell: Any) -> Any:
        pointer = cell_pointer(builder, table, builder.extract_value(cell, 0), builder.extract_value(cell, 1))
        return builder.sext(builder.load(pointer), I64)

    return (
        is_tuple_of(table, lanes.Address)
        and isinstance(cell, types.BaseTuple)
        and integers(*cell)
        and (types.int64, emit)
    )


@primitive(operator.setitem, types.NamedUniTuple, types.BaseTuple, types.Any)
def _store(typing: Any, table: Any, cell: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, cell: Any, value: Any) -> None:
        pointer = cell_pointer(builder, table, builder.extract_value(cell, 0), builder.extract_value(cell, 1))
        builder.store(narrow(builder, value), pointer)

    return is_tuple_of(table, lanes.Address) and integers(*cell, value) and (types.none, emit)


@primitive(lanes.prefetch)
def _prefetch(typing: Any, table: Any, row: Any, column: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, row: Any, column: Any) -> None:
        if not builder.module.triple.startswith("nvptx"):  # A GPU hides the wait behind its other threads.
            pointer = cell_pointer(builder, table, row, column)
            kind = ir.FunctionType(ir.VoidType(), [pointer.type, I32, I32, I32])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(function, [pointer, I32(0), I32(3), I32(1)])  # To be read, kept close, and data.

    return types.none, emit


@primitive(lanes.sheet)
def _sheet(typing: Any, table: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, table: Any, number: Any) -> Any:
        offset = builder.mul(builder.mul(builder.sext(number, I64), builder.extract_value(table, 2)), I64(4))
        return builder.insert_value(table, builder.add(builder.extract_value(table, 0), offset), 0)

    return table, emit


def _extreme(comparison: str) -> Rule:
    def emit(context: Any, builder: Any, first: Any, second: Any) -> Any:
        first, second = narrow(builder, first), narrow(builder, second)
        return builder.sext(builder.select(builder.icmp_signed(comparison, first, second), first, second), I64)

    return lambda typing, first, second: (types.int64, emit) if integers(first, second) else None


primitive(lanes.larger)(_extreme(">"))
primitive(lanes.smaller)(_extreme("<"))


@primitive(lanes.where)
def _where(typing: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, *arguments: Any) -> Any:
        return builder.select(*arguments)

    return condition == types.boolean and then == otherwise and (then, emit)


@primitive(lanes.weigh)
def _weigh(typing: Any, amount: Any, weight: Any, limit: Any) -> Any:
    def emit(context: Any, builder: Any, amount: Any, weight: Any, limit: Any) -> Any:
        factor = builder.bitcast(narrow(builder, weight), F32)
        return builder.sext(emit_weigh(builder, narrow(builder, amount), factor, builder.sitofp(limit, F32)), I64)

    return integers(amount, weight, limit) and (types.int64, emit)


@primitive(lanes.ratio)
def _ratio(typing: Any, numerator: Any, denominator: Any) -> Any:
    def emit(context: Any, builder: Any, *pair: Any) -> Any:
        quotient = builder.fdiv(*(builder.sitofp(narrow(builder, each), F32) for each in pair))
        return builder.sext(builder.bitcast(quotient, I32), I64)

    return types.int64, emit


@primitive(lanes.any_lane)
@primitive(lanes.least_lane)
def _only_lane(typing: Any, value: Any) -> Any:
    return isinstance(value, types.Boolean | types.Integer) and (value, lambda context, builder, value: value)


@primitive(lanes.lanewise)
def _lanewise(typing: Any, function: Any, shared: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any, *pair: Any) -> Any:
        unpacked = [builder.extract_value(values, k) for k in range(len(shared))]
        return call(context, builder, function, (*shared, first, second), [*unpacked, *pair])

    if not integers(first, second):
        return None
    return function.get_call_type(typing, (*shared, first, second), {}).return_type, emit


@primitive(lanes.for_each)
def _for_each(typing: Any, items: Any, function: Any, *kinds: Any) -> Any:
    result = types.UniTuple(function.get_call_type(typing, (types.int64, *kinds), {}).return_type, len(items))

    def emit(context: Any, builder: Any, _items: Any, _function: Any, *values: Any) -> Any:
        each = [call(context, builder, function, (types.int64, *kinds), [I64(k), *values]) for k in range(len(items))]
        return context.make_tuple(builder, result, each)

    return result, emit
