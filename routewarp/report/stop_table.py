"""Each vehicle's stops in words, for the HTML report's tables and hover texts."""

import math
from typing import NamedTuple

import numpy as np

from routewarp.formats.plan_csv import Action
from routewarp.formats.visits import is_whole_order
from routewarp.model.limits import TOLERANCE
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.wording import on_calendar
from routewarp.report.itinerary import Step, Window, itinerary
from routewarp.report.sheet import details, place_name
from routewarp.report.wording import amount, duration, length, short_moment


class Line(NamedTuple):
    step: Step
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
    faults = {(fault.route, fault.stop, fault.rule) for fault in plan.faults}
    return [
        [
            _line(plan.problem, step, *((route, step.position, rule) in faults for rule in ("window", "capacity")))
            for step in itinerary(plan.problem, day)
        ]
        for route, day in enumerate(plan.days)
    ]


def window(problem: Problem, windows: list[Window]) -> str:
    return ", ".join(_span(problem, *each) for each in windows)


def _span(problem: Problem, opens: float, closes: float) -> str:
    start = short_moment(problem, opens)
    if closes == math.inf:
        return f"from {start}"
    first, last = on_calendar(problem, opens), on_calendar(problem, closes)
    end = f"{last:%H:%M}" if first and last and first.date() == last.date() else short_moment(problem, closes)
    return f"{start}\N{EN DASH}{end}"


def _line(problem: Problem, step: Step, late: bool, overloaded: bool) -> Line:
    stop, is_break = step.stop, step.action is Action.BREAK
    wait = stop.start - stop.arrival
    return Line(
        step,
        name=_name(problem, step),
        window=window(problem, step.windows) if is_break or step.action is Action.VISIT else "",
        arrival=short_moment(problem, stop.arrival),
        wait=duration(problem, wait) if wait > (0.5 if problem.clock else 0.005) else "",
        departure=short_moment(problem, stop.departure),
        drop=_loads(stop.delivery) if stop.delivery.any() else "",
        collect=_loads(stop.pickup) if stop.pickup.any() else "",
        load=_loads(stop.load),
        distance="" if is_break else length(problem, stop.distance),
        late=late or (is_break and stop.start > step.window[1] + TOLERANCE),
        overloaded=overloaded,
        details={} if is_break else details(problem, stop.node),
    )


def _name(problem: Problem, step: Step) -> str:
    stop = step.stop
    if step.action is Action.BREAK:
        return "Break"
    if step.action is not Action.VISIT:
        return f"{'Depot' if problem.depots == 1 else place_name(problem, stop.node)}: {step.action}"
    whole = is_whole_order(problem, stop.node, np.concatenate([stop.delivery, stop.pickup]))
    return place_name(problem, stop.node) + " (part)" * (not whole)


def _loads(loads: np.ndarray) -> str:
    return " / ".join(map(amount, loads.tolist()))
