"""Typed access to the mappings of an experiment's YAML."""

import difflib
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

from routewarp.model.errors import InputError

Check = Callable[[Any], Any]


class Entry:
    def __init__(self, values: Any, where: str, known: Collection[str]) -> None:
        if not isinstance(values, Mapping):
            raise InputError(f"{where} must have keys such as {', '.join(known)}; it is {values!r}")
        for key in values:
            if key not in known:
                nearest = difflib.get_close_matches(str(key), known, 1)
                hint = f"did you mean {nearest[0]}?" if nearest else f"its keys are {', '.join(known)}"
                raise InputError(f"{where} has no key {key}; {hint}")
        self.values, self.where = values, where

    def many(self, key: str, check: Check, default: Any = None) -> list[Any]:
        """A key that takes one value or a list of them."""
        given = self.values.get(key)
        if given == []:
            raise InputError(f"{self.where}: {key} is an empty list")
        return [default if value is None else self._checked(key, check, value) for value in as_list(given)]

    def one(self, key: str, check: Check, default: Any = None) -> Any:
        given = self.values.get(key)
        return default if given is None else self._checked(key, check, given)

    def _checked(self, key: str, check: Check, value: Any) -> Any:
        try:
            return check(value)
        except InputError:
            raise
        except ValueError as wanted:
            raise InputError(f"{self.where}: {key} must be {wanted}, not {value!r}") from None


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _check(holds: Callable[[Any], bool], wanted: str, convert: Check = lambda value: value) -> Check:
    def check(value: Any) -> Any:
        if not holds(value):
            raise ValueError(wanted)
        return convert(value)

    return check


def whole(least: int) -> Check:
    return _check(lambda value: type(value) is int and value >= least, f"a whole number from {least}")


def one_of(choices: Collection[str]) -> Check:
    return _check(lambda value: isinstance(value, str) and value in choices, f"one of {', '.join(choices)}")


text = _check(lambda value: isinstance(value, str), "text")
mapping = _check(lambda value: isinstance(value, Mapping), "a mapping such as {name: value}")
seconds = _check(lambda value: type(value) in (int, float) and 0 <= value < math.inf, "a number of seconds", float)
