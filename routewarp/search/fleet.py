"""Fleet reduction: empty a route, then ruin and recreate until its nodes have all found a place.

Every rule is hard, so the price is on those left out, and it grows with each step that they stay out. The absence
counters are from Christiaens and Vanden Berghe (2020).
"""

import numpy as np

from routewarp.evaluator.engine import Engine
from routewarp.model.problem import Problem

DEAR_VEHICLE = 3  # Arcs. A cheaper vehicle is dropped by the search's own steps.


def fewest_possible(engine: Engine) -> int:
    """A lower bound from the loads."""
    problem = engine.problem
    if problem.reloads:
        return 1
    loads = np.maximum(problem.delivery.sum(axis=0), problem.pickup.sum(axis=0))
    return max(int(np.ceil((loads / problem.capacity).max() - 1e-9)), 1)


def fleet_matters(problem: Problem, used: int, arc: float) -> bool:
    """Whether one vehicle less is worth a search of its own."""
    return (
        problem.objective == "vehicles" or problem.fleet_cost(used) - problem.fleet_cost(used - 1) > DEAR_VEHICLE * arc
    )
