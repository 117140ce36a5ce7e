"""Plans as VRPLIB solutions: `Route #1: 4 9 0 7(2.5,0)`. A depot is a reload, and brackets hold part of an order."""

import math
import re
import warnings
from collections.abc import Iterator

import numpy as np

from routewarp.formats.numbers import exact, without_comments
from routewarp.formats.visits import Visit, assemble, check_length, is_whole_order, strangers
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan, Stop
from routewarp.model.problem import Problem
from routewarp.model.wording import number

ROUTE = re.compile(r"route\s*+(#?\s*+\d*+\s*+[:=]|#\s*\d+|\d++(?=\s|$))(?P<stops>.*)", re.I)
UNSERVED = re.compile(r"unserved\s*[:=]?(?P<stops>.*)", re.I)
COST = re.compile(r"cost\s*+[:=]?\s*+(\d+(?:\.(\d*))?|inf)?", re.I)
STOP = re.compile(r"[\s,]*(\d{1,18})(?:\s*\(([^(),]*),([^(),]*)\))?(?=[\s,]|$)[\s,]*")
MOST_EMPTY_ROUTES = 10_000  # Up to here they are written, since some readers count the lines for a route's vehicle.
PYVRP_SCALES = (0.01, 10, 1000)  # It computes in whole numbers, and its published plans state their costs in those.


def dumps(plan: Plan) -> str:
    routes = dict(zip(plan.drivers, _stop_texts(plan), strict=True))
    last = max(routes, default=-1)
    drivers = range(last + 1) if last < MOST_EMPTY_ROUTES else sorted(routes)
    lines = [" ".join([f"Route #{driver + 1}:", *routes.get(driver, ())]) for driver in drivers]
    if plan.unserved:
        lines.append(f"Unserved: {' '.join(map(str, plan.unserved))}")
    return "\n".join([*lines, f"Cost: {number(plan.cost)}", ""])


def _stop_texts(plan: Plan) -> list[list[str]]:
    if plan.batches is None and not plan.cuts:
        return [list(map(str, route)) for route in plan.routes]
    return [[_stop_text(plan.problem, stop) for stop in day.stops[1:-1]] for day in plan.days]


def _stop_text(problem: Problem, stop: Stop) -> str:
    if stop.node < problem.depots or is_whole_order(problem, stop.node, np.concatenate([stop.delivery, stop.pickup])):
        return str(stop.node)
    delivered, picked_up = ("/".join(map(exact, side)) for side in (stop.delivery, stop.pickup))
    return f"{stop.node}({delivered},{picked_up})"


def loads(text: str, problem: Problem, as_start: bool = False) -> Plan:
    check_length(problem, text.count("\n"))
    stops = 0
    routes: list[list[Visit]] = []
    numbers: list[int | None] = []
    unserved: list[Visit] = []
    current: list[Visit] | None = None  # what a wrapped line adds to
    cost = None
    for line_number, line in enumerate(map(str.strip, without_comments(text).split("\n")), 1):
        if found := ROUTE.match(line):
            routes.append(current := [])
            numbers.append(int(digits[0]) if (digits := re.search(r"\d{1,18}", found[1])) else None)
        elif found := UNSERVED.match(line):
            current = unserved
        elif line[:1].isalpha():  # a note, such as the cost or the authors
            current, cost = None, COST.fullmatch(line) or cost
        if current is not None:
            for stop in _stops(found["stops"] if found else line, problem, line_number):
                current.append(stop)
                stops += 1
                check_length(problem, stops)
    if not routes and not unserved and cost is None:
        raise InputError("is not a plan: it has no line such as `Route #1: 4 9 2`")

    last = len(problem.windows) - 1
    strangers([str(stop.node) for stops in (*routes, unserved) for stop in stops if stop.node > last], as_start)
    known = [[stop for stop in route if stop.node <= last] for route in routes]
    plan = assemble(problem, known, _vehicles(numbers), [stop.node for stop in unserved], as_start)
    if cost is not None and cost[1] and plan.feasible and not as_start:
        _compare_cost(plan, cost[1], decimals=len(cost[2] or ""))
    return plan


def _vehicles(numbers: list[int | None]) -> list[str]:
    """Some programs count routes from 0, and some do not count them."""
    if None in numbers:
        return [str(number) for number in range(1, len(numbers) + 1)]
    shift = 0 in numbers
    return [str((number or 0) + shift) for number in numbers]


def _stops(text: str, problem: Problem, line_number: int) -> Iterator[Visit]:
    position, text, num_capacities = 0, text.strip(), len(problem.capacity)
    while position < len(text):
        found = STOP.match(text, position)
        if found is None:
            word = text[position:].split(maxsplit=1)[0][:40]
            raise InputError(f"line {line_number}: {word!r} is not a stop, such as 7 or 7(2.5,0)")
        position = found.end()
        amounts = None if found[2] is None else _amounts(found[2], found[3], num_capacities)
        if found[2] is not None and (amounts is None or int(found[1]) < problem.depots):
            raise InputError(
                f"line {line_number}: {found[0].strip()!r} must be a customer with (delivered,picked up), "
                f"each {num_capacities} number(s) from 0 on, joined by /"
            )
        yield Visit(int(found[1]), amounts)


def _amounts(delivered: str, picked_up: str, num_capacities: int) -> list[float] | None:
    try:
        sides = [[float(each) for each in side.split("/")] for side in (delivered, picked_up)]
    except ValueError:
        return None
    sound = all(len(side) == num_capacities and all(0 <= each < np.inf for each in side) for side in sides)
    return sides[0] + sides[1] if sound else None


def _compare_cost(plan: Plan, stated: str, decimals: int) -> None:
    """A published cost that differs from ours nearly always follows another convention."""
    if plan.problem.rules and any(math.isclose(plan.cost * each, float(stated), rel_tol=1e-5) for each in PYVRP_SCALES):
        return
    if abs(plan.cost - float(stated)) > 10.0**-decimals + 1e-9 * plan.cost:
        message = (
            f"the plan states a cost of {stated}, but costs {number(plan.cost)} with objective "
            f"{plan.problem.objective} and rounding {plan.problem.rounding}; see --objective and --rounding"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
