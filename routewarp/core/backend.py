"""What a device must offer: memory, and a way to run a shared program on many items."""

from typing import Any, Protocol

import numpy as np

from routewarp.core.instance import Instance
from routewarp.core.kernel_cache import Compiler, Program
from routewarp.core.lanes import MOST_LANES, Table

Shape = tuple[int, int, int]


def padded(shape: Shape) -> Shape:
    """Room for lanes past the end. Rows are an odd number of cache lines, so that they do not share cache sets."""
    sheets, rows, columns = shape
    return max(sheets, 1), max(rows, 1), (columns + 2 * MOST_LANES + 31) // 32 * 32 + 16


class Buffer(Protocol):
    """int32 cells, [sheet, row, column], that start as zeros. An index is numpy's."""

    @property
    def table(self) -> Table: ...

    def read(self, index: Any = ...) -> np.ndarray: ...

    def write(self, index: Any, values: Any) -> None: ...


class Backend(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def teams(self) -> int:
        """How many items it works on at once, and so how many sheets of scratch a program needs."""

    @property
    def compiler(self) -> Compiler: ...

    def free_bytes(self) -> int: ...

    def allocate(self, shape: Shape, pad: bool = True) -> Buffer:
        """Only a table whose columns are read as lanes needs padding."""

    def launch(self, program: Program, instance: Instance, job: Any, items: range, work: float, teams: int) -> None:
        """`work` is about the number of moves that one item evaluates; `teams` is how many have scratch."""

    def wait(self) -> None: ...
