"""Turns what a caller hands to `Problem` into read-only float64 arrays, or says what is wrong with it."""

import math
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routewarp.model.errors import InputError

Label = Callable[[int], str]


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


def capacities(values: ArrayLike) -> np.ndarray:
    array = np.atleast_1d(as_floats("capacity", values))
    if array.ndim != 1 or not array.size or not (np.isfinite(array) & (array > 0)).all():
        raise InputError(f"capacity must be a finite number above 0, or a list of them, not {array.tolist()}")
    return array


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


def count(name: str, value: Any) -> int:
    number = scalar(name, value, positive=True)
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
