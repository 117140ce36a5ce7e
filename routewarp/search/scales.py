"""Magnitudes taken from the instance, so that one set of settings serves problems in any units."""

import numpy as np

from routewarp.engine.engine import Engine
from routewarp.engine.prices import with_fleet_prices
from routewarp.search.solution import Solution

OUTLIER = 100  # Medians. Such an arc stands for a missing road, or leads to a place far from all others.
DEAR_ARCS = 4  # For each node.


def typical_arc(engine: Engine, solution: Solution) -> float:
    """The mean cost of an arc between two stops. Depot arcs, which can be far longer, count only if alone."""
    costs, inner = engine.arcs_of(solution.routes)
    for chosen in inner & (costs < engine.fixed.usual_cost), costs < engine.fixed.usual_cost:
        if costs[chosen].sum() > 0:
            usual = costs[chosen][costs[chosen] <= OUTLIER * np.median(costs[chosen][costs[chosen] > 0])]
            return float(usual.mean())
    return engine.fixed.usual_cost / 2 if engine.fixed.usual_cost < np.inf else _any_arc(engine)


def _any_arc(engine: Engine) -> float:
    """The median arc from the depot, for a solution that has none to go by."""
    costs = engine.problem.arc_cost(0, engine.fixed.sites)
    costs = costs[(costs > 0) & np.isfinite(costs)]
    return float(np.median(costs)) if len(costs) else 1.0


def typical_weights(engine: Engine, arc: float) -> np.ndarray:
    """For time warp and then each capacity: an arc's cost for a stop's worth of time, or for a node's load."""
    problem = engine.problem
    customers = np.array(problem.customers)
    drives = problem.duration(0, customers)
    drives = drives[drives < engine.fixed.usual_time]
    stop_time = problem.service[customers].mean() + (np.median(drives) / 4 if len(drives) else 0)
    loads = np.maximum(problem.delivery, problem.pickup).sum(axis=0) / engine.count
    amounts = np.r_[stop_time, loads]
    return arc / np.where(amounts > 0, amounts, 1)


def is_dear(engine: Engine, price: float, arc: float) -> bool:
    """Whether a vehicle at this price outweighs all the driving of a plan, so that vehicles in effect come first."""
    return price > DEAR_ARCS * engine.count * arc


def most_vehicles(engine: Engine, used: int, more: int, arc: float) -> int:
    """The fleet of a search with penalties: up to `more` vehicles beyond those used, but no dear one."""
    problem = engine.problem
    if problem.objective == "vehicles" or is_dear(engine, engine.fleet_cost(1), arc):
        return used
    if is_dear(engine, problem.extra_vehicle_cost or 0, arc):
        more = min(more, max((problem.vehicles or 0) - used, 0))
    return min(used + more, engine.fleet_limit)


def routes_for_placing(engine: Engine, solution: Solution) -> int:
    """Enough to place the absent nodes. In a fleet, one may push a whole route out into many smaller vehicles."""
    routes, more = len(solution.routes), len(solution.absent)
    if engine.fixed.has_fleet:
        more += routes + max(map(len, solution.routes), default=0)
    return min(max(engine.fleet_limit, routes), routes + more)


def vehicle_price(engine: Engine) -> float | None:
    """For a search with penalties; None is the objective's own price.

    Where vehicles come first the fleet is capped instead, since a price that high would buy any violation.
    """
    return 0 if engine.problem.objective == "vehicles" else None


def without_dear_vehicles(engine: Engine, prices: np.ndarray, arc: float) -> np.ndarray:
    """A row of prices for a search with penalties, whose fleet is capped by `most_vehicles`."""
    problem = engine.problem
    if is_dear(engine, engine.fleet_cost(1), arc):
        prices = with_fleet_prices(prices, vehicle=0)
    if is_dear(engine, problem.extra_vehicle_cost or 0, arc):
        prices = with_fleet_prices(prices, extra_vehicle=0)
    return prices
