"""The split-delivery layout of the DIMACS challenge: customers and capacity, the demands, then x and y of each node."""

import numpy as np

from routewarp.formats.numbers import Block
from routewarp.model.problem import Problem


def count_of_numbers(customers: int) -> int:
    return 2 + customers + 2 * (customers + 1)


def loads(text: str) -> Problem:
    block = Block("the split-delivery file", text, 1)
    values, customers = block.values, block.customer_count()
    if len(values) != (expected := count_of_numbers(customers)):
        raise block.error(
            f"a split-delivery file of {customers} customers has {expected} numbers (that count, the capacity, the "
            f"demands, and x and y of the depot and each customer), but this has {len(values)}",
            expected,
        )
    demands, coordinates = np.split(values[2:], [customers])
    return Problem(
        capacity=values[1], delivery=np.r_[0, demands], coordinates=coordinates.reshape(-1, 2), objective="vehicles"
    )
