"""Reads a JSON object key by key. A fault is named by its path, such as `jobs[3].service`."""

import json
from collections.abc import Callable, Collection
from difflib import get_close_matches
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from routewarp.model.errors import InputError

T = TypeVar("T")
Window = tuple[int, int]
LARGEST = 2**32 - 1  # Of a time, an amount or a cost.
LARGEST_ID = 2**64 - 1
ANY_TIME: Window = (0, LARGEST)
LONGEST_SHOWN = 60  # Characters of a value in a message.


class Fields:
    """An object with only `known` keys, or with any if that is None. A `check` raises ValueError with the rule."""

    def __init__(self, value: Any, path: str, known: Collection[str] | None) -> None:
        self.path, self.name = path, path or "the request"
        if not isinstance(value, dict):
            raise InputError(f"{self.name} must be an object, not {shown(value)}")
        self.values: dict[str, Any] = value
        for key in value if known is not None else ():
            if known is not None and key not in known:
                near = get_close_matches(key[:LONGEST_SHOWN].lower(), known, n=1)
                hint = f"did you mean {shown(near[0])}?" if near else f"its keys are {', '.join(known)}"
                raise InputError(f"{self.name} has the key {shown(key)}, which cannot be honoured; {hint}")

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def path_to(self, key: str) -> str:
        name = key if key.isidentifier() and len(key) <= LONGEST_SHOWN else shown(key)
        return f"{self.path}.{name}" if self.path else name

    def need(self, key: str, check: Callable[[Any], T]) -> T:
        if key not in self:
            raise InputError(f"{self.name} lacks the key {shown(key)}")
        try:
            return check(self.values[key])
        except ValueError as error:
            raise InputError(f"{self.path_to(key)} {error}") from None

    def get(self, key: str, check: Callable[[Any], T], default: Any = None) -> T:
        return self.need(key, check) if key in self else default

    def object(self, key: str, known: Collection[str] | None) -> "Fields":
        """Empty if the key is left out."""
        return Fields(self.values.get(key, {}), self.path_to(key), known)

    def objects(self, key: str, known: Collection[str]) -> list["Fields"]:
        path = self.path_to(key)
        return [Fields(each, f"{path}[{index}]", known) for index, each in enumerate(self.get(key, array, []))]


def shown(value: Any) -> str:
    """As JSON, so that it stays one line of plain characters, and short however large it is."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list) and (len(value) > 4 or any(isinstance(each, list | dict) for each in value)):
        return f"an array of {len(value):,}"
    written = json.dumps(value)
    return written if len(written) <= LONGEST_SHOWN else written[:LONGEST_SHOWN] + "..."


def _require(holds: bool, what: str, value: Any) -> None:
    if not holds:
        raise ValueError(f"must be {what}, not {shown(value)}")


def array(value: Any) -> list[Any]:
    _require(isinstance(value, list), "an array", value)
    return value


def flag(value: Any) -> bool:
    _require(value in (True, False), "true or false", value)
    return bool(value)


def text(value: Any) -> str:
    _require(isinstance(value, str), "a string", value)
    return value.encode(errors="replace").decode()  # Half a surrogate pair cannot be written to any file.


def whole(value: Any, most: int = LARGEST) -> int:
    if type(value) is not int or not 0 <= value <= most:
        raise ValueError(f"must be an integer from 0 to {most}, not {shown(value)}")
    return value


def identifier(value: Any) -> int:
    return whole(value, LARGEST_ID)


def wholes(value: Any) -> tuple[int, ...]:
    _require(isinstance(value, list) and _are_whole(value), f"an array of integers from 0 to {LARGEST}", value)
    return tuple(value)


def _are_whole(values: list[Any]) -> bool:
    return not values or (set(map(type, values)) == {int} and min(values) >= 0 and max(values) <= LARGEST)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def number(value: Any) -> float:
    _require(_is_number(value) and value >= 0, "a number from 0 on", value)
    return float(value)


def point(value: Any) -> tuple[float, float]:
    """A third number, such as a height, has no bearing on a route."""
    _require(isinstance(value, list) and len(value) in (2, 3) and all(map(_is_number, value)), "[lon, lat]", value)
    return float(value[0]), float(value[1])


def window(value: Any) -> Window:
    is_pair = isinstance(value, list) and len(value) == 2 and _are_whole(value)
    _require(is_pair, f"[start, end], in whole seconds from 0 to {LARGEST}", value)
    _require(value[0] <= value[1], "a window that ends no earlier than it starts", value)
    return value[0], value[1]


def windows(value: Any) -> tuple[Window, ...]:
    """By their opening."""
    _require(isinstance(value, list) and value != [], "an array of one or more [start, end]", value)
    try:
        found = sorted(map(window, value))
    except ValueError as error:
        raise ValueError(f"has an entry that {error}") from None
    for first, second in pairwise(found):
        if second[0] <= first[1]:
            raise ValueError(f"has windows that overlap: {list(first)} and {list(second)}")
    return tuple(found)


def matrix(value: Any) -> np.ndarray:
    _require(isinstance(value, list) and value != [], "an array of one or more rows", value)
    for index, row in enumerate(value):
        if not isinstance(row, list) or len(row) != len(value):
            raise ValueError(f"must be square, but it has {len(value)} rows and row {index} is {shown(row)}")
        if not _are_whole(row):
            column = next(column for column, entry in enumerate(row) if not _are_whole([entry]))
            raise ValueError(f"must hold integers from 0 to {LARGEST}, but [{index}][{column}] is {shown(row[column])}")
    return np.array(value, np.uint32)
