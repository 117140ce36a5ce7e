"""Regret insertion: the node that would lose most by waiting goes in first, at its cheapest place."""

from collections.abc import Callable

import numpy as np

from routewarp.core.applying import Applying
from routewarp.core.regret_insertion import OPTION_SHEETS, Regretting, insert_pending
from routewarp.evaluator.engine import bytes_of
from routewarp.evaluator.workspace import SUMMARY_WORK, Workspace

WORK_BETWEEN_STOPS = 100_000_000  # Moves, which take a CPU core about a tenth of a second.
SCALAR_WORK = 10  # A place that is priced on its own takes as long as this many moves in vector lanes.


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
    shape = (OPTION_SHEETS * teams, candidates, workspace.slots)
    engine.require(bytes_of(shape), f"The places of {candidates:,} customers")
    waiting, options = engine.upload(nodes[None]), engine.backend.allocate(shape, pad=False)
    applying = Applying(workspace.packed, workspace.moves.table, workspace.scratch.table)
    longest = np.count_nonzero(workspace.rows.read(0) > 0, axis=1).max() / workspace.slots + 1
    work = SUMMARY_WORK * workspace.width + candidates * (SCALAR_WORK * longest + k * workspace.slots)
    most = int(np.clip(WORK_BETWEEN_STOPS / (work * workspace.size), 1, candidates))
    job = Regretting(applying, waiting.table, options.table, candidates, k, engine.fleet_limit, most)
    while nodes.any() and not stop():
        for chunk in workspace.chunks():
            engine.launch(insert_pending, job, chunk, most * work, teams)
        before, nodes = nodes, waiting.read(0)
        workspace.forget(np.flatnonzero((nodes != before).any(axis=1)))
        workspace.version += 1
        if np.count_nonzero(nodes != before, axis=1).max() < most:
            break
    return [row[row > 0].tolist() for row in nodes]
