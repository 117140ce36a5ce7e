"""One LLVM module in the making: a kernel, and each formula that it calls, once for each set of argument types."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types

from routewarp.kernels.language.machine_code import types as kinds
from routewarp.kernels.language.machine_code.inference import infer
from routewarp.kernels.language.machine_code.lowering import Lowering
from routewarp.kernels.language.machine_code.types import Type
from routewarp.kernels.language.machine_code.writer import I32, I64, SCALAR_TYPES, Writer

# Writes a call's instructions, as `emit(writer, *values)`, and returns its value.
Emit = Callable[..., Any]
# Called as `rule(unit, *argument types)`: the result's type and how to write it, or None if it does not apply.
Rule = Callable[..., tuple[Type, Emit] | None]


class Rules:
    """Machine code for primitives. A formula needs none, but a rule for it goes before its Python body."""

    def __init__(self) -> None:
        self.by_function: dict[Any, list[Rule]] = defaultdict(list)

    def of(self, *functions: Any) -> Callable[[Rule], Rule]:
        def register(rule: Rule) -> Rule:
            for function in functions:
                self.by_function[function].append(rule)
            return rule

        return register


class Unit:
    def __init__(self, rules: list[Rules], width: int = 1, address_space: int = 0) -> None:
        """The first rule that applies is used. `width` is the number of lanes in a vector."""
        self.module, self.width = ir.Module(context=ir.Context()), width
        self._rules, self.cell_pointer = rules, I32.as_pointer(address_space)
        self._calls: dict[tuple, tuple[Type, Emit] | None] = {}
        self._types: dict[Type, Any] = {}

    def llvm_type(self, kind: Type) -> Any:
        if kind not in self._types:
            self._types[kind] = self._new_type(kind)
        return self._types[kind]

    def _new_type(self, kind: Type) -> Any:
        if kind in SCALAR_TYPES or kind is kinds.run:
            return SCALAR_TYPES[kinds.element_of(kind)]
        if isinstance(kind, kinds.Vector):
            return ir.VectorType(SCALAR_TYPES[kind.element], self.width)
        if kind is kinds.table:  # Its start, and the cells of a row and of a layer.
            fields = [self.cell_pointer, I32, I64]
        elif kind is kinds.span:
            fields = [I32] * 3
        elif isinstance(kind, kinds.Iterator):
            fields = [I32.as_pointer(), self.llvm_type(kind.source)]
        else:
            fields = [self.llvm_type(field) for field in kind] if kinds.is_tuple(kind) else []
        named = self.module.context.get_identified_type(f"t{len(self.module.context.identified_types)}")
        named.set_body(*fields)
        return named

    def resolve(self, function: Any, arguments: tuple, keywords: tuple[str, ...] = ()) -> tuple[Type, Emit] | None:
        """The last arguments may be given by keyword, but only to a named tuple."""
        key = function, arguments, keywords
        if key not in self._calls:
            self._calls[key] = self._new_call(function, arguments, keywords)
        return self._calls[key]

    def result_of(self, function: Any, arguments: tuple, keywords: tuple[str, ...] = ()) -> Type | None:
        found = self.resolve(function, arguments, keywords)
        return found and found[0]

    def _new_call(self, function: Any, arguments: tuple, keywords: tuple[str, ...]) -> tuple[Type, Emit] | None:
        if fields := getattr(function, "_fields", None):
            given = [*fields[: len(arguments) - len(keywords)], *keywords]
            order = [given.index(name) for name in fields]
            kind = types.BaseTuple.from_types([arguments[k] for k in order], function)
            return kind, lambda writer, *values: tuple(values[k] for k in order)
        if keywords:
            return None
        for rules in self._rules:
            for rule in rules.by_function.get(function, ()):
                if found := rule(self, *arguments):
                    return found
        return self._formula(function, arguments) if getattr(function, "is_formula", False) else None

    def _formula(self, formula: Callable, arguments: tuple) -> tuple[Type, Emit]:
        """It is typed now, but written only when it is called: inference also tries types that do not last."""
        typed, written = infer(formula, arguments, self.result_of), list[Any]()

        def emit(writer: Writer, *values: Any) -> Any:
            if not written:
                kind = ir.FunctionType(self.llvm_type(typed.result), [self.llvm_type(each) for each in arguments])
                written.append(ir.Function(self.module, kind, self.module.get_unique_name(formula.__name__)))
                written[0].linkage = "internal"
                written[0].attributes.add("alwaysinline")
                Lowering(Writer(self, written[0]), typed).write()
            return writer.call(written[0], [writer.whole(*pair) for pair in zip(values, arguments, strict=True)])

        return typed.result, emit
