"""Survival by cost and diversity, after the biased fitness of Vidal et al. (2012)."""

import numpy as np

from routewarp.engine.engine import Engine, Routes, row_of
from routewarp.search.solution import Solution

ELITE_SHARE = 0.35  # So many of the best survive however alike they are.
WIDEST = 256  # Diversity is quadratic. A larger population needs less care for it, and survives by cost alone.
NEIGHBOURS = 3  # Diversity is the distance to this many of the most similar others.


def successors(engine: Engine, routes: Routes) -> np.ndarray:
    """The site that follows each node."""
    row, following = np.array(row_of(routes, 0)), np.zeros_like(engine.fixed.sites)
    following[row[:-1]] = engine.fixed.sites[row[1:]]
    return following[1 : engine.reload]


def _distances(engine: Engine, solutions: list[Solution]) -> np.ndarray:
    """How many of one solution's arcs the other lacks, in either direction."""
    after = np.array([successors(engine, each.routes) for each in solutions])
    before = np.array([successors(engine, [route[::-1] for route in each.routes]) for each in solutions])
    lacking = np.array([((mine != after) & (mine != before)).sum(axis=1) for mine in after])
    return np.where(np.eye(len(solutions), dtype=bool), np.inf, lacking + lacking.T)


def survivors(engine: Engine, solutions: list[Solution], size: int) -> list[Solution]:
    """At most `size` of them with no two the same, the fittest first."""
    solutions = sorted({each.rank: each for each in reversed(solutions)}.values())
    if size > WIDEST:
        return solutions[:size]
    distances, alive = _distances(engine, solutions), np.arange(len(solutions))
    while True:
        nearest = np.sort(distances[np.ix_(alive, alive)], axis=1)[:, : min(NEIGHBOURS, len(alive) - 1)]
        by_diversity = np.argsort(np.argsort(-nearest.sum(axis=1), kind="stable"))
        fitness = np.arange(len(alive)) + (1 - ELITE_SHARE * size / max(len(alive), size)) * by_diversity
        fitness[0] = -1
        order = np.argsort(fitness, kind="stable")
        if len(alive) <= size:
            return [solutions[k] for k in alive[order]]
        # One at a time, since each removal makes its neighbours more diverse; a large surplus goes in steps.
        alive = np.sort(alive[order[: -1 - (len(alive) - size) // 8]])
