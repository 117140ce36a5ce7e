"""Regret insertion: the node that would lose most by waiting goes in first, at its cheapest place."""

from collections.abc import Callable

import numpy as np

from routewarp.core.moves import INSERT
from routewarp.core.prices import HARD, WARP_WEIGHT
from routewarp.core.selection import NONE
from routewarp.evaluator.tables import best_places
from routewarp.evaluator.workspace import Workspace


def choose_by_regret(costs: np.ndarray, k: int = 2) -> tuple[np.ndarray, np.ndarray]:
    """Each solution's candidate and its cheapest option, from costs [solution, candidate, option]; inf is no option.

    Regret is what the k cheapest options cost above the cheapest, summed, so k=1 is cheapest insertion. Candidates
    with fewer than k options go first, the fewest first. Ties go to the lower cost, and then to the lower index.
    The candidate is -1 where none has an option.
    """
    least = np.sort(costs, axis=2)[..., :k]
    possible = np.isfinite(least)
    options, least = possible.sum(axis=2), np.where(possible, least, 0)
    regret = least.sum(axis=2) - options * least[..., 0]
    candidate = np.lexsort((least[..., 0], -regret, np.where(options > 0, options, k + 1)))[:, 0]
    solutions = np.arange(len(costs))
    return np.where(options[solutions, candidate] > 0, candidate, -1), costs[solutions, candidate].argmin(axis=1)


def insert_by_regret(
    workspace: Workspace, pending: list[list[int]], k: int = 2, stop: Callable[[], bool] = lambda: False
) -> list[list[int]]:
    """Insert each solution's pending nodes under the workspace's prices, and return those left with no place.

    The options of a node are its best place in each route, and one empty route while the fleet has one.
    """
    nodes = np.zeros((workspace.size, max(map(len, pending))), np.int32)
    for row, own in zip(nodes, pending, strict=True):
        row[: len(own)] = own
    hard, solutions = bool((workspace.prices.read(0)[:, WARP_WEIGHT:] >= HARD).any()), np.arange(workspace.size)
    while nodes.any() and not stop():
        places = best_places(workspace, nodes, hard)
        candidate, route = choose_by_regret(places.change, k)
        found = candidate >= 0
        if not found.any():
            break
        cut, node = places.position[solutions, candidate, route], nodes[solutions, candidate]
        workspace.apply(np.column_stack([np.where(found, INSERT, NONE), cut, node])[:, None])
        nodes[solutions[found], candidate[found]] = 0
    return [row[row > 0].tolist() for row in nodes]
