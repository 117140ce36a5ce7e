"""Each vehicle's stops in words, for the HTML report's tables and hover texts."""

import math
from typing import NamedTuple

import numpy as np

from routewarp.formats.plan_csv import Action
from routewarp.formats.visits import is_whole_order
from routewarp.model.limits import TOLERANCE
from routewarp.model.plan import Plan, Stop
from routewarp.model.problem import Problem
from routewarp.model.wording import on_calendar
from routewarp.report.sheet import action, details, place_name
from routewarp.report.wording import amount, duration, length, short_moment

DEPOT_NAMES = {Action.START: "Depot: start", Action.RELOAD: "Depot: reload", Action.END: "Depot: end"}


class Line(NamedTuple):
    stop: Stop
    name: str
    window: str
    arrival: str
    wait: str
    departure: str
    drop: str
    collect: str
    load: str
    distance: str
    late: bool
    overloaded: bool
    details: dict[str, str]


def lines(plan: Plan) -> list[list[Line]]:
    return [[_line(plan.problem, stops, position) for position in range(len(stops))] for stops in plan.schedule]


def window(problem: Problem, node: int) -> str:
    opens, closes = problem.windows[node].tolist()
    start = short_moment(problem, opens)
    if closes == math.inf:
        return f"from {start}" if opens else ""
    first, last = on_calendar(problem, opens), on_calendar(problem, closes)
    end = f"{last:%H:%M}" if first and last and first.date() == last.date() else short_moment(problem, closes)
    return f"{start}\N{EN DASH}{end}"


def _line(problem: Problem, stops: list[Stop], position: int) -> Line:
    stop = stops[position]
    wait = stop.start - stop.arrival
    whole = is_whole_order(problem, stop.node, np.concatenate([stop.delivery, stop.pickup]))
    return Line(
        stop,
        name=DEPOT_NAMES.get(action(stops, position)) or place_name(problem, stop.node) + " (part)" * (not whole),
        window=window(problem, stop.node) if stop.node else "",
        arrival=short_moment(problem, stop.arrival),
        wait=duration(problem, wait) if wait > (0.5 if problem.clock else 0.005) else "",
        departure=short_moment(problem, stop.departure),
        drop=_loads(stop.delivery) if stop.delivery.any() else "",
        collect=_loads(stop.pickup) if stop.pickup.any() else "",
        load=_loads(stop.load),
        distance=length(problem, stop.distance),
        late=bool((stop.start if stop.node else stop.departure) > problem.latest_start[stop.node] + TOLERANCE),
        overloaded=bool((stop.load > problem.capacity + TOLERANCE).any()),
        details=details(problem, stop.node),
    )


def _loads(loads: np.ndarray) -> str:
    return " / ".join(map(amount, loads.tolist()))
