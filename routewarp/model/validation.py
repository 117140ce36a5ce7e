"""Turns what a caller hands to `Problem` into read-only float64 arrays, or says what is wrong with it."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from routewarp.model.errors import InputError

T = TypeVar("T")
Label = Callable[[int], str]
Windows = tuple[tuple[float, float], ...]


def as_floats(name: str, values: ArrayLike) -> np.ndarray:
    """A read-only array that no one else can change."""
    if isinstance(values, np.ndarray) and values.dtype == float and values.base is None and not values.flags.writeable:
        return values
    try:
        return read_only(np.array(values, dtype=float, order="C"))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers in rows of equal length: {error}") from None


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def shaped(name: str, values: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    array = as_floats(name, values)
    if array.shape == shape[:1] and shape[1:] == (1,):
        array = array[:, None]
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, but must have shape {shape}")
    return array


def require(good: np.ndarray, values: np.ndarray, rule: str, label: Label) -> None:
    """Name the first row for which `good` is false."""
    if not good.all():
        row = int(np.argwhere(~good)[0][0])
        shown = ", ".join(f"{value:g}" for value in np.atleast_1d(values[row]))
        raise InputError(f"{rule}, but {label(row)} has {shown}")


def amounts(name: str, values: ArrayLike | None, shape: tuple[int, ...], label: Label) -> np.ndarray:
    array = shaped(name, np.zeros(shape) if values is None else values, shape)
    require(np.isfinite(array) & (array >= 0), array, f"{name} must be finite and not negative", label)
    return array


def capacities(values: Any, name: str = "capacity", *, may_be_zero: bool = False) -> np.ndarray:
    array = np.atleast_1d(as_floats(name, values))
    if array.ndim != 1 or not array.size or not (np.isfinite(array) & (array >= 0 if may_be_zero else array > 0)).all():
        least = "from 0 on" if may_be_zero else "above 0"
        raise InputError(f"{name} must be a finite number {least}, or a list of them, not {array.tolist()}")
    return array


def window(name: str, values: ArrayLike) -> tuple[float, float]:
    opens, closes = shaped(name, values, (2,)).tolist()
    if not (0 <= opens < math.inf and opens <= closes):
        cause = "ends before it starts" if closes < opens else "must start at a finite time from 0 on, and have an end"
        raise InputError(f"{name}, {opens:g} to {closes:g}, {cause}")
    return opens, closes


def several_windows(name: str, values: ArrayLike) -> Windows:
    """By their opening. One pair will do for a list of one."""
    array = as_floats(name, values)
    return tuple(sorted(window(name, each) for each in np.atleast_2d(array))) if array.size else ()


def names(name: str, values: Any) -> frozenset[str]:
    """One name will do for a list of one."""
    listed = [values] if isinstance(values, str) else list(values) if isinstance(values, Iterable) else [None]
    if not all(isinstance(each, str) for each in listed):
        raise InputError(f"{name} must be a name or a list of names, not {values!r}")
    return frozenset(map(str, filter(None, listed)))


def time_windows(values: ArrayLike | None, size: int, label: Label) -> np.ndarray:
    array = shaped("windows", np.tile([0, np.inf], (size, 1)) if values is None else values, (size, 2))
    opens, closes = array.T
    require(np.isfinite(opens) & (opens >= 0), array, "a window must open at a finite time from 0 on", label)
    require(opens <= closes, array, "a window must not close before it opens", label)
    return array


def points(values: ArrayLike, size: int, geographic: bool, label: Label) -> np.ndarray:
    array = shaped("coordinates", values, (size, 2))
    require(np.isfinite(array), array, "coordinates must be finite", label)
    if geographic:
        require(np.abs(array) <= (90, 180), array, "latitude must be within ±90 and longitude within ±180", label)
    return array


def matrix(name: str, values: ArrayLike, size: int, label: Label) -> np.ndarray:
    array = shaped(name, values, (size, size))
    if array.diagonal().any():
        array = array.copy()
        np.fill_diagonal(array, 0)
    if not array.min() >= 0:  # also true for NaN
        origin, target = np.argwhere(~(array >= 0))[0].tolist()
        raise InputError(
            f"{name} must not be negative or missing (inf means no road), "
            f"but from {label(origin)} to {label(target)} it has {array[origin, target]:g}"
        )
    return read_only(array)


def scalar(name: str, value: Any, *, positive: bool = False) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number) or number < 0 or (positive and number == 0):
        raise InputError(f"{name} must be a finite number {'above 0' if positive else 'from 0 on'}, not {value!r}")
    return number


def count(name: str, value: Any, *, positive: bool = True) -> int:
    number = scalar(name, value, positive=positive)
    if not number.is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}")
    return int(number)


def choice(name: str, value: str, known: Collection[str]) -> str:
    if value not in known:
        raise InputError(f"{name} must be one of {', '.join(known)}, not {value!r}")
    return value


def entries(name: str, values: Collection[Any], size: int) -> tuple[Any, ...]:
    if len(values) != size:
        raise InputError(f"{name} has {len(values)} entries, but must have {size}")
    return tuple(values)


class Rows(NamedTuple):
    """A problem's rows, for the arguments that have an entry for each. A dict of only some rows will do for a list."""

    size: int
    depots: int
    label: Label

    def depot(self, name: str, value: Any) -> int:
        if isinstance(value, bool) or not (isinstance(value, Integral) and 0 <= int(value) < self.depots):
            raise InputError(f"{name} must be a depot's row, from 0 to {self.depots - 1}, not {value!r}")
        return int(value)

    def numbers(self, name: str, values: Any, default: float) -> np.ndarray:
        """One number will do for all customers. None and NaN are the default."""
        array = as_floats(name, self._listed(name, values) if isinstance(values, Mapping) else values)
        if not array.ndim:
            array = np.r_[np.full(self.depots, default), np.full(self.size - self.depots, array)]
        return np.where(np.isnan(shaped(name, array, (self.size,))), default, array)

    def times(self, name: str, values: Any) -> np.ndarray:
        """Amounts that only customers have."""
        if values is None:
            return read_only(np.zeros(self.size))
        array = amounts(name, self.numbers(name, values, 0.0), (self.size,), self.label)
        require(array[: self.depots] == 0, array, f"a depot's {name} must be 0", self.label)
        return array

    def each(self, name: str, values: Any, check: Callable[[str, Any], T], default: T) -> tuple[T, ...]:
        """Entries that only customers have."""
        if values is None:
            return (default,) * self.size
        checked = [
            default if entry is None else check(f"the {name} of {self.label(row)}", entry)
            for row, entry in enumerate(self._listed(name, values))
        ]
        if any(checked[: self.depots]):
            raise InputError(f"a depot's {name} must be empty; the depots are the first rows")
        return tuple(checked)

    def _listed(self, name: str, values: Any) -> tuple[Any, ...]:
        if isinstance(values, str) or not isinstance(values, Collection):
            raise InputError(f"{name} must be a list with an entry for each row, or a dict by row, not {values!r}")
        if not isinstance(values, Mapping):
            return entries(name, values, self.size)
        if strange := [row for row in values if row not in range(self.size)]:
            raise InputError(f"{name} has an entry for row {strange[0]!r}, but the rows are 0 to {self.size - 1}")
        return tuple(values.get(row) for row in range(self.size))
