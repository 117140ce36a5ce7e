"""Judges a plan by every rule of its problem."""

from collections.abc import Iterator

import numpy as np

from routewarp.model import order_checks, vehicle_checks
from routewarp.model.coverage import Coverage
from routewarp.model.faults import Breaches, Fault
from routewarp.model.times import Times
from routewarp.model.trace import Trace

# Each check, and the rules of which a problem must have one to need it. At one stop, faults come in this order.
CHECKS = {
    vehicle_checks.roads: (),
    vehicle_checks.reloads: (),
    vehicle_checks.breaks: ("breaks",),
    vehicle_checks.windows: (),
    vehicle_checks.loads: (),
    vehicle_checks.longest_day: ("a longest day",),
    vehicle_checks.limits: ("a limit on driving", "a limit on distance", "a limit on stops"),
    order_checks.skills: ("skills",),
    order_checks.pins: ("pinned orders",),
    order_checks.shipments: ("shipments",),
    order_checks.backhauls: ("backhauls last",),
}


def infeasibility(trace: Trace, times: Times, coverage: Coverage) -> float:
    """0 for a feasible plan. Loads count in vehicles full, lateness in days' work, and most other faults 1 each."""
    counted = coverage.count() + sum(fault.amount for fault in (*_fleet_faults(trace), *_kept_faults(trace)))
    return float(sum((each.infeasibility() for each in _breaches(trace, times)), counted))


def faults(trace: Trace, times: Times, coverage: Coverage) -> list[Fault]:
    """Those of the fleet and of the orders, and then each route's from stop to stop."""
    on_routes = [fault for each in _breaches(trace, times) for fault in _worded(trace, each)]
    on_routes.sort(key=lambda fault: (fault.route, fault.stop))
    return [*_fleet_faults(trace), *coverage.faults(), *_kept_faults(trace), *on_routes]


def _breaches(trace: Trace, times: Times) -> Iterator[Breaches]:
    rules = set(trace.problem.rules)
    for check, needed in CHECKS.items():
        if not needed or rules.intersection(needed):
            yield from (each for each in check(trace, times) if len(each.rows))


def _worded(trace: Trace, breaches: Breaches) -> Iterator[Fault]:
    amounts = np.broadcast_to(breaches.amounts, breaches.rows.shape)
    for row, amount in zip(breaches.rows.tolist(), amounts.tolist(), strict=True):
        route = int(trace.route[row])
        stop, node = row - int(trace.first[route]), None if trace.is_open[row] else int(trace.node[row])
        message = f"{_route_name(trace, trace.drivers[route])}: {breaches.words(row)}"
        yield Fault(breaches.rule, route, stop, node, amount, breaches.item, message)


def _route_name(trace: Trace, driver: int) -> str:
    return trace.problem.roster.name(driver) if trace.problem.kind(driver).name else f"route {driver + 1}"


def _fleet_faults(trace: Trace) -> Iterator[Fault]:
    roster = trace.problem.roster
    if roster.size is None or max(trace.drivers, default=0) < roster.size:
        return
    beyond = [driver for driver in trace.drivers if driver >= roster.size]
    if len(trace.drivers) > roster.size:
        message = f"the plan uses {len(trace.drivers)} vehicles, but the fleet has {roster.size}"
    else:
        message = f"the plan uses {roster.describe(beyond[0])}, but {roster.hint(roster.name(beyond[0]))}"
    yield Fault("fleet", None, None, None, float(len(beyond)), None, message)


def _kept_faults(trace: Trace) -> Iterator[Fault]:
    problem = trace.problem
    route_of = {driver: index for index, driver in enumerate(trace.drivers)} if problem.kept else {}
    for driver, kept in problem.kept.items():
        index = route_of.get(driver)
        route = [] if index is None else trace.routes[index]
        changed = kept.first_change(route, None if index is None or trace.batches is None else trace.batches[index])
        if changed is None:
            continue
        if changed < len(kept.stops):
            node, cause = kept.stops[changed], f"stop {changed + 1} is not the kept one, at"
        else:
            node, cause = route[changed], "its whole route is kept, so it cannot go on to"
        message = f"{_route_name(trace, driver)}: {cause} {problem.describe(node)}"
        yield Fault("kept", index, None if index is None else changed + 1, node, 1.0, None, message)
