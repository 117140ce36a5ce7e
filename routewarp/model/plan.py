"""A plan: routes, and what the checker says of them."""

import math
import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, compress

import numpy as np

from routewarp.model import checker
from routewarp.model.coverage import Coverage
from routewarp.model.days import Day, Stop, days, time_costs
from routewarp.model.errors import InputError
from routewarp.model.faults import Fault
from routewarp.model.immutable import Immutable
from routewarp.model.problem import Problem
from routewarp.model.times import Times
from routewarp.model.trace import Cuts, RouteBatches, Routes, Trace

__all__ = ["Plan", "Stop"]


def comparable(cost: float) -> float:
    """To 7 decimals and at least 10 digits, so that the order of a sum cannot break a tie between two plans."""
    return round(cost, 9 - math.floor(math.log10(cost)) if 0 < cost < 100 else 7)


class Plan(Immutable):
    """Routes for a problem, judged in float64.

    `routes` holds rows of the problem: customers, and a depot for a reload there. Empty routes and trips are dropped.
    `drivers` gives each route's vehicle, by its name or its number from 0. Without it, route k is vehicle k's.
    `batches`, for a problem that has them, gives each stop's indices into `problem.batches`; without it each stop
    serves its whole customer. Stops in a row at one customer are then merged into one.
    `unserved` lists the customers that are knowingly left out, wholly or in part. Optional ones need not be listed.
    `cuts` is for readers of plan files: stated amounts that whole batches cannot make, which are violations.
    """

    def __init__(
        self,
        problem: Problem,
        routes: Iterable[Iterable[int]],
        batches: Sequence[Sequence[Sequence[int]]] | None = None,
        unserved: Iterable[int] = (),
        *,
        drivers: Iterable[int | str] | None = None,
        cuts: Cuts | None = None,
    ) -> None:
        self.problem = problem
        self.cuts = cuts or {}
        try:
            numbered = [list(map(operator.index, route)) for route in routes]
        except TypeError:
            raise InputError("routes must be lists of whole customer numbers") from None
        _check_range(problem, list(chain.from_iterable(numbered)), lowest=0)
        used = [bool(route) and max(route) >= problem.depots for route in numbered]
        self.drivers = _drivers(problem, drivers, used)
        self.routes, self.batches = _tidy(
            problem, numbered, _stop_batches(problem, numbered, batches), used, self.drivers
        )

        self._trace = trace = Trace(problem, self.routes, self.drivers, self.batches, self.cuts)
        self._times = Times(trace)
        listed = list(map(operator.index, unserved))
        _check_range(problem, listed, lowest=problem.depots)
        self._coverage = Coverage(trace, listed, self.cuts)
        self.unserved = self._coverage.unserved
        self.vehicles = len(self.routes)
        self.distance = float(trace.distance.sum())
        self.travel_time = float(trace.duration.sum())
        self.cost = self._cost()

        infeasibility = checker.infeasibility(trace, self._times, self._coverage)
        self.feasible = infeasibility == 0
        loss, cost = problem.requests.total(problem.requests.loss, self.unserved), comparable(self.cost)
        merit = (self.vehicles, cost) if problem.objective == "vehicles" else (cost, self.vehicles)
        self.rank: tuple[float, ...] = (infeasibility, loss, *merit)
        self._freeze()

    def _cost(self) -> float:
        problem, trace = self.problem, self._trace
        fleet = sum(profile.vehicle_cost * count for profile, count in Counter(trace.profiles).items())
        cost = float(trace.price.sum()) + (fleet + problem.extra_cost(self.vehicles))
        prizes = problem.requests.total(problem.requests.prize, self.unserved)
        return cost + float(time_costs(trace, self._times).sum()) + prizes

    @cached_property
    def faults(self) -> list[Fault]:
        """Each broken rule, with its place and its amount."""
        return checker.faults(self._trace, self._times, self._coverage)

    @cached_property
    def violations(self) -> list[str]:
        """One sentence for each broken rule."""
        return [fault.message for fault in self.faults]

    @cached_property
    def days(self) -> list[Day]:
        """For each route: its vehicle, its stops, its breaks and its totals."""
        return days(self._trace, self._times)

    @cached_property
    def schedule(self) -> list[list[Stop]]:
        """Each route's stops, with the depots at which it starts and ends."""
        return [day.stops[day.kind.start is None : len(day.stops) - (day.kind.end is None)] for day in self.days]

    def __repr__(self) -> str:
        return (
            f"<Plan: {self.vehicles} vehicles, cost {self.cost:.2f}, {'feasible' if self.feasible else 'infeasible'}>"
        )


def _check_range(problem: Problem, nodes: list[int], lowest: int) -> None:
    last = len(problem.windows) - 1
    for node in (min(nodes), max(nodes)) if nodes else ():
        if not lowest <= node <= last:
            raise InputError(f"the plan has customer {node}, but the problem's are {problem.depots} to {last}")


def _drivers(problem: Problem, given: Iterable[int | str] | None, used: list[bool]) -> list[int]:
    """Of the routes that are used. Vehicles that nothing tells apart are numbered without gaps."""
    roster = problem.roster
    if given is None:
        return list(compress(range(len(used)), used) if problem.vehicles_differ else range(sum(used)))
    given = list(given)
    if len(given) != len(used):
        raise InputError(f"the plan has {len(used)} routes, but {len(given)} drivers")
    drivers = [roster.number(vehicle, beyond=True) for vehicle in compress(given, used)]
    for driver, routes in Counter(drivers).most_common(1):
        if routes > 1:
            raise InputError(f"{roster.describe(driver)} has {routes} routes, but a vehicle drives one")
    return drivers


def _stop_batches(
    problem: Problem, routes: Routes, batches: Sequence[Sequence[Sequence[int]]] | None
) -> RouteBatches | None:
    if problem.batches is None:
        if batches is not None:
            raise InputError("the plan names batches, but the problem has none")
        return None
    first = np.searchsorted(problem.batches.customer, np.arange(len(problem.windows) + 1)).tolist()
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


def _tidy(
    problem: Problem, routes: Routes, batches: RouteBatches | None, used: list[bool], drivers: list[int]
) -> tuple[Routes, RouteBatches | None]:
    """Drop empty trips and routes, and make one stop of a customer's batches in a row."""
    routes = list(compress(routes, used))
    if batches is None:
        return [
            _merged(problem, driver, route, [()] * len(route))[0] if min(route) < problem.depots else route
            for driver, route in zip(drivers, routes, strict=True)
        ], None
    merged = [_merged(problem, *each) for each in zip(drivers, routes, compress(batches, used), strict=True)]
    return [route for route, _ in merged], [served for _, served in merged]


def _merged(
    problem: Problem, driver: int, route: list[int], served: list[tuple[int, ...]]
) -> tuple[list[int], list[tuple[int, ...]]]:
    profile, split = problem.profile(driver), problem.batches is not None
    start, end = (-1 if depot is None else depot for depot in (profile.start, profile.end))
    nodes: list[int] = [start]
    stops: list[tuple[int, ...]] = [()]
    for node, stop in zip([*route, end], [*served, ()], strict=True):
        if node == nodes[-1] and (split or node < problem.depots):
            stops[-1] += stop
        else:
            nodes.append(node)
            stops.append(stop)
    return nodes[1:-1], stops[1:-1]
