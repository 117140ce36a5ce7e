"""From the stops that a plan file lists to a judged `Plan`."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from routewarp.formats.matching import deal
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.limits import MAX_CUSTOMERS, TOLERANCE
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.starting import drivers_for

ENTRIES_A_BATCH = 5  # Alone on a route, a batch has that route, its start, the stop and its end. One is to spare.


class Visit(NamedTuple):
    """A stop as a file states it."""

    node: int
    amounts: Sequence[float] | None = None  # delivered, then picked up, for each capacity; None is the whole order
    batches: Sequence[int] | None = None  # counted within the customer's own batches


def assemble(
    problem: Problem, routes: list[list[Visit]], vehicles: Sequence[str], unserved: Iterable[int], as_start: bool
) -> Plan:
    """Amounts that whole batches cannot make are violations. A start plan leaves such customers out instead.

    `vehicles` has the name that the file gives each route's vehicle.
    """
    used = [any(visit.node >= problem.depots for visit in route) for route in routes]
    found = drivers_for(problem, list(compress(vehicles, used)), as_start)
    drivers = [driver for driver in found if driver is not None]
    pairs = zip(compress(routes, used), found, strict=True)
    routes = [_merge_repeats(problem, route) for route, driver in pairs if driver is not None]
    visits: dict[int, list[Visit]] = defaultdict(list)
    for route in routes:
        for visit in route:
            if visit.node >= problem.depots:
                visits[visit.node].append(visit)

    served, cuts = {}, {}
    for customer, stops in visits.items():
        batches = _batches_served(problem, customer, stops)
        if batches is None and as_start and len(stops) == 1:  # the order has changed since
            batches = [_all_batches(problem, customer)]
        if batches is None:
            cuts[customer] = [
                (delivery, pickup) for delivery, pickup in (np.split(_amounts(problem, s), 2) for s in stops)
            ]
        served[customer] = iter(batches or [()] * len(stops))

    if as_start:
        routes = [[visit for visit in route if visit.node not in cuts] for route in routes]
        unserved, cuts = (), {}
        routes = [_from_first_to_last_customer(problem, route) for route in routes]
    nodes = [[visit.node for visit in route] for route in routes]
    stop_batches = [[next(served[node]) if node in served else () for node in route] for route in nodes]
    return Plan(problem, nodes, None if problem.batches is None else stop_batches, unserved, drivers=drivers, cuts=cuts)


def check_length(problem: Problem, entries: int) -> None:
    """Refuse a plan with more routes, stops or lines than any could need. A start plan may be of a larger problem."""
    batches = 0 if problem.batches is None else len(problem.batches.delivery)
    limit = ENTRIES_A_BATCH * max(MAX_CUSTOMERS, batches)
    if entries > limit:
        raise InputError(f"has more than the limit of {limit:,} stops or lines")


def strangers(names: Sequence[str], as_start: bool) -> None:
    """A plan names customers that the problem lacks: an error, unless the plan is only a start."""
    if names:
        listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
        if not as_start:
            raise InputError(f"the plan has customers that the problem lacks: {listed}")
        warnings.warn(f"left out of the start plan, as the problem lacks them: {listed}", InputWarning, stacklevel=2)


def is_whole_order(problem: Problem, customer: int, amounts: np.ndarray) -> bool:
    return _same(amounts, _amounts(problem, Visit(customer)))


def _amounts(problem: Problem, visit: Visit) -> np.ndarray:
    if visit.amounts is None:
        return np.concatenate([problem.delivery[visit.node], problem.pickup[visit.node]])
    return np.array(visit.amounts, dtype=float)


def _all_batches(problem: Problem, customer: int) -> Sequence[int]:
    return () if problem.batches is None else problem.batches.of(customer)


def _from_first_to_last_customer(problem: Problem, route: list[Visit]) -> list[Visit]:
    """The vehicle of a start plan may have been given other depots since."""
    visits = [position for position, visit in enumerate(route) if visit.node >= problem.depots]
    return route[visits[0] : visits[-1] + 1] if visits else []


def _merge_repeats(problem: Problem, route: list[Visit]) -> list[Visit]:
    """Batches of one customer in a row are one stop."""
    merged: list[Visit] = []
    for visit in route:
        if problem.batches is not None and merged and merged[-1].node == visit.node:
            visit = Visit(visit.node, (_amounts(problem, merged.pop()) + _amounts(problem, visit)).tolist())
        merged.append(visit)
    return merged


def _batches_served(problem: Problem, customer: int, stops: list[Visit]) -> list[Sequence[int]] | None:
    own = _all_batches(problem, customer)
    if all(stop.amounts is None for stop in stops):
        return [own] * len(stops)
    stated = np.array([_amounts(problem, stop) for stop in stops])
    if is_whole_order(problem, customer, stated):
        return [own] * len(stops)
    if problem.batches is None:
        return None
    loads = np.hstack([problem.batches.delivery[own], problem.batches.pickup[own]])
    dealt: list[list[int]] | None = [list(stop.batches or ()) for stop in stops]
    if not _makes(loads, dealt or [], stated):
        try:
            dealt = deal(loads, stated)
        except InputError as error:
            raise InputError(f"{problem.describe(customer)} {error}") from None
    return None if dealt is None else [[own[index] for index in stop] for stop in dealt]


def _makes(loads: np.ndarray, named: list[list[int]], stated: np.ndarray) -> bool:
    """Whether the batches that the file names are the customer's, and sum to the amounts that it states."""
    if not all(0 <= index < len(loads) for stop in named for index in stop):
        return False
    return _same(np.array([loads[stop].sum(axis=0) for stop in named]), stated)


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(np.abs(first - second).max() <= TOLERANCE)
