"""Why each order that a plan leaves out is left out: a rule bars it, there is no room, or it is not worth its price."""

import numpy as np

from routewarp.model.plan import Plan
from routewarp.model.screening import unservable
from routewarp.report.wording import counted

NOT_WORTH_IT = "not worth its price: serving it would cost more than its prize"
NO_ROOM_AT_ITS_PRICE = "no room was found for it at less than its prize"


def reasons(plan: Plan) -> dict[int, str]:
    """For each unserved customer, a reason to put after its name, with what would help."""
    if not plan.unserved:
        return {}
    problem, impossible = plan.problem, unservable(plan.problem)
    visited = {node for route in plan.routes for node in route}
    found = dict.fromkeys(plan.unserved, _no_room(plan)) | _by_price(plan)
    return {
        node: "it " + impossible[node].removeprefix(problem.describe(node) + " ")
        if node in impossible
        else "served only in part, as " * (node in visited) + reason
        for node, reason in found.items()
    }


def _no_room(plan: Plan) -> str:
    limit, remedy = plan.problem.vehicles, "add a vehicle, or search for longer"
    if limit is not None and plan.problem.extra_vehicle_cost is None and plan.vehicles >= limit:
        return f"no room was found in the fleet of {counted(limit, 'vehicle')}; {remedy}"
    if len(plan.problem.classes) > 1:
        return f"no room was found on the vehicles that can serve it; {remedy}"
    return "the plan has no place for it, though the fleet is not used up; solve again"


def _by_price(plan: Plan) -> dict[int, str]:
    """An order is not worth its price if even its cheapest detour, whatever rules that breaks, costs its prize."""
    problem, requests = plan.problem, plan.problem.requests
    rows = np.array([row for row in plan.unserved if not requests.loss[row]], np.int64)
    would_pay = np.zeros(len(problem.windows), bool)
    for day in plan.days if len(rows) else ():
        vehicles = problem.classes[problem.class_of(day.driver)]
        tried = rows[vehicles.allowed[rows] & ~would_pay[rows]]
        nodes = np.array([stop.node for stop in day.stops])[:, None]
        there, onward = vehicles.arc_cost(nodes[:-1], tried), vehicles.arc_cost(tried, nodes[1:])
        if vehicles.start is None:
            there[0] = 0
        if vehicles.end is None:
            onward[-1] = 0
        saved = np.nan_to_num(vehicles.arc_cost(nodes[:-1], nodes[1:]))
        would_pay[tried] = (there + onward - saved).min(axis=0) < requests.prize[tried]
    would_pay = requests.any_row(would_pay)
    return {row: NO_ROOM_AT_ITS_PRICE if would_pay[row] else NOT_WORTH_IT for row in rows.tolist()}
