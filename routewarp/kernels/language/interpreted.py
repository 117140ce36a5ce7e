"""A table and a team for running programs as plain Python: in the CUDA simulator, or for one small job on the host."""

from collections.abc import Callable
from typing import cast

import numpy as np

from routewarp.kernels.language.lanes import Team


class CheckedTable:
    """Stricter than a device: a cell outside the table, or a value outside 32 bits, raises."""

    def __init__(self, cells: np.ndarray) -> None:
        self._cells = cells

    def layer(self, number: int) -> "CheckedTable":
        return CheckedTable(self._cells[number:])

    def _checked(self, cell: tuple[int, int]) -> tuple[int, int, int]:
        if min(cell) < 0:
            raise IndexError(cell)
        return 0, *cell

    def __getitem__(self, cell: tuple[int, int]) -> int:
        return self._cells.item(self._checked(cell))

    def __setitem__(self, cell: tuple[int, int], value: int) -> None:
        self._cells[self._checked(cell)] = value


class _OneLane(Team):
    def sync(self) -> None:
        pass

    def reduce(self, combine: Callable[[int, int], int], value: int) -> int:
        return value


ONE_LANE = cast(Team, _OneLane(number=0, thread=0, threads=1, width=1))
