"""The five neighbourhoods of section 5.2, for a batch of schedules."""

import numpy as np

from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.papers.den_hertog.kernels.trip_moves import (
    BLOCK,
    CHANGE,
    HASH_MASK,
    SegmentExchange,
    TripMoves,
    arc_hash,
    best_trip_move,
    source,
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
    barred = (
        np.zeros((schedules.size, 0), int) if tabu is None else (tabu - plan_hashes(schedules)[:, None]) & HASH_MASK
    )
    ceiling, blocks = 0 if tabu is None else NO_MOVE, workspace.width // BLOCK + 1
    asked = engine.upload(np.column_stack([neighbourhoods, barred])[None])
    best = engine.backend.allocate((schedules.size, blocks, CHANGE + 1), pad=False)
    job = TripMoves(
        workspace.packed, asked.table, best.table, workspace.scratch.table, blocks, barred.shape[1], ceiling
    )
    for chunk in workspace.chunks():
        items = range(chunk.start * blocks, chunk.stop * blocks)
        engine.launch(best_trip_move, job, items, MOVE_WORK * BLOCK * engine.count, workspace.teams)
    moves = best.read()
    moves = moves[schedules.each, moves[..., CHANGE].argmin(axis=1)]
    shifts = SegmentExchange(*moves.T[:CHANGE, :, None])  # All zero, and so no change, where there is no move.
    schedules.edit(schedules.rows[schedules.each[:, None], source(shifts, schedules.positions)])
    return moves[:, CHANGE] < ceiling
