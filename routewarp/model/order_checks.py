"""The rules on who serves an order, and in which sequence: skills, pins, shipments and backhauls."""

from collections.abc import Callable, Iterator

import numpy as np

from routewarp.model.faults import Breaches
from routewarp.model.times import Times
from routewarp.model.trace import Trace
from routewarp.model.wording import pinned_to


def skills(trace: Trace, _: Times) -> Iterator[Breaches]:
    problem = trace.problem
    has = [problem.kind(driver).skills for driver in trace.drivers]

    def words(row: int) -> str:
        lacking = sorted(problem.skills[trace.node[row]].difference(has[trace.route[row]]))
        return f"{problem.describe(trace.node[row])} needs {' and '.join(lacking)}, which this vehicle lacks"

    yield Breaches("skills", _visits(trace, lambda route, node: not problem.skills[node].issubset(has[route])), words)


def pins(trace: Trace, _: Times) -> Iterator[Breaches]:
    problem = trace.problem
    names = [{problem.kind(each).name, problem.roster.name(each)} for each in trace.drivers]

    def is_barred(route: int, node: int) -> bool:
        return bool(problem.pin[node]) and problem.pin[node].isdisjoint(names[route])

    def words(row: int) -> str:
        return f"{problem.describe(trace.node[row])} is pinned to {pinned_to(problem, trace.node[row])}"

    yield Breaches("pin", _visits(trace, is_barred), words)


def _visits(trace: Trace, is_faulty: Callable[[int, int], bool]) -> np.ndarray:
    rows = np.flatnonzero(trace.is_visit)
    return rows[list(map(is_faulty, trace.route[rows].tolist(), trace.node[rows].tolist()))]


def shipments(trace: Trace, _: Times) -> Iterator[Breaches]:
    problem, partner = trace.problem, trace.problem.requests.partner
    rows = np.flatnonzero(trace.is_visit & problem.requests.shipped[trace.node])
    row_of = np.full(len(partner), -1)
    row_of[trace.node[rows]] = rows
    other, is_delivery = row_of[partner[trace.node[rows]]], problem.origin[trace.node[rows]] > 0
    is_sound = (other >= 0) & (trace.trip[other] == trace.trip[rows]) & ((other < rows) == is_delivery)

    def words(row: int) -> str:
        here, there = (problem.describe(node) for node in (trace.node[row], partner[trace.node[row]]))
        if problem.origin[trace.node[row]]:
            return f"{here} comes from {there}, which is not served before it in this trip"
        return f"{here} is picked up for {there}, which is not served after it in this trip"

    yield Breaches("shipment", rows[~is_sound], words)


def backhauls(trace: Trace, _: Times) -> Iterator[Breaches]:
    problem = trace.problem
    ordinary = trace.is_visit & ~problem.requests.shipped[trace.node]
    delivers, collects = (ordinary & loads.any(axis=1) for loads in (trace.delivery, trace.pickup))
    collected = np.cumsum(collects) - collects
    after_pickup = collected > collected[trace.trip_starts][trace.trip]

    def too_late(row: int) -> str:
        return f"{problem.describe(trace.node[row])} has a delivery after a pickup, but backhauls come last"

    def too_early(row: int) -> str:
        return f"a trip starts with the pickup at {problem.describe(trace.node[row])}, but must start with a delivery"

    yield Breaches("backhauls", np.flatnonzero(delivers & after_pickup), too_late)
    if problem.backhauls == "strict":
        yield Breaches("backhauls", np.flatnonzero(collects & ~delivers & ~np.roll(trace.is_visit, 1)), too_early)
