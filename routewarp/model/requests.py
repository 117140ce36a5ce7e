"""Requests: what a plan serves or leaves out as one. That is an order, a shipment's two rows, or a group."""

from collections.abc import Sequence

import numpy as np

from routewarp.model.validation import read_only


class Requests:
    """Every array is by row, and each row of a request has the whole request's values."""

    def __init__(
        self, depots: int, origin: np.ndarray, group: Sequence[str], prize: np.ndarray, priority: np.ndarray
    ) -> None:
        rows, targets = np.arange(len(origin)), np.flatnonzero(origin)
        self.partner = rows.copy()  # a shipment's other row; else the row itself
        self.partner[targets], self.partner[origin[targets]] = origin[targets], targets
        self.shipped = self.partner != rows

        self.lead = np.where(origin > 0, origin, rows)  # stands for the request: its pickup, or its group's first row
        first: dict[str, int] = {}
        for row, name in enumerate(group) if any(group) else ():
            if name:
                self.lead[row] = first.setdefault(name, row)
        self.grouped = (np.bincount(self.lead)[self.lead] > 1) & ~self.shipped  # one of several alternatives

        has_prize = self._joined(np.isfinite(prize)) > 0
        self.prize = self._joined(np.where(np.isfinite(prize), prize, 0))  # what leaving it out adds to the cost
        # What leaving it out adds to a plan's loss. One step of priority outweighs all rows.
        weight = self._joined(priority).astype(np.int64) * (len(rows) - depots + 1) + 1 + self.shipped
        self.loss = np.where(has_prize | (rows < depots), 0, weight)
        self.optional = (has_prize | priority.any()) & (rows >= depots)  # a plan may leave it out without saying so
        for array in vars(self).values():
            read_only(array)

    def any_row(self, flags: np.ndarray) -> np.ndarray:
        """Whether the flag is set for any row of the request."""
        return np.bincount(self.lead, flags, len(self.lead))[self.lead] > 0

    def total(self, values: np.ndarray, rows: Sequence[int]) -> float:
        """The sum over the requests that those rows belong to."""
        return values[np.unique(self.lead[list(rows)])].sum().item()

    def _joined(self, values: np.ndarray) -> np.ndarray:
        """The sum of a shipment's two values, and the greatest of a group's."""
        joined = np.where(self.shipped, values.astype(float) + values[self.partner], values)
        members = np.flatnonzero(self.grouped)
        np.maximum.at(joined, self.lead[members], joined[members])
        return joined[self.lead]
