"""Arithmetic, comparisons and conversions. Each rule serves single numbers and a CPU's vectors alike."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.types import boolean, float32, int32, int64

from routewarp.kernels.language import lanes, numbers
from routewarp.kernels.language.machine_code import types as kinds
from routewarp.kernels.language.machine_code.types import Type, common_number, element_of, in_lanes, shaped_like
from routewarp.kernels.language.machine_code.unit import Rule, Rules, Unit
from routewarp.kernels.language.machine_code.writer import I1, I32, Writer

ARITHMETIC = Rules()


def _in_common(instructions: Callable[..., Any], least: Type = int32, result: Type | None = None) -> Rule:
    """A rule that converts its operands to their common type, and calls `instructions(writer, is_float, *values)`."""

    def rule(unit: Unit, *operands: Type) -> Any:
        common = common_number(least, *operands)

        def emit(writer: Writer, *values: Any) -> Any:
            converted = (writer.convert(value, kind, common) for value, kind in zip(values, operands, strict=True))
            return instructions(writer, element_of(common) is float32, *converted)

        return common and (shaped_like(common, result) if result else common, emit)

    return rule


def _instruction(for_integers: str, for_floats: str = "") -> Callable[..., Any]:
    return lambda writer, is_float, *values: getattr(writer, for_floats if is_float else for_integers)(*values)


def _compare(symbol: str) -> Callable[..., Any]:
    return lambda writer, is_float, *pair: (writer.fcmp_ordered if is_float else writer.icmp_signed)(symbol, *pair)


def _extreme(symbol: str) -> Callable[..., Any]:
    def instructions(writer: Writer, is_float: bool, *values: Any) -> Any:
        return reduce(lambda a, b: writer.select(_compare(symbol)(writer, is_float, a, b), a, b), values)

    return instructions


def _shift(name: str) -> Callable[..., Any]:
    def instructions(writer: Writer, _: bool, value: Any, by: Any) -> Any:
        if isinstance(by, ir.Constant) and by.constant >= value.type.width:
            raise OverflowError(f"{writer.function.name} shifts an int32 by {by.constant}; make it an int64 first")
        return getattr(writer, name)(value, by)

    return instructions


def _floor_division(writer: Writer, _: bool, numerator: Any, denominator: Any) -> tuple[Any, Any]:
    """As in Python, for a denominator above zero."""
    quotient, remainder = writer.sdiv(numerator, denominator), writer.srem(numerator, denominator)
    negative = writer.icmp_signed("<", remainder, remainder.type(None))
    lowered = writer.add(quotient, writer.sext(negative, quotient.type))
    return lowered, writer.select(negative, writer.add(remainder, denominator), remainder)


for _name, _rule in {
    "add": _in_common(_instruction("add", "fadd")),
    "sub": _in_common(_instruction("sub", "fsub")),
    "mul": _in_common(_instruction("mul", "fmul")),
    "truediv": _in_common(_instruction("", "fdiv"), float32),
    "floordiv": _in_common(lambda *arguments: _floor_division(*arguments)[0]),
    "mod": _in_common(lambda *arguments: _floor_division(*arguments)[1]),
    "lshift": _in_common(_shift("shl")),
    "rshift": _in_common(_shift("ashr")),
    "and": _in_common(_instruction("and_"), boolean),
    "or": _in_common(_instruction("or_"), boolean),
    "xor": _in_common(_instruction("xor"), boolean),
}.items():
    ARITHMETIC.of(getattr(operator, f"__{_name}__"), getattr(operator, f"__i{_name}__"))(_rule)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    ARITHMETIC.of(getattr(operator, _name))(_in_common(_compare(_symbol), result=boolean))
ARITHMETIC.of(operator.neg)(_in_common(lambda writer, _, value: writer.sub(value.type(None), value)))
ARITHMETIC.of(operator.invert)(_in_common(_instruction("not_")))
ARITHMETIC.of(max, lanes.larger)(_in_common(_extreme(">")))
ARITHMETIC.of(min, lanes.smaller)(_in_common(_extreme("<")))


@ARITHMETIC.of(divmod)
def _divmod(unit: Unit, *operands: Type) -> Any:
    found = _in_common(_floor_division)(unit, *operands)
    return found and (types.UniTuple(found[0], 2), found[1])


@ARITHMETIC.of(bool)
def _truth(unit: Unit, kind: Type) -> Any:
    is_scalar = element_of(kind) and not in_lanes(kind)
    return is_scalar and (boolean, lambda writer, value: writer.convert(value, kind, boolean))


@ARITHMETIC.of(operator.not_)
def _negation(unit: Unit, kind: Type) -> Any:
    return _truth(unit, kind) and (boolean, lambda writer, value: writer.not_(writer.convert(value, kind, boolean)))


@ARITHMETIC.of(lanes.where)
def _where(unit: Unit, condition: Type, then: Type, otherwise: Type) -> Any:
    result = kinds.common_type(then, otherwise)
    if result is None or element_of(condition) is not boolean:
        return None
    result = kinds.spread_type(result) if in_lanes(condition) else result

    def emit(writer: Writer, holds: Any, first: Any, second: Any) -> Any:
        holds = writer.convert(holds, condition, shaped_like(condition, boolean))
        values = writer.convert(first, then, result), writer.convert(second, otherwise, result)
        return writer.leafwise(lambda *pair: writer.select(holds, *pair), result, *values)

    return result, emit


def _conversion(element: Type) -> Rule:
    def rule(unit: Unit, kind: Type) -> Any:
        result = shaped_like(kind, element)
        return result, lambda writer, value: writer.convert(value, kind, result)

    return rule


def _instruction_to(name: str, source: Type, target: Type) -> Rule:
    def rule(unit: Unit, kind: Type) -> Any:
        result = shaped_like(kind, target)

        def emit(writer: Writer, value: Any) -> Any:
            return getattr(writer, name)(writer.convert(value, kind, shaped_like(kind, source)), unit.llvm_type(result))

        return result, emit

    return rule


for _name in "int32", "int64", "float32":
    ARITHMETIC.of(getattr(numbers, _name))(_conversion(getattr(types, _name)))
ARITHMETIC.of(numbers.wrapped)(_conversion(int32))
ARITHMETIC.of(numbers.unsigned)(_instruction_to("zext", int32, int64))
ARITHMETIC.of(numbers.float_of)(_instruction_to("bitcast", int32, float32))
ARITHMETIC.of(numbers.bits_of)(_instruction_to("bitcast", float32, int32))


@ARITHMETIC.of(numbers.square_root)
def _square_root(unit: Unit, kind: Type) -> Any:
    name = f"llvm.sqrt.v{unit.width}f32" if in_lanes(kind) else "llvm.sqrt.f32"
    return element_of(kind) is float32 and (kind, lambda writer, value: writer.intrinsic(name, value.type, value))


@ARITHMETIC.of(numbers.leading_zeros)
def _leading_zeros(unit: Unit, kind: Type) -> Any:
    return int32, lambda writer, bits: writer.intrinsic("llvm.ctlz.i32", I32, bits, I1(False))
