"""The few primitives in which kernels are written, with their meaning in plain Python.

A *team* works on one item, such as a solution or a route. On a GPU it is a block of threads with one lane each; on the
CPU it is one thread whose lanes are those of a vector register. So a formula sees `Lanes`, which is one integer or a
vector of them, and uses `where` in place of `if`. The CUDA simulator runs the Python bodies below; `scalars.py` and
`cpu_fallback/vectors.py` give them their machine code.

Every value fits in 32 bits (see `limits.py`), so the width in which a device adds makes no difference.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar, cast

import numpy as np
from numba.extending import register_jitable

Lanes = Any
Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")

CACHE_LINE = 16  # Cells.
MOST_LANES = 32  # Rows are padded by this much, so that the last step of a loop may run past the end.


def formula(function: Function) -> Function:
    """Make a function callable from kernels on both devices. Inlining lets the features a problem lacks fold away."""
    return cast(Function, register_jitable(forceinline=True)(function))


class Team(Protocol):
    @property
    def number(self) -> int:
        """Which sheet of a scratch table is this team's own."""

    @property
    def thread(self) -> int: ...

    @property
    def threads(self) -> int: ...

    @property
    def width(self) -> int:
        """The number of lanes in all of its threads."""


class Table(Protocol):
    """int32 cells in device memory, as `table[row, column]` of its first sheet."""

    def __getitem__(self, cell: tuple[Lanes, Lanes]) -> Lanes: ...

    def __setitem__(self, cell: tuple[int, Lanes], value: Lanes) -> None: ...


class Address(NamedTuple):
    """A `Table` as compiled code sees it. A bare address costs no reference counting and is quick to launch with."""

    start: int
    row_cells: int
    sheet_cells: int


def sheet(table: Table, number: int) -> Table:
    return cast(Any, table).sheet(number)


def lanes(team: Team, first: int) -> Lanes:
    """Consecutive numbers from `first`, one a lane."""
    return first + team.thread


def spread(team: Team, value: Value) -> Value:
    """The same integer, or tuple of them, in every lane."""
    return value


def prefetch(table: Table, row: int, column: int) -> None:
    """A hint that a cell's cache line will be read soon. The cell need not exist."""


def larger(first: Lanes, second: Lanes) -> Lanes:
    return max(first, second)


def smaller(first: Lanes, second: Lanes) -> Lanes:
    return min(first, second)


def where(condition: Lanes, then: Any, otherwise: Any) -> Any:
    return then if condition else otherwise


def weigh(amount: Lanes, weight: int, limit: int) -> Lanes:
    """`amount * weight`, cut to an integer and to `limit`. The weight is the bits of a float32.

    One multiplication with no addition beside it cannot be fused, so it rounds alike on every device.
    """
    return int(min(np.float32(amount) * np.int32(weight).view(np.float32), np.float32(limit)))


def ratio(numerator: int, denominator: int) -> int:
    """Their quotient, as a weight for `weigh`."""
    return int((np.float32(numerator) / np.float32(denominator)).view(np.int32))


def any_lane(condition: Lanes) -> bool:
    """Whether it holds in a lane of this thread."""
    return bool(condition)


def least_lane(values: Lanes) -> int:
    """The least value in this thread's lanes."""
    return int(values)


def lanewise(function: Callable[..., int], context: tuple, first: Lanes, second: Lanes) -> Lanes:
    """Call a scalar `function(*context, first, second)` for each lane."""
    return function(*context, first, second)


def for_each(items: tuple, function: Callable[..., Any], *arguments: Any) -> Any:
    """The tuple of `function(k, *arguments)` for each index k of `items`, unrolled when compiled."""
    return tuple(function(k, *arguments) for k in range(len(items)))


def sync(team: Team) -> None:
    """Wait for the team's other threads, and see what they wrote."""
    cast(Any, team).sync()


def team_least(team: Team, key: int) -> int:
    """The least of each thread's 64-bit key, in all of them."""
    return cast(Any, team).least(key)
