"""A plan: routes, and what the checker says of them."""

import math
import operator
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routewarp.model.checker import Verdict
from routewarp.model.errors import InputError
from routewarp.model.immutable import Immutable
from routewarp.model.problem import Problem
from routewarp.model.trace import Cuts, RouteBatches, Routes, drive


class Stop(NamedTuple):
    """Loads have one entry for each capacity. At the depot, `delivery` is unloaded and `pickup` is loaded."""

    node: int
    arrival: float
    start: float
    departure: float
    delivery: np.ndarray
    pickup: np.ndarray
    load: np.ndarray  # after the stop
    distance: float  # driven since the route began


def comparable(cost: float) -> float:
    """To 7 decimals and at least 10 digits, so that the order of a sum cannot break a tie between two plans."""
    return round(cost, 9 - math.floor(math.log10(cost)) if 0 < cost < 100 else 7)


class Plan(Immutable):
    """Routes for a problem, judged in float64.

    `routes` holds customer numbers, and 0 for a reload. Empty routes and empty trips are dropped.
    `batches`, for a problem that has them, gives each stop's indices into `problem.batches`; without it each stop
    serves its whole customer. Stops in a row at one customer are then merged into one.
    `unserved` lists the customers that are knowingly left out, wholly or in part.
    `cuts` is for readers of plan files: stated amounts that whole batches cannot make, which are violations.
    """

    def __init__(
        self,
        problem: Problem,
        routes: Iterable[Iterable[int]],
        batches: Sequence[Sequence[Sequence[int]]] | None = None,
        unserved: Iterable[int] = (),
        *,
        cuts: Cuts | None = None,
    ) -> None:
        self.problem = problem
        self.cuts = cuts or {}
        try:
            numbered = [_nodes(problem, route, lowest=0) for route in routes]
        except TypeError:
            raise InputError("routes must be lists of whole customer numbers") from None
        self.routes, self.batches = _tidy(numbered, _stop_batches(problem, numbered, batches))

        self._trace = trace = drive(problem, self.routes, self.batches, self.cuts)
        self._verdict = Verdict(problem, trace, self.batches, set(_nodes(problem, unserved, lowest=1)), self.cuts)
        self.unserved = self._verdict.unserved
        self.vehicles = len(self.routes)
        self.distance = float(trace.distance.sum())
        self.travel_time = float(trace.duration.sum())
        self.cost = float(problem.arc_cost(trace.previous, trace.node).sum()) + problem.fleet_cost(self.vehicles)

        infeasibility = self._verdict.infeasibility()
        self.feasible = infeasibility == 0
        cost = comparable(self.cost)
        merit = (self.vehicles, cost) if problem.objective == "vehicles" else (cost, self.vehicles)
        self.rank: tuple[float, ...] = (infeasibility, len(self.unserved), *merit)
        self._freeze()

    @cached_property
    def violations(self) -> list[str]:
        """One sentence for each broken rule."""
        return self._verdict.messages()

    @cached_property
    def schedule(self) -> list[list[Stop]]:
        """Each route's stops, from the depot to the depot, with every service as early as it can be."""
        trace, routes = self._trace, []
        for first, end in pairwise(trace.bounds.tolist()):
            scalars = (
                column[first:end].tolist() for column in (trace.node, trace.arrival, trace.start, trace.departure)
            )
            loads = (column[first:end].copy() for column in (trace.delivery, trace.pickup, trace.load))
            driven = np.cumsum(trace.distance[first:end]).tolist()
            routes.append(list(map(Stop._make, zip(*scalars, *loads, driven, strict=True))))
        return routes

    def __repr__(self) -> str:
        return (
            f"<Plan: {self.vehicles} vehicles, cost {self.cost:.2f}, {'feasible' if self.feasible else 'infeasible'}>"
        )


def _nodes(problem: Problem, values: Iterable[int], lowest: int) -> list[int]:
    nodes = list(map(operator.index, values))
    for node in (min(nodes), max(nodes)) if nodes else ():
        if not lowest <= node <= problem.num_customers:
            raise InputError(f"the plan has customer {node}, but the problem's are 1 to {problem.num_customers}")
    return nodes


def _stop_batches(
    problem: Problem, routes: Routes, batches: Sequence[Sequence[Sequence[int]]] | None
) -> RouteBatches | None:
    if problem.batches is None:
        if batches is not None:
            raise InputError("the plan names batches, but the problem has none")
        return None
    first = np.searchsorted(problem.batches.customer, np.arange(problem.num_customers + 2)).tolist()
    if batches is None:
        return [[tuple(range(first[node], first[node + 1])) for node in route] for route in routes]
    if list(map(len, batches)) != list(map(len, routes)):
        raise InputError("a plan's batches must have one entry for each stop of each route")
    stops = [[tuple(map(int, stop)) for stop in route] for route in batches]
    for route, served in zip(routes, stops, strict=True):
        for node, stop in zip(route, served, strict=True):
            if stop and not first[node] <= min(stop) <= max(stop) < first[node + 1]:
                raise InputError(f"a stop at {problem.describe(node)} serves batches {stop}, which are not all its own")
    return stops


def _tidy(routes: Routes, batches: RouteBatches | None) -> tuple[Routes, RouteBatches | None]:
    """Drop empty trips and routes, and make one stop of a customer's batches in a row."""
    if batches is None:
        return [
            _merged(route, [()] * len(route), False)[0] if 0 in route else route for route in routes if any(route)
        ], None
    merged = [_merged(route, served, True) for route, served in zip(routes, batches, strict=True) if any(route)]
    return [route for route, _ in merged], [served for _, served in merged]


def _merged(route: list[int], served: list[tuple[int, ...]], split: bool) -> tuple[list[int], list[tuple[int, ...]]]:
    nodes: list[int] = [0]
    stops: list[tuple[int, ...]] = [()]
    for node, stop in zip([*route, 0], [*served, ()], strict=True):
        if node == nodes[-1] and (split or node == 0):
            stops[-1] += stop
        else:
            nodes.append(node)
            stops.append(stop)
    return nodes[1:-1], stops[1:-1]
