"""Small problems that stand for the kinds for which kernels are compiled."""

from itertools import product

import numpy as np

from routewarp.model.problem import Problem


def sample_problem(capacities: int = 1, timed: bool = True, reloads: bool = False) -> Problem:
    """Asymmetric, with loads and windows that both bind."""
    rng, customers = np.random.default_rng(0), 7
    opens = rng.integers(0, 60, customers)
    delivery, pickup = np.pad(rng.integers(1, 8, (2, customers, capacities)), ((0, 0), (1, 0), (0, 0)))
    return Problem(
        capacity=[14] * capacities,
        delivery=delivery,
        pickup=pickup,
        distances=rng.uniform(5, 30, (customers + 1, customers + 1)),
        windows=np.vstack([[0, 200], np.c_[opens, opens + 35]]) if timed else None,
        service=3,
        reloads=reloads,
    )


def usual_problems() -> list[Problem]:
    """One or two capacities, with and without windows, and with and without reloads or batches."""
    return [sample_problem(*kind) for kind in product((1, 2), (True, False), (False, True))]
