"""The types of a kernel's values, and which one two of them meet in."""

from functools import cache
from typing import Any, get_args, get_origin

from numba.core import types
from numba.core.types import boolean, float32, int32, int64

from routewarp.kernels.language.arguments import fields_of
from routewarp.kernels.language.numbers import Int64
from routewarp.kernels.language.tables import Table

Type = Any
SCALARS = boolean, int32, int64, float32  # Of two, the later is their common type.


class Known(types.Type):
    """A value that is known when compiling, and takes no register: a switch, a function, a class or a module."""

    def __init__(self, value: Any) -> None:
        self.value = value
        super().__init__(f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', value)}")


class Vector(types.Type):
    """A scalar in each of a CPU's lanes."""

    def __init__(self, element: Type) -> None:
        self.element = element
        super().__init__(f"lanes of {element}")


class Iterator(types.Type):
    def __init__(self, source: Type) -> None:
        self.source = source
        super().__init__(f"iterator of {source}")


table = types.Type("table")
span = types.Type("range")
run = types.Type("run")  # Consecutive numbers in a CPU's lanes, held as the first. As a column, it is one load.


def is_tuple(kind: Type) -> bool:
    return isinstance(kind, types.BaseTuple)


def tuple_like(kind: Type, fields: list[Type]) -> Type:
    return types.BaseTuple.from_types(fields, getattr(kind, "instance_class", None))


def in_lanes(kind: Type) -> bool:
    return kind is run or isinstance(kind, Vector)


def element_of(kind: Type) -> Type | None:
    """The scalar in each lane of a number; None for what is no number."""
    if isinstance(kind, Known):
        return boolean if isinstance(kind.value, bool) else None
    return int32 if kind is run else kind.element if isinstance(kind, Vector) else kind if kind in SCALARS else None


def shaped_like(kind: Type, element: Type) -> Type:
    return Vector(element) if in_lanes(kind) else element


def spread_type(kind: Type) -> Type:
    if is_tuple(kind):
        return tuple_like(kind, [spread_type(field) for field in kind])
    element = element_of(kind)
    return kind if element is None else Vector(element)


@cache
def common_number(*kinds: Type) -> Type | None:
    elements = [element_of(kind) for kind in kinds]
    if None in elements:
        return None
    widest = max(elements, key=SCALARS.index)
    return Vector(widest) if any(map(in_lanes, kinds)) else widest


@cache
def common_type(first: Type, second: Type) -> Type | None:
    """Of a variable that may hold either."""
    if first == second:
        return first
    if not (is_tuple(first) and is_tuple(second)):
        return common_number(first, second)
    fields = list(map(common_type, first, second))
    return tuple_like(first, fields) if len(first) == len(second) and None not in fields else None


def type_of_constant(value: Any) -> Type:
    if isinstance(value, tuple):
        return tuple_like(None, [type_of_constant(each) for each in value])
    if type(value) is int:
        return int32 if -(1 << 31) <= value < 1 << 31 else int64
    return {bool: boolean, float: float32, type(None): types.none}.get(type(value)) or Known(value)


def type_of_argument(annotation: Any, example: Any = None) -> Type:
    """A switch and the length of a tuple come from the example. A job has neither, and needs none."""
    if annotation is bool:
        return Known(example)
    if found := {int: int32, Int64: int64, Table: table}.get(annotation):
        return found
    if get_origin(annotation) is tuple:
        return types.UniTuple(type_of_argument(get_args(annotation)[0]), len(example))
    fields = [type_of_argument(field, example and example[k]) for k, field in enumerate(fields_of(annotation))]
    return types.BaseTuple.from_types(fields, annotation)


def words_in(kind: Type) -> int:
    """How many of a launch's block of arguments it takes."""
    if is_tuple(kind):
        return sum(map(words_in, kind))
    return 0 if isinstance(kind, Known) else 3 if kind is table else 1
