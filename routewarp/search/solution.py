"""A solution on the host, between the launches that work on it."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from routewarp.engine.engine import Engine, Routes
from routewarp.model.plan import comparable


class Solution(NamedTuple):
    """Routes that each keep their windows and capacities. Solutions compare by `rank`, and the least is the best."""

    rank: tuple[float, ...]
    cost: float
    routes: Routes
    absent: list[int]


def solution_of(engine: Engine, routes: Routes, absent: Sequence[int] = ()) -> Solution:
    routes = engine.used(routes) if engine.fixed.has_fleet else [route for route in routes if route]
    cost, used = comparable(engine.cost_of(routes)), len(routes)
    merit = (used, cost) if engine.problem.objective == "vehicles" else (cost, used)
    return Solution((max(used - engine.fleet_limit, 0), engine.loss(absent), *merit), cost, routes, list(absent))


def joined(engine: Engine, parts: Iterable[tuple[Routes, list[int]]]) -> Solution:
    """One solution from the routes and the absent nodes of its regions."""
    routes, absent = zip(*parts, strict=True)
    return solution_of(engine, [*chain(*routes)], [*chain(*absent)])


def without_routes(engine: Engine, solution: Solution, kept: int) -> Solution:
    """With only its `kept` routes of the most nodes; the nodes of the others are absent."""
    routes = sorted(solution.routes, key=lambda route: (engine.is_kept(route), len(route)), reverse=True)
    dropped = engine.required(engine.requests_in(chain(*routes[kept:])))
    return solution_of(engine, routes[:kept], solution.absent + dropped)
