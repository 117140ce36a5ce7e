"""Shares customers out into full vehicle loads, from the farthest inwards.

Where the depot is far, the cost is nearly all in the number of routes. Annealing cannot gather the room that many
routes each have a little of, so the start must leave none.
"""

import numpy as np

from routewarp.engine.engine import Engine

BAND_ROUTES = 150  # A vehicle is filled from the farthest customers that are left, this many loads of them,
CHOICE = 2  # and among those from the nearest this many loads, and a few.


def _filled(loads: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Of loads in order of preference, [candidate, quantity]: those that fit, then each later one that still does."""
    taken = np.zeros(len(loads), bool)
    taken[: np.count_nonzero((loads.cumsum(axis=0) <= room).all(axis=1))] = True
    room = room - loads[taken].sum(axis=0)
    while (fitting := ~taken & (loads <= room).all(axis=1)).any():
        taken[fitting.argmax()], room = True, room - loads[fitting.argmax()]
    return taken


def vehicle_loads(engine: Engine, nodes: list[int], stops: int) -> np.ndarray:
    """For each node the number of its load, where a route has about that many stops."""
    cost, everyone = engine.problem.arc_cost, np.arange(engine.reload)
    loads, room = np.hstack([*engine.fixed.node_loads()]).astype(np.int64), np.tile(engine.fixed.capacity, 2)
    away, numbers = cost(everyone, 0), np.zeros(engine.reload, int)
    waiting, band = np.array(nodes)[np.argsort(-away[nodes], kind="stable")], np.zeros(0, int)
    while len(band) or len(waiting):
        more = BAND_ROUTES * stops - len(band)
        band, waiting = np.r_[band, waiting[:more]], waiting[more:]
        keys = cost(band[0], band)
        count = min(CHOICE * stops + 8, len(band))
        near = np.flatnonzero(keys <= np.partition(keys, count - 1)[count - 1])
        near = near[np.argsort(keys[near], kind="stable")]
        taken = np.union1d(near[_filled(loads[band[near]], room)], 0)
        numbers[band[taken]] = band[0]
        band = np.delete(band, taken)
    return numbers
