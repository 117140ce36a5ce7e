"""Route assembly, the first half of the RARI crossover (Algorithm 3, lines 1 to 6)."""

import numpy as np

from routewarp.engine.engine import Routes


def assemble_routes(first: Routes, second: Routes, most: int, rng: np.random.Generator) -> Routes:
    """Random routes from each parent in turn, until neither has one that shares no customer with those taken."""
    parents = [iter([routes[k] for k in rng.permutation(len(routes))]) for routes in (first, second)]
    child: Routes = []
    served: set[int] = set()
    while parents and len(child) < most:
        parent = parents.pop(0)
        if route := next(filter(served.isdisjoint, parent), None):
            child.append(route)
            served.update(route)
            parents.append(parent)
    return child
