"""A broken rule, as data and as a sentence."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Fault(NamedTuple):
    """`stop` counts from the route's start, which is 0, to its end. A fault of no one route has neither."""

    rule: str
    route: int | None  # an index into the plan's routes
    stop: int | None
    node: int | None
    amount: float  # by how much, in the rule's own unit; 1 for a rule that is only kept or broken
    item: int | None  # which of the capacities or of the vehicle's breaks
    message: str


class Breaches(NamedTuple):
    """Where a plan breaks one rule. Words take long, so they are made only when they are asked for."""

    rule: str
    rows: np.ndarray  # of the trace
    words: Callable[[int], str]  # for one of those rows
    amounts: np.ndarray | float = 1.0
    unit: np.ndarray | float = 1.0  # the amount that counts 1 towards the plan's infeasibility
    item: int | None = None

    def infeasibility(self) -> float:
        return float(np.broadcast_to(np.divide(self.amounts, self.unit), self.rows.shape).sum())
