"""The push-forward insertion heuristic (Solomon 1987), with the load checked on every leg."""

import numpy as np

from routewarp.engine.engine import Routes, weight_bits
from routewarp.engine.workspace import Workspace
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.construction import repair
from routewarp.search.papers.vns_bsts.kernels.insertion_cost import (
    CUSTOMER,
    CUT,
    PLACE_COLUMNS,
    VALUE,
    OpenRoute,
    price_push_forward,
)
from routewarp.search.run import Run
from routewarp.search.solution import Solution

PLACE_WORK = 6  # A place takes about as long as this many moves.


def best_places(
    workspace: Workspace, route: list[int], waiting: np.ndarray, push_weight: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each waiting customer's least detour plus weighted push, in fixed point or NO_MOVE, and where that is."""
    engine = workspace.engine
    workspace.put(np.arange(1), [[route]])
    places = engine.backend.allocate((1, len(waiting), PLACE_COLUMNS), pad=False)
    places.write((0, slice(None), CUSTOMER), waiting)
    weight = int(weight_bits(push_weight * engine.fixed.cost_scale / engine.fixed.time_scale))
    job, work = OpenRoute(workspace.packed, places.table, weight), PLACE_WORK * (len(route) + 1)
    for _ in workspace.chunks():
        engine.launch(price_push_forward, job, range(len(waiting)), work, engine.backend.teams)
    found = places.read(0)
    return found[:, VALUE], found[:, CUT]


def push_forward(run: Run, push_weight: float) -> Solution:
    """One route at a time: it starts with the farthest customer, and takes the cheapest insertion while any fits."""
    workspace, waiting = Workspace(run.engine, 1, 1), np.array(run.nodes)
    routes: Routes = [[]]
    while len(waiting) and not run.spent():
        route = routes[-1]
        values, cuts = best_places(workspace, route, waiting, push_weight if route else 0)
        fits = values < NO_MOVE
        if fits.any():
            chosen = values.argmin() if route else np.where(fits, values, -1).argmax()
            route.insert(cuts[chosen], int(waiting[chosen]))
            waiting = np.delete(waiting, chosen)
        elif route:
            routes.append([])
        else:
            break  # The others can be reached only by way of other customers.
    return repair(run, routes)
