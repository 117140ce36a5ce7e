"""The OR-Library's layout for the instances of Christofides, Mingozzi and Toth (1979).

It has the customers, the capacity, the maximum route time and the drop time; the depot's x and y; and then each
customer's x, y and demand.
"""

import numpy as np

from routewarp.formats.numbers import Block
from routewarp.formats.route_length import limit_length
from routewarp.model.problem import Problem

HEAD = 6  # numbers before the first customer


def count_of_numbers(customers: int) -> int:
    return HEAD + 3 * customers


def loads(text: str) -> Problem:
    block = Block("the OR-Library file", text, 1)
    values, customers = block.values, block.customer_count()
    if len(values) != (expected := count_of_numbers(customers)):
        cause = f"an OR-Library file of {customers} customers has {expected} numbers, but this has {len(values)}"
        raise block.error(cause, _first_fault(block, expected))
    _, capacity, route_time, drop_time, *depot = values[:HEAD]
    rows = values[HEAD:].reshape(-1, 3)
    problem = Problem(
        capacity=capacity,
        coordinates=np.vstack([depot, rows[:, :2]]),
        delivery=np.r_[0, rows[:, 2]],
        service=drop_time,
        objective="distance",
    )
    return limit_length(problem, route_time, "maximum route time", lambda cause: block.error(cause, 2))


def _first_fault(block: Block, expected: int) -> int:
    """The index of a number on the first customer's line that is not x, y and demand, or else of the file's due end."""
    odd_rows = (row for row, width in enumerate(block.widths()[2:]) if width != 3)
    return next((HEAD + 3 * row for row in odd_rows), expected)
