"""The insertion cost of equations 25 to 27, which SIH and the repair methods share."""

import numpy as np

from routewarp.engine.engine import Engine, bytes_of
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.papers.den_hertog.kernels.trip_places import (
    LONGEST_BLEND,
    NEW_TRIP,
    TripPlaces,
    price_trip_places,
)
from routewarp.search.papers.den_hertog.schedules import Schedules

HOST_COPIES = 4  # Of the table of places.
PLACE_WORK = 4  # A place takes about as long as this many moves.


def _capped(matrix: np.ndarray) -> np.ndarray:
    """A missing road counts as the longest there is. No feasible place uses one."""
    return np.minimum(matrix, matrix.max(where=np.isfinite(matrix), initial=0))


def candidates_of(wanted: np.ndarray) -> np.ndarray:
    """Booleans [schedule, node] as nodes [schedule, candidate], with 0 for none."""
    counts = wanted.sum(axis=1)
    nodes = np.zeros((len(wanted), max(counts.max(), 1)), np.int32)
    nodes[np.arange(nodes.shape[1]) < counts[:, None]] = np.nonzero(wanted)[1]
    return nodes


class Inserter:
    def __init__(self, engine: Engine, alpha: float, schedules: int) -> None:
        problem, sites = engine.problem, engine.fixed.sites
        engine.require(HOST_COPIES * bytes_of((schedules, len(sites), 3 * len(sites))), f"{schedules:,} runs at once")
        self.engine, self.durations = engine, _capped(problem.duration(sites[:, None], sites))
        blend = self.durations
        if problem.durations is not None:  # Otherwise the two are in proportion, and alpha makes no difference.
            blend = alpha * blend + (1 - alpha) * _capped(problem.distance(sites[:, None], sites))
        self._blend = engine.upload(np.rint(blend * (LONGEST_BLEND / (blend.max() or 1)))[None])

    def places(self, schedules: Schedules, nodes: np.ndarray) -> np.ndarray:
        """The values of `kernels/trip_places.py`, [schedule, candidate, cut], for `nodes` [schedule, candidate]."""
        engine, workspace, candidates = self.engine, schedules.workspace, nodes.shape[1]
        cuts = int((schedules.rows >= 0).any(axis=0).sum()) - 1
        wanted, values = engine.upload(nodes[None]), engine.backend.allocate((schedules.size, candidates, cuts))
        job = TripPlaces(workspace.packed, self._blend.table, wanted.table, values.table, candidates, cuts)
        for chunk in workspace.chunks():
            items = range(chunk.start * candidates, chunk.stop * candidates)
            engine.launch(price_trip_places, job, items, PLACE_WORK * cuts, engine.backend.teams)
        return values.read()


def cheapest(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each schedule's candidate and cut."""
    return np.divmod(values.reshape(len(values), -1).argmin(axis=1), values.shape[2])


def preferred(values: np.ndarray) -> np.ndarray:
    """Which places count: a customer gets a new trip only if it fits in none, and a new tour only after that."""
    return (values < NO_MOVE) & (values - NEW_TRIP // 2 < values.min(axis=-1, keepdims=True))


def insert(schedules: Schedules, nodes: np.ndarray, cuts: np.ndarray, values: np.ndarray) -> None:
    """One node in each schedule, at a place of this value. NO_MOVE leaves a schedule as it is."""
    # What goes in is nothing, the node, or the node between two reloads.
    sizes = np.select([values == NO_MOVE, values == NEW_TRIP], [0, 3], 1)[:, None]
    past_cut = schedules.positions - cuts[:, None]
    shifted = schedules.rows[schedules.each[:, None], schedules.positions - (past_cut > sizes) * sizes]
    inserted = np.where(past_cut == (sizes + 1) // 2, nodes[:, None], schedules.engine.reload)
    rows = np.where((past_cut > 0) & (past_cut <= sizes), inserted, shifted)
    if (sizes > 1).any():
        schedules.edit(rows)  # One of the two reloads has nothing to do.
    else:
        schedules.put(rows)
