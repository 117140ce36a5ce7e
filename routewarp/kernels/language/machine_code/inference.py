"""numba's front end and type inference, with this language's types and with the branches behind switches pruned."""

import operator
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from numba.core import errors, ir, ssa, types
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler import run_frontend
from numba.core.typeinfer import TypeInferer
from numba.core.typing import signature

from routewarp.kernels.language.machine_code.types import Known, Type, common_type, is_tuple, type_of_constant

# The type that a call gives, or None if these arguments do not suit it.
Resolve = Callable[[Any, tuple[Type, ...], tuple[str, ...]], Type | None]
CONSTANTS = ir.Const, ir.Global, ir.FreeVar


class Typed(NamedTuple):
    blocks: dict[int, Any]  # In static single assignment form, and in an order in which values precede their uses.
    types: dict[str, Type]
    result: Type


def attribute_type(kind: Type, name: str) -> Type | None:
    if isinstance(kind, Known):
        return type_of_constant(getattr(kind.value, name))
    return kind[kind.fields.index(name)] if name in getattr(kind, "fields", ()) else None


class _Context:
    """What numba's inference asks of a typing context."""

    def __init__(self, resolve: Resolve) -> None:
        self._resolve = resolve

    def resolve_value_type(self, value: Any) -> Type:
        return Known(value)

    def resolve_function_type(self, function: Any, kinds: tuple, keywords: dict) -> Any:
        kinds = (*kinds, *keywords.values())
        result = self._resolve(getattr(function, "value", function), kinds, tuple(keywords))
        return None if result is None else signature(result, *kinds)

    def resolve_getattr(self, kind: Type, name: str) -> Type | None:
        return attribute_type(kind, name)

    def resolve_static_getitem(self, value: Type, index: int) -> Any:
        return signature(value[index], value) if is_tuple(value) else None

    def resolve_setitem(self, *kinds: Type) -> Any:
        return self.resolve_function_type(operator.setitem, kinds, {})

    def unify_pairs(self, first: Type, second: Type) -> Type | None:
        return common_type(first, second)

    def unify_types(self, first: Type, *others: Type) -> Type | None:
        for other in others:
            first = first and common_type(first, other)
        return first

    def can_convert(self, source: Type, target: Type) -> bool | None:
        return common_type(source, target) == target or None

    def explain_function_type(self, function: Any) -> str:
        return "Kernels take only formulas and the primitives of kernels.language."


class _Inferer(TypeInferer):
    """Constants get no literal types, for which each formula would be typed again and again."""

    def typeof_const(self, instruction: Any, target: Any, constant: Any) -> None:
        self.add_type(target.name, type_of_constant(constant), loc=instruction.loc)

    def typeof_global(self, instruction: Any, target: Any, variable: Any) -> None:
        self.typeof_const(instruction, target, variable.value)


def _known_type(value: Any, known: dict[str, Type], arguments: tuple[Type, ...]) -> Type | None:
    """Of an argument, of a field of one, or of a test of a switch. Constants count as known values here."""
    if isinstance(value, ir.Arg):
        return arguments[value.index]
    if isinstance(value, CONSTANTS):
        return Known(value.value) if not isinstance(value.value, tuple) else None
    if isinstance(value, ir.Var):
        return known.get(value.name)
    if value.op == "getattr" and value.value.name in known:
        return attribute_type(known[value.value.name], value.attr)
    if value.op == "call" and known.get(value.func.name) == Known(bool):
        return known.get(value.args[0].name)
    return None


def _fold(blocks: dict[int, Any], arguments: tuple[Type, ...]) -> dict[int, Any]:
    """Decide the branches on switches, and mark constant indices. Returns the blocks that can still be reached."""
    assignments = [each for label in sorted(blocks) for each in blocks[label].find_insts(ir.Assign)]
    times_assigned, known = Counter(each.target.name for each in assignments), dict[str, Type]()
    for each in assignments:
        value = each.value
        if times_assigned[each.target.name] == 1 and (kind := _known_type(value, known, arguments)) is not None:
            known[each.target.name] = kind
        elif getattr(value, "op", None) == "getitem" and isinstance(index := known.get(value.index.name), Known):
            each.value = ir.Expr.static_getitem(value.value, index.value, value.index, value.loc)
    for block in blocks.values():
        last = block.terminator
        if isinstance(last, ir.Branch) and isinstance(switch := known.get(last.cond.name), Known):
            block.body[-1] = ir.Jump(last.truebr if switch.value else last.falsebr, last.loc)
    return {label: blocks[label] for label in compute_cfg_from_blocks(blocks).nodes()}


def infer(function: Callable, arguments: tuple[Type, ...], resolve: Resolve) -> Typed:
    body = run_frontend(function)
    body.blocks = _fold(body.blocks, arguments)
    body = ssa.reconstruct_ssa(body)
    order = compute_cfg_from_blocks(body.blocks).topo_order()
    body.blocks = {label: body.blocks[label] for label in order}
    inferer = _Inferer(_Context(resolve), body, errors.WarningsFixer(errors.NumbaWarning))
    for index, (name, kind) in enumerate(zip(body.arg_names, arguments, strict=True)):
        inferer.seed_argument(name, index, kind)
    inferer.build_constraint()
    inferer.propagate()
    found, result, _ = inferer.unify()
    return Typed(body.blocks, found, types.unliteral(result))
