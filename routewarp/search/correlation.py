"""How well one customer could follow another: equation 6 of Liu, Tang and Yao (2021). The lower, the better."""

import numpy as np

from routewarp.model.problem import Problem

LATENESS_PENALTY = 10.0  # The paper's.
FAR = 1e18  # Stands in for a missing road.
SAMPLED_NODES = 1000


def sampled_arcs(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The ends of all arcs that exist; in a large problem, of those among evenly spaced nodes."""
    nodes = np.arange(0, problem.num_customers + 1, 1 + problem.num_customers // (SAMPLED_NODES + 1))
    exists = np.isfinite(problem.distance(nodes[:, None], nodes) + problem.duration(nodes[:, None], nodes))
    origins, targets = np.nonzero(exists & (nodes[:, None] != nodes))
    return nodes[origins], nodes[targets]


class Correlation:
    def __init__(self, problem: Problem, lateness_penalty: float = LATENESS_PENALTY) -> None:
        arcs = sampled_arcs(problem)
        self._problem, self._lateness_penalty = problem, lateness_penalty
        self._speed = problem.distance(*arcs).sum() / (problem.duration(*arcs).sum() or 1) or 1

    def between(self, origin: int | np.ndarray, target: int | np.ndarray) -> np.ndarray:
        """The distance, plus the least waiting and the least lateness of going straight there, as distances."""
        problem = self._problem
        opens, closes = problem.windows[:, 0], problem.latest_start
        gap = problem.service[origin] + np.minimum(problem.duration(origin, target), FAR)
        wait = np.maximum(opens[target] - gap - closes[origin], 0)
        lateness = np.maximum(opens[origin] + gap - closes[target], 0)
        distance = np.minimum(problem.distance(origin, target), FAR)
        return distance + self._speed * (wait + self._lateness_penalty * lateness)
