"""A launch's arguments as one block of 8-byte words, laid out by the annotations of their named tuples.

A `bool` takes no word. It is a *switch*: with the lengths of tuples, it is part of the *kind* that a kernel is compiled
for, and code behind a switch that is off is never compiled.
"""

import struct
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, get_args, get_origin, get_type_hints

from routewarp.kernels.language.lanes import Program
from routewarp.kernels.language.numbers import Int64
from routewarp.kernels.language.tables import Table

_PACKERS: dict[Any, Callable[[Any], bytes]] = {
    int: struct.Struct("i4x").pack,
    Int64: struct.Struct("q").pack,
    bool: lambda _: b"",
    Table: bytes,
}


def fields_of(named_tuple: type) -> list[Any]:
    return list(get_type_hints(named_tuple, include_extras=True).values())


def job_class(program: Program) -> type:
    return fields_of(program)[2]  # type: ignore[arg-type]


@cache
def _packer(annotation: Any) -> Callable[[Any], bytes]:
    """It raises for a number that does not fit."""
    if annotation in _PACKERS:
        return _PACKERS[annotation]
    if get_origin(annotation) is tuple:
        pack_one = _packer(get_args(annotation)[0])
        return lambda values: b"".join(map(pack_one, values))
    packers = [_packer(field) for field in fields_of(annotation)]
    return lambda values: b"".join([each(value) for each, value in zip(packers, values, strict=True)])


def pack(named_tuple: Any) -> bytes:
    annotation: Any = type(named_tuple)
    return _packer(annotation)(named_tuple)


def kind_of(value: Any) -> Any:
    """Its switches and the lengths of its tuples."""
    if isinstance(value, tuple):
        return tuple(map(kind_of, value))
    return value if isinstance(value, bool) else None


class Common:
    """The argument that all launches on one problem have in common. It is packed once."""

    def __init__(self, value: Any) -> None:
        self.value, self.kind = value, repr(kind_of(value))
        self._last: tuple[Any, bytes] = None, b""

    @cached_property
    def _block(self) -> bytes:
        return pack(self.value)

    def block_with(self, job: Any) -> bytes:
        """A job that is launched again and again is packed once too."""
        if self._last[0] is not job:
            self._last = job, self._block + pack(job)
        return self._last[1]
