"""Routes by the savings method, among near neighbours only, as Accorsi and Vigo (2024) start from."""

import numpy as np

from routewarp.engine.engine import Engine, Routes, split_row
from routewarp.engine.neighbours import NEIGHBOURS, nearest_sites
from routewarp.kernels.annealing import savings
from routewarp.kernels.annealing.savings import Saving, join_by_savings
from routewarp.kernels.formulas.summaries import piece_rows

MOST_PASSES = 5  # Each looks again among the ends that are left, which lie further apart.
IN_LOAD = 4  # Ends on either side, in the order of their loads, that are tried however far off they are.


def _best_first(engine: Engine, nodes: np.ndarray, nearest: np.ndarray, loads: np.ndarray) -> np.ndarray:
    """[tail or head, pair], by what it saves to drive from one to the other and not by way of the depot."""
    cost, everyone = engine.problem.arc_cost, np.arange(engine.reload)
    tails, heads = np.repeat(nodes, nearest.shape[1]), nearest.ravel()
    with np.errstate(invalid="ignore"):  # Where roads are missing.
        saved = cost(everyone, 0)[tails] + cost(0, everyone)[heads] - cost(tails, heads)
    order = np.flatnonzero((saved >= 0) & (tails != heads) & (loads[tails] == loads[heads]))
    order = order[np.argsort(-saved[order], kind="stable")]
    return np.array([tails[order], heads[order]])


def savings_routes(engine: Engine, nodes: list[int], loads: np.ndarray) -> Routes:
    """Without reloads or batches. Only nodes with the same entry of `loads` are joined.

    A node that cannot be served alone may be left on a route of its own.
    """
    ends = engine.backend.allocate((1, savings.SUMMARY + piece_rows(engine.instance), engine.reload + 1), pad=False)
    row, loose = engine.backend.allocate((1, 1, 2 * engine.reload), pad=False), np.array(nodes)
    ends.write((0, savings.OTHER_END, loose), loose)
    ends.write((0, savings.IS_FIRST), 1)
    nearest = engine.nearest[loose]
    for _ in range(MOST_PASSES):
        pairs = _best_first(engine, loose, nearest, loads)
        uploaded = engine.upload(pairs[None])
        job = Saving(ends.table, uploaded.table, row.table, pairs.shape[1], int(engine.fixed.is_reversible))
        engine.launch(join_by_savings, job, range(1), pairs.size, 1)
        loose = np.flatnonzero(ends.read((0, savings.OTHER_END)))
        loose = loose[np.argsort(loads[loose], kind="stable")]
        alongside = (np.arange(len(loose))[:, None] + np.arange(-IN_LOAD, IN_LOAD + 1)) % len(loose)
        nearest = loose[np.c_[nearest_sites(engine.fixed, loose, loose, NEIGHBOURS), alongside]]
    found = row.read((0, 0))
    return split_row(np.append(0, found[: found.argmin()]))[0]
