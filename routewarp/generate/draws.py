"""The random numbers of the generators."""

import numpy as np

from routewarp.model.errors import InputError
from routewarp.model.limits import check_size

SEEDS = range(2**32)


def start_drawing(customers: int, seed: int) -> np.random.RandomState:
    """numpy keeps the stream of `RandomState` the same in every release, which it does not promise for `Generator`."""
    if customers < 0:
        raise InputError(f"the number of customers must not be negative, but is {customers}")
    check_size(customers)
    if not SEEDS.start <= seed < SEEDS.stop:
        raise InputError(f"the seed must be from 0 to {SEEDS[-1]}, not {seed}")
    return np.random.RandomState(seed)
