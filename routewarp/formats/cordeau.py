"""Cordeau's layout for several depots, with or without windows.

It has the type, the vehicles at each depot, the customers and the depots; for each depot the longest day, or 0, and
the capacity; and a row for each customer and then each depot. A row has the id, x, y, the service time, the demand,
how often it is visited, a count of the depots that may serve it and their codes, and under type 6 the window.
"""

import numpy as np

from routewarp.formats.numbers import Block
from routewarp.model.errors import InputError
from routewarp.model.limits import check_size
from routewarp.model.problem import Problem
from routewarp.model.vehicle import Vehicle

HEAD = 4
BEFORE_CODES = 7  # numbers of a row
WINDOW_WIDTHS = {2: 0, 6: 2}  # by type


def fits(block: Block) -> bool:
    """Whether the numbers are such a file's, however its lines are wrapped."""
    try:
        _rows(block)
    except InputError:
        return False
    return True


def loads(text: str) -> Problem:
    block = Block("the Cordeau file", text, 1)
    rows = _rows(block)
    vehicles, _, depots = map(int, block.values[1:HEAD])
    table = np.roll(rows, depots, axis=0)
    limits = block.values[HEAD : HEAD + 2 * depots].reshape(-1, 2).tolist()
    fleet = [
        Vehicle("", vehicles, capacity=capacity, start=depot, max_duration=longest_day or None)
        for depot, (longest_day, capacity) in enumerate(limits)
    ]
    return Problem(
        depots=depots,
        fleet=fleet,
        coordinates=table[:, :2],
        service=table[:, 2],
        delivery=table[:, 3],
        windows=table[:, 4:] if table.shape[1] > 4 else None,
        objective="distance",
    )


def _rows(block: Block) -> np.ndarray:
    """x, y, the service time, the demand and any window, for the customers and then the depots."""
    values = block.values.tolist()
    if len(values) < HEAD or not all(each >= 0 and each.is_integer() for each in values[:HEAD]) or 0 in values[1:HEAD]:
        raise block.error("the first line must have the type, and the counts of vehicles, customers and depots", 0)
    kind, _, customers, depots = map(int, values[:HEAD])
    if kind not in WINDOW_WIDTHS:
        raise block.error(f"Cordeau's type {kind} is not supported; 2 and 6, which have several depots, are", 0)
    check_size(customers)
    rows, at = [], HEAD + 2 * depots
    for node in range(1, customers + depots + 1):
        if at + BEFORE_CODES > len(values) or values[at] != node:
            raise block.error(f"the row of node {node} is missing, or the one before it has a wrong count", at)
        visits, codes = values[at + BEFORE_CODES - 2 : at + BEFORE_CODES]
        if visits > 1 or codes not in (0, depots):
            raise block.error(f"node {node} must be visited once, from any of the {depots} depots", at)
        window = at + BEFORE_CODES + int(codes)
        rows.append(values[at + 1 : at + 5] + values[window : window + WINDOW_WIDTHS[kind]])
        at = window + WINDOW_WIDTHS[kind]
    if at != len(values):
        cause = "the last row is cut short" if at > len(values) else "there are more rows than the first line says"
        raise block.error(cause, at)
    return np.array(rows)
