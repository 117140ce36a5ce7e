"""Why each order that a plan leaves out is left out."""

from routewarp.model.plan import Plan
from routewarp.model.screening import unservable
from routewarp.report.wording import counted


def reasons(plan: Plan) -> dict[int, str]:
    """For each unserved customer, a reason to put after its name, with what would help."""
    if not plan.unserved:
        return {}
    problem, impossible = plan.problem, unservable(plan.problem)
    visited = {node for route in plan.routes for node in route}
    return {
        node: "it " + impossible[node].removeprefix(problem.describe(node) + " ")
        if node in impossible
        else "served only in part, as " * (node in visited) + _no_room(plan)
        for node in plan.unserved
    }


def _no_room(plan: Plan) -> str:
    limit = plan.problem.vehicles
    if limit is not None and plan.problem.extra_vehicle_cost is None and plan.vehicles >= limit:
        return f"no room was found in the fleet of {counted(limit, 'vehicle')}; add a vehicle, or search for longer"
    return "the plan has no place for it, though the fleet is not used up; solve again"
