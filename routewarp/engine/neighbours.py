"""Each node's nearest others, in time that is nearly linear where there are coordinates."""

import numpy as np

from routewarp.engine.fixed_point import FixedPoint
from routewarp.kernels.formulas.instance import MATRIX

NEIGHBOURS = 32
ROWS_AT_ONCE = 256  # Of a matrix, so that no second one is held.


def nearest_sites(fixed: FixedPoint, sites: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    """[site, rank]: indices into `among`. With a matrix it goes by the cheaper direction."""
    count = min(count, len(among))
    if fixed.geometry != MATRIX:
        from scipy.spatial import KDTree

        tree = KDTree(fixed.points.T[among], balanced_tree=False)
        return tree.query(fixed.points.T[sites], count)[1].reshape(len(sites), count)
    costs, found = fixed.site_costs(), []
    for some in np.array_split(sites, 1 + len(sites) // ROWS_AT_ONCE):
        either_way = np.minimum(costs[some], costs[:, some].T) if fixed.two_way else costs[some]
        # With the index in the key there are no ties, which each processor would break in its own way.
        keys = either_way[:, among].astype(np.int64) * len(among) + np.arange(len(among))
        found.append(np.sort(np.partition(keys, count - 1)[:, :count]) % len(among))
    return np.vstack(found)


def nearest_nodes(fixed: FixedPoint) -> np.ndarray:
    """[node, rank]: one node of each of the nearest customers, its own among them."""
    sites, everywhere, depots = fixed.sites, np.arange(len(fixed.problem.windows)), fixed.problem.depots
    nearest = depots + nearest_sites(fixed, everywhere, everywhere[depots:], NEIGHBOURS)[sites]
    if fixed.problem.batches is None:
        return nearest + (1 - depots)
    # Where a customer has several batches, different nodes name different ones.
    first_node = np.searchsorted(sites[: fixed.reload], np.arange(len(everywhere) + 1))
    return first_node[nearest] + np.arange(len(sites))[:, None] % np.maximum(np.diff(first_node), 1)[nearest]
