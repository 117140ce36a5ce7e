"""What a device must offer: memory, and a way to run a program on many items."""

from typing import Any, Protocol

import numpy as np

from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.compiler import Compiler
from routewarp.kernels.language.lanes import MOST_LANES, Program
from routewarp.kernels.language.tables import Table

Shape = tuple[int, int, int]


def padded(shape: Shape) -> Shape:
    """Room for lanes past the end. Rows are an odd number of cache lines, so that they do not share cache sets."""
    layers, rows, columns = shape
    return max(layers, 1), max(rows, 1), (columns + 2 * MOST_LANES + 31) // 32 * 32 + 16


class Buffer(Protocol):
    """int32 cells, [layer, row, column], that start as zeros. An index is numpy's."""

    @property
    def table(self) -> Table: ...

    def read(self, index: Any = ...) -> np.ndarray: ...

    def write(self, index: Any, values: Any) -> None: ...


class Backend(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def teams(self) -> int:
        """The most items that it works on at once, and so how many layers of scratch a program needs."""

    @property
    def compiler(self) -> Compiler: ...

    def clock(self) -> float:
        """Seconds from any origin, less those that went to compiling."""

    def resident(self, program: Program, common: Common) -> int:
        """How many teams of this program it holds at once."""

    def free_bytes(self) -> int: ...

    def allocate(self, shape: Shape, pad: bool = True) -> Buffer:
        """Only a table whose columns are read as lanes needs padding."""

    def launch(self, program: Program, common: Common, job: Any, items: range, work: float, teams: int) -> None:
        """`work` is about the number of moves that one item evaluates; `teams` is how many have scratch."""

    def wait(self) -> None: ...
