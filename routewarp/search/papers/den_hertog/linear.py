"""A mixed-integer linear model, built from whole arrays of variables and constraints."""

from typing import Any

import numpy as np

# Which of the new constraints each entry is in, its variable, and its factor. The three broadcast.
Term = tuple[Any, Any, Any]


class Linear:
    def __init__(self) -> None:
        self.columns = self._rows = 0
        self._variables: list[np.ndarray] = []
        self._limits: list[np.ndarray] = []
        self._entries: list[list[np.ndarray]] = []

    def variables(self, count: int, least: Any = 0, most: Any = np.inf, whole: bool = False) -> np.ndarray:
        """The numbers of that many new ones."""
        self._variables.append(np.array([np.broadcast_to(field, count) for field in (least, most, whole)], float))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def require(self, count: int, *terms: Term, least: Any = -np.inf, most: Any = np.inf) -> None:
        """That many constraints: least <= the sum of the terms <= most."""
        for row, variable, factor in terms:
            self._entries.append([np.ravel(each) for each in np.broadcast_arrays(row + self._rows, variable, factor)])
        self._limits.append(np.array([np.broadcast_to(limit, count) for limit in (least, most)], float))
        self._rows += count

    def arrays(self) -> dict[str, np.ndarray]:
        """The matrix is in compressed rows, with the factors of a repeated entry added up."""
        row, variable, factor = map(np.concatenate, zip(*self._entries, strict=True))
        cells, cell_of = np.unique(row * self.columns + variable, return_inverse=True)
        factors = np.bincount(cell_of, factor)
        row, variable = np.divmod(cells[factors != 0], self.columns)
        least, most, whole = np.hstack(self._variables)
        row_least, row_most = np.hstack(self._limits)
        return {
            "least": least,
            "most": most,
            "whole": whole.astype(np.int32),
            "row_least": row_least,
            "row_most": row_most,
            "starts": np.searchsorted(row, np.arange(self._rows)).astype(np.int32),
            "variables": variable.astype(np.int32),
            "factors": factors[factors != 0],
        }
