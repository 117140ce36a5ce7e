"""Device memory as a kernel sees it: tables of int32 cells, in layers of rows and columns."""

import struct
from typing import Any, Protocol, cast

from routewarp.kernels.language.lanes import Lanes, formula
from routewarp.kernels.language.numbers import int32, int64

CACHE_LINE = 16  # Cells.
LOW_BITS = 30  # Of a value that takes two cells, in the second.


class Table(Protocol):
    """`table[row, column]` is a cell of its first layer. Compiled code checks no bounds."""

    def __getitem__(self, cell: tuple[Lanes, Lanes]) -> Lanes: ...

    def __setitem__(self, cell: tuple[int, Lanes], value: Lanes) -> None: ...


def table_at(address: int, row_cells: int, layer_cells: int) -> Table:
    """A table as compiled code takes it: just its three words of a launch's block of arguments."""
    return cast(Table, struct.pack("3q", address, row_cells, layer_cells))


def layer(table: Table, number: int) -> Table:
    """The table from that layer on."""
    return cast(Any, table).layer(number)


@formula
def prefetch(table: Table, row: int, column: int) -> None:
    """A hint to a CPU that a cell's cache line will be read soon. The cell need not exist."""


@formula
def look_up(table: Table, row: int, column: Lanes, columns: int) -> Lanes:
    """A cell of a padded row that has that many columns. If they are few, a CPU shuffles them and does not gather."""
    return table[row, column]


@formula
def load_int64(table: Table, row: int, column: int) -> int:
    """A total too large for one cell takes two."""
    return (int64(table[row, column]) << LOW_BITS) + table[row, column + 1]


@formula
def store_int64(table: Table, row: int, column: int, value: int) -> None:
    table[row, column] = int32(value >> LOW_BITS)
    table[row, column + 1] = int32(value & ((1 << LOW_BITS) - 1))
