"""Regret insertion: the node that would lose most by waiting goes in first, at its cheapest place."""

from collections.abc import Callable

import numpy as np

from routewarp.engine.engine import Engine, bytes_of
from routewarp.engine.workspace import SUMMARY_WORK, Workspace
from routewarp.kernels.sweep.applying import Applying
from routewarp.kernels.sweep.regret import Choosing, Regret, choose_candidate
from routewarp.kernels.sweep.regret_insertion import OPTION_LAYERS, Regretting, insert_pending

WORK_BETWEEN_STOPS = 100_000_000  # Moves, which take a CPU core about a tenth of a second.
SCALAR_WORK = 10  # A place that is priced on its own takes as long as this many moves in vector lanes.


def choose_by_regret(engine: Engine, values: np.ndarray, k: int = 2) -> np.ndarray:
    """Each solution's candidate, or -1, from fixed-point values [solution, candidate, option]."""
    size, candidates, options = values.shape
    pending, priced = engine.upload(np.ones((1, size, candidates), np.int32)), engine.upload(values)
    chosen = engine.backend.allocate((1, 1, size), pad=False)
    job = Choosing(Regret(pending.table, candidates, options, k), priced.table, chosen.table)
    engine.launch(choose_candidate, job, range(size), k * candidates * options, engine.backend.teams)
    return chosen.read((0, 0))


def insert_by_regret(
    workspace: Workspace, pending: list[list[int]], k: int = 2, stop: Callable[[], bool] = lambda: False
) -> list[list[int]]:
    """Insert each solution's pending nodes under the workspace's prices, and return those left with no place.

    The options of a node are its best place in each route, and one empty route while the fleet has one. Routes must
    have no idle reloads: see `Engine.tidy`.
    """
    nodes = np.zeros((workspace.size, max(map(len, pending))), np.int32)
    for row, own in zip(nodes, pending, strict=True):
        row[: len(own)] = own
    engine, candidates = workspace.engine, nodes.shape[1]
    if not candidates:
        return [[] for _ in pending]
    teams = min(workspace.teams, workspace.size)
    shape = (OPTION_LAYERS * teams, candidates, workspace.slots)
    engine.require(bytes_of(shape), f"The places of {candidates:,} customers")
    waiting, options = engine.upload(nodes[None]), engine.backend.allocate(shape, pad=False)
    applying = Applying(workspace.packed, workspace.moves.table, workspace.scratch.table)
    longest = np.count_nonzero(workspace.rows.read(0) > 0, axis=1).max() / workspace.slots + 1
    work = SUMMARY_WORK * workspace.width + candidates * (SCALAR_WORK * longest + k * workspace.slots)
    most = int(np.clip(WORK_BETWEEN_STOPS / (work * workspace.size), 1, candidates))
    regret = Regret(waiting.table, candidates, workspace.slots, k)
    job = Regretting(applying, regret, options.table, engine.fleet_limit, most)
    while nodes.any() and not stop():
        for chunk in workspace.chunks():
            engine.launch(insert_pending, job, chunk, most * work, teams)
        before, nodes = nodes, waiting.read(0)
        workspace.forget(np.flatnonzero((nodes != before).any(axis=1)))
        workspace.version += 1
        if np.count_nonzero(nodes != before, axis=1).max() < most:
            break
    return [row[row > 0].tolist() for row in nodes]
