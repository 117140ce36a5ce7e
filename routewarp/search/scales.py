"""Magnitudes taken from the instance, so that one set of settings serves problems in any units."""

import numpy as np

from routewarp.engine.engine import Engine, row_of
from routewarp.search.solution import Solution

OUTLIER = 100  # Medians. Such an arc stands for a missing road, or leads to a place far from all others.


def typical_arc(engine: Engine, solution: Solution) -> float:
    """The mean cost of an arc between two stops. Depot arcs, which can be far longer, count only if alone."""
    sites = engine.fixed.sites[row_of(solution.routes, 0)]
    costs = engine.problem.arc_cost(sites[:-1], sites[1:])
    moving = (sites[:-1] != sites[1:]) & np.isfinite(costs)
    for chosen in moving & (sites[:-1] > 0) & (sites[1:] > 0), moving:
        if costs[chosen].sum() > 0:
            usual = costs[chosen][costs[chosen] <= OUTLIER * np.median(costs[chosen][costs[chosen] > 0])]
            return float(usual.mean())
    return 1.0


def typical_weights(engine: Engine, arc: float) -> np.ndarray:
    """For time warp and then each capacity: an arc's cost for a stop's worth of time, or for a node's load."""
    problem = engine.problem
    customers = np.arange(1, problem.num_customers + 1)
    drives = problem.duration(0, customers)
    stop_time = problem.service[1:].mean() + np.median(np.where(np.isfinite(drives), drives, 0)) / 4
    loads = np.maximum(problem.delivery, problem.pickup).sum(axis=0) / engine.count
    amounts = np.r_[stop_time, loads]
    return arc / np.where(amounts > 0, amounts, 1)


def vehicle_price(engine: Engine) -> float | None:
    """For a search with penalties; None is the objective's own price.

    Where vehicles come first the fleet is capped instead, since a price that high would buy any violation.
    """
    return 0 if engine.problem.objective == "vehicles" else None
