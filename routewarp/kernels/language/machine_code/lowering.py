"""Writes a typed formula as LLVM instructions, statement by statement."""

import operator
from typing import Any

from llvmlite import ir as llvm
from numba.core import ir
from numba.core.types import boolean

from routewarp.kernels.language.machine_code.inference import CONSTANTS, Typed, attribute_type
from routewarp.kernels.language.machine_code.types import Known, Type, is_tuple, tuple_like, type_of_constant
from routewarp.kernels.language.machine_code.writer import Writer

Operand = tuple[Any, Type]


class Lowering:
    def __init__(self, writer: Writer, typed: Typed) -> None:
        self._writer, self._typed = writer, typed
        self._values: dict[str, Any] = {}
        self._blocks = {label: writer.append_basic_block() for label in typed.blocks}
        # Where control flow meets, values go through memory, which LLVM splits into a register for each field.
        self._meetings = {
            each.target.name: (each.value, writer.variable(writer.unit.llvm_type(typed.types[each.target.name])))
            for block in typed.blocks.values()
            for each in block.find_insts(ir.Assign)
            if getattr(each.value, "op", None) == "phi"
        }
        self._result = writer.variable(writer.unit.llvm_type(typed.result))
        self._exit = writer.append_basic_block()

    def write(self) -> None:
        writer = self._writer
        writer.branch(next(iter(self._blocks.values())))
        for label, block in self._typed.blocks.items():
            writer.position_at_end(self._blocks[label])
            for statement in block.body[:-1]:
                self._statement(statement)
            self._hand_on(label)
            self._leave(block.terminator)
        writer.position_at_end(self._exit)
        writer.ret(writer.load(self._result))

    def _operand(self, variable: Any) -> Operand:
        return self._values[variable.name], self._typed.types[variable.name]

    def _store(self, variable: Any, kind: Type, slot: Any) -> None:
        self._writer.store(self._writer.whole(self._writer.convert(*self._operand(variable), kind), kind), slot)

    def _hand_on(self, label: int) -> None:
        for name, (phi, slot) in self._meetings.items():
            for variable, source in zip(phi.incoming_values, phi.incoming_blocks, strict=True):
                if source == label and variable is not ir.UNDEFINED:
                    self._store(variable, self._typed.types[name], slot)

    def _leave(self, last: Any) -> None:
        writer = self._writer
        if isinstance(last, ir.Branch):
            condition = writer.convert(*self._operand(last.cond), boolean)
            writer.cbranch(condition, self._blocks[last.truebr], self._blocks[last.falsebr])
        elif isinstance(last, ir.Jump):
            writer.branch(self._blocks[last.target])
        else:
            self._store(last.value, self._typed.result, self._result)
            writer.branch(self._exit)

    def _statement(self, statement: Any) -> None:
        if isinstance(statement, ir.SetItem):
            self._call(operator.setitem, *map(self._operand, (statement.target, statement.index, statement.value)))
            return
        name, kind = statement.target.name, self._typed.types[statement.target.name]
        if name in self._meetings:
            self._values[name] = self._writer.load(self._meetings[name][1])
        else:
            self._values[name] = self._writer.convert(*self._evaluate(statement.value, kind), kind)

    def _call(self, function: Any, *operands: Operand, keywords: tuple[str, ...] = ()) -> Operand:
        kind, emit = self._writer.unit.resolve(function, tuple(kind for _, kind in operands), keywords)
        value = emit(self._writer, *(value for value, _ in operands))
        return () if value is None else value, kind

    def _constant(self, value: Any) -> Operand:
        return self._writer.constant(value, type_of_constant(value)), type_of_constant(value)

    def _field(self, variable: Any, index: int) -> Operand:
        value, kind = self._operand(variable)
        return self._writer.field(value, index % len(kind)), kind[index]

    def _evaluate(self, value: Any, kind: Type) -> Operand:
        if isinstance(value, CONSTANTS):
            return self._constant(value.value)
        if isinstance(value, ir.Arg):
            return self._writer.function.args[value.index], self._typed.types[f"arg.{value.name}"]
        if isinstance(value, ir.Var):
            return self._operand(value)
        match value.op:
            case "binop" | "inplace_binop":
                return self._call(value.fn, self._operand(value.lhs), self._operand(value.rhs))
            case "unary":
                return self._call(value.fn, self._operand(value.value))
            case "getiter" | "iternext":
                return self._call(value.op, self._operand(value.value))
            case "pair_first" | "pair_second":
                return self._values[value.value.name][value.op == "pair_second"], kind
            case "cast" | "exhaust_iter":
                return self._operand(value.value)
            case "build_tuple":
                operands = [self._operand(item) for item in value.items]
                return tuple(each for each, _ in operands), tuple_like(None, [each for _, each in operands])
            case "static_getitem" if is_tuple(self._operand(value.value)[1]):
                return self._field(value.value, value.index)
            case "getitem" | "static_getitem":
                index = value.index if value.op == "getitem" else value.index_var
                return self._call(operator.getitem, self._operand(value.value), self._operand(index))
            case "getattr":
                return self._attribute(value)
            case "call":
                return self._written_call(value)
            case "undef":
                return llvm.Constant(self._writer.unit.llvm_type(kind), llvm.Undefined), kind
        raise NotImplementedError(f"{value.loc}: kernels have no {value.op}")

    def _attribute(self, expression: Any) -> Operand:
        owner = self._operand(expression.value)[1]
        if isinstance(owner, Known):
            return self._constant(getattr(owner.value, expression.attr))
        if isinstance(switch := attribute_type(owner, expression.attr), Known):
            return (), switch
        return self._field(expression.value, owner.fields.index(expression.attr))

    def _written_call(self, call: Any) -> Operand:
        operands = [self._operand(each) for each in call.args]
        keywords = dict(call.kws)
        operands += map(self._operand, keywords.values())
        return self._call(self._operand(call.func)[1].value, *operands, keywords=tuple(keywords))
