"""Equation 11, which both tabu searches use: a move that does not improve pays for how often it has been made."""

import numpy as np


def surcharge(largest_alpha: float, cost: np.ndarray, iterations: int, rng: np.random.Generator) -> np.ndarray:
    """For each earlier use, a move pays alpha * f / iterations, where f is the solution's cost."""
    return largest_alpha * rng.random() * cost / iterations
