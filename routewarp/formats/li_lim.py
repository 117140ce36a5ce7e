"""The pickup-and-delivery layout of Li and Lim (2001).

It has the vehicles, their capacity and their speed; and then for the depot and each stop its id, x, y, demand, window,
service time, and the ids of its pickup and of its delivery.
"""

import numpy as np

from routewarp.formats.numbers import Block
from routewarp.formats.pairs import shipments
from routewarp.model.limits import check_size
from routewarp.model.problem import Problem

HEAD, WIDTH = 3, 9


def fits(values: np.ndarray) -> bool:
    """Whether the numbers are such a file's, however its lines are wrapped."""
    rows, rest = divmod(len(values) - HEAD, WIDTH)
    return rows > 1 and not rest and np.array_equal(values[HEAD::WIDTH], range(rows))


def loads(text: str) -> Problem:
    head, block = Block("the Li and Lim file", text, 1).after(HEAD)
    vehicles, capacity, speed = head.values
    if not (vehicles >= 1 and vehicles.is_integer()):
        raise head.error(f"the first number is the count of vehicles, and cannot be {vehicles:g}", 0)
    check_size(len(block.values) // WIDTH - 1)
    table = block.table(WIDTH, first_id=0)
    goods = shipments(block, table, table[:, 3])
    return Problem(
        capacity=capacity,
        vehicles=int(vehicles),
        speed=speed or 1,  # Some of the published files have 0.
        coordinates=table[:, 1:3],
        windows=table[:, 4:6],
        service=table[:, 6],
        delivery=goods["delivery"],
        origin=np.maximum(goods["origin"], 0),
        objective="vehicles",
    )
