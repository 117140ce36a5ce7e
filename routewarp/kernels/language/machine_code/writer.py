"""Writes the instructions of one LLVM function.

A value is an LLVM value, or for a tuple that has just been built, a Python tuple of values.
"""

from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba.core.types import boolean, float32, int32, int64

from routewarp.kernels.language.machine_code import types as kinds
from routewarp.kernels.language.machine_code.types import Known, Type, element_of, in_lanes, is_tuple

I1, I32, I64, F32 = ir.IntType(1), ir.IntType(32), ir.IntType(64), ir.FloatType()
SCALAR_TYPES = {boolean: I1, int32: I32, int64: I64, float32: F32}


class Writer(ir.IRBuilder):
    def __init__(self, unit: Any, function: Any) -> None:
        super().__init__(function.append_basic_block())
        self.unit = unit

    def apply(self, function: Any, arguments: tuple, *values: Any) -> Any:
        """Call a primitive or a formula."""
        return self.unit.resolve(function, arguments)[1](self, *values)

    def intrinsic(self, name: str, result: Any, *values: Any) -> Any:
        kind = ir.FunctionType(result, [value.type for value in values])
        return self.call(self.module.globals.get(name) or ir.Function(self.module, kind, name), values)

    def variable(self, kind: Any) -> Any:
        """Memory for an LLVM type, which LLVM turns into registers."""
        entry = ir.IRBuilder(self.function.entry_basic_block)
        entry.position_at_start(entry.block)
        slot = entry.alloca(kind)
        self.position_at_end(self.block)
        return slot

    def field(self, value: Any, index: int) -> Any:
        return value[index] if isinstance(value, tuple) else self.extract_value(value, index)

    def whole(self, value: Any, kind: Type) -> Any:
        """As one LLVM value."""
        if not isinstance(value, tuple):
            return value
        result = ir.Constant(self.unit.llvm_type(kind), ir.Undefined)
        for index, field in enumerate(value):
            result = self.insert_value(result, self.whole(field, kind[index]) if is_tuple(kind) else field, index)
        return result

    def constant(self, value: Any, kind: Type) -> Any:
        if is_tuple(kind):
            return tuple(map(self.constant, value, kind))
        return SCALAR_TYPES[kind](value) if kind in SCALAR_TYPES else ()

    def leafwise(self, combine: Callable[..., Any], kind: Type, *values: Any) -> Any:
        """Combine the numbers of tuples that have one type."""
        if not is_tuple(kind):
            return combine(*(self.whole(value, kind) for value in values))
        fields = ((field, [self.field(value, k) for value in values]) for k, field in enumerate(kind))
        return tuple(self.leafwise(combine, field, *parts) for field, parts in fields)

    def broadcast(self, value: Any) -> Any:
        blank = ir.Constant(ir.VectorType(value.type, self.unit.width), ir.Undefined)
        zeros = ir.VectorType(I32, self.unit.width)(None)
        return self.shuffle_vector(self.insert_element(blank, value, I32(0)), blank, zeros)

    def convert(self, value: Any, source: Type, target: Type) -> Any:
        if source == target:
            return value
        if is_tuple(source):
            return tuple(self.convert(self.field(value, k), source[k], target[k]) for k in range(len(source)))
        if isinstance(source, Known):
            return self.convert(I1(source.value), boolean, target)
        if source is kinds.run:
            steps = ir.VectorType(I32, self.unit.width)(list(range(self.unit.width)))
            return self.convert(self.add(self.broadcast(value), steps), kinds.Vector(int32), target)
        if in_lanes(target) and not in_lanes(source):
            return self.broadcast(self.convert(value, source, target.element))
        return self._convert_elements(value, element_of(source), element_of(target), self.unit.llvm_type(target))

    def _convert_elements(self, value: Any, source: Type, target: Type, result: Any) -> Any:
        widens = kinds.SCALARS.index(source) < kinds.SCALARS.index(target)
        if target is boolean:
            return self.icmp_signed("!=", value, value.type(None))
        if source is boolean:
            return self.uitofp(value, result) if target is float32 else self.zext(value, result)
        if float32 in (source, target):
            return self.sitofp(value, result) if widens else self.fptosi(value, result)
        return self.sext(value, result) if widens else self.trunc(value, result)

    def unpack(self, kind: Type, words: Iterator[Any]) -> Any:
        """A value from the next words of a launch's block of arguments."""
        if is_tuple(kind):
            return tuple(self.unpack(field, words) for field in kind)
        if isinstance(kind, Known):
            return ()
        if kind is kinds.table:
            return self.inttoptr(next(words), self.unit.cell_pointer), self.trunc(next(words), I32), next(words)
        return self.convert(next(words), int64, kind)
