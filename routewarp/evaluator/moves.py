"""Moves as the evaluator hands them out and takes them back."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routewarp.engine.kinds import named
from routewarp.engine.workspace import Workspace
from routewarp.kernels.sweep.selection import CHANGE, FIRST_CUT, KIND, NONE, SECOND_CUT


@dataclass(frozen=True)
class Penalties:
    """Costs for a unit of each violation. Infinity, the default, allows no move that breaks the rule.

    Each is one number or one for each solution; `excess_load` may also be [solution, capacity].
    `vehicle` replaces the objective's price of a vehicle.
    """

    time_warp: ArrayLike = np.inf
    excess_load: ArrayLike = np.inf
    vehicle: float | None = None


class Move(NamedTuple):
    name: str
    i: int
    j: int
    change: float  # Of cost and penalties together.


class Moves:
    """A `Move` for each solution, or None for one that has no allowed move. It is false if none has."""

    def __init__(self, workspace: Workspace, records: np.ndarray) -> None:
        self._workspace, self._version, self._records = workspace, workspace.version, records

    def __len__(self) -> int:
        return len(self._records)

    def __bool__(self) -> bool:
        return bool((self._records[:, KIND] != NONE).any())

    def __getitem__(self, solution: int) -> Move | None:
        record = self._records[solution].tolist()
        if record[KIND] == NONE:
            return None
        change = record[CHANGE] / self._workspace.engine.fixed.cost_scale
        return Move(*named(record[KIND], record[FIRST_CUT], record[SECOND_CUT]), change)

    def __iter__(self) -> Iterator[Move | None]:
        return map(self.__getitem__, range(len(self)))
