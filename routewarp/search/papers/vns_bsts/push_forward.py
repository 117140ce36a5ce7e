"""The push-forward insertion heuristic (Solomon 1987), with the load checked on every leg."""

import numpy as np

from routewarp.engine.engine import Routes
from routewarp.engine.move_tables import best_places
from routewarp.engine.workspace import Workspace
from routewarp.search.construction import repair
from routewarp.search.run import Run
from routewarp.search.solution import Solution


def push_forward(run: Run) -> Solution:
    """One route at a time: it starts with the farthest customer, and takes the cheapest insertion while any fits."""
    workspace, waiting, first = Workspace(run.engine, 1, 1), np.array(run.nodes), np.zeros(1, int)
    routes: Routes = [[]]
    while len(waiting) and not run.spent():
        route = routes[-1]
        workspace.put(first, [[route]])
        places = best_places(workspace, waiting[None], hard=True)
        change = places.change[0, :, 0]
        if np.isfinite(change).any():
            chosen = change.argmin() if route else np.where(np.isfinite(change), change, -np.inf).argmax()
            route.insert(places.position[0, chosen, 0], int(waiting[chosen]))
            waiting = np.delete(waiting, chosen)
        elif route:
            routes.append([])
        else:
            break  # The others can be reached only by way of other customers.
    return repair(run, routes)
