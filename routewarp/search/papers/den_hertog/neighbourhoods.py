"""The five neighbourhoods of section 5.2, for a batch of schedules."""

import numpy as np

from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.papers.den_hertog.kernels.exchanges import SegmentExchange, old_position
from routewarp.search.papers.den_hertog.kernels.trip_moves import (
    CHANGE,
    CUTS_PER_BLOCK,
    HASH_MASK,
    TripMoves,
    arc_hash,
    best_trip_move,
)
from routewarp.search.papers.den_hertog.schedules import Schedules

MOVE_WORK = 8  # One of these moves takes about as long as this many of the sweep's.


def plan_hashes(schedules: Schedules) -> np.ndarray:
    """A hash of each schedule's trips and its number of tours. Which tour has which trip makes no difference."""
    sites = schedules.engine.fixed.sites[schedules.rows]
    return arc_hash(sites[:, :-1], sites[:, 1:]).sum(axis=1) + schedules.tours()


def move_to_best(schedules: Schedules, neighbourhoods: np.ndarray, tabu: np.ndarray | None = None) -> np.ndarray:
    """Take each schedule to its best feasible neighbour in its neighbourhood, 1 to 5 or IDLE. True where it moved.

    With no `tabu`, the neighbour must be an improvement. With it, any will do whose hash is not in the schedule's row.
    """
    engine, workspace = schedules.engine, schedules.workspace
    if tabu is None:
        ceiling, tabu_changes = 0, np.zeros((schedules.size, 0), int)
    else:
        ceiling, tabu_changes = NO_MOVE, (tabu - plan_hashes(schedules)[:, None]) & HASH_MASK
    blocks = workspace.width // CUTS_PER_BLOCK + 1
    requests = engine.upload(np.column_stack([neighbourhoods, tabu_changes])[None])
    best = engine.backend.allocate((schedules.size, blocks, CHANGE + 1), pad=False)
    tables = requests.table, best.table, workspace.scratch.table
    job = TripMoves(workspace.packed, *tables, blocks, tabu_changes.shape[1], ceiling)
    for chunk in workspace.chunks():
        items = range(chunk.start * blocks, chunk.stop * blocks)
        engine.launch(best_trip_move, job, items, MOVE_WORK * CUTS_PER_BLOCK * engine.count, workspace.teams)
    by_block = best.read()
    chosen = by_block[schedules.each, by_block[..., CHANGE].argmin(axis=1)]
    moves = SegmentExchange(*chosen.T[:CHANGE, :, None])  # All zero, and so no change, where there is no move.
    schedules.edit(np.take_along_axis(schedules.rows, old_position(moves, schedules.positions), axis=1))
    return chosen[:, CHANGE] < ceiling
