"""The drivers' sheet: one row for each stop, reload, break and unserved order. The .csv and .xlsx files hold it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routewarp.formats.plan_csv import Action, amount_column, batches_cell, depot_id, place_columns
from routewarp.model.days import Day
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.report import unserved
from routewarp.report.itinerary import itinerary
from routewarp.report.totals import has_windows, is_timed


class Moment(float):
    """A point in time, to be shown on a clock where the problem has one."""


Cell = str | float | None
Row = dict[str, Cell]


class Sheet(NamedTuple):
    columns: list[str]
    rows: list[Row]  # a column that a row lacks is empty


def drivers_sheet(plan: Plan) -> Sheet:
    problem = plan.problem
    columns = _own_columns(plan)
    renamed = _free_names(detail_columns(problem), taken=[*columns, "batches"])
    rows = []
    for node, row in (*_stop_rows(plan), *_unserved_rows(plan)):
        own = row if node is None else _place(problem, node) | row
        rows.append({name: cell for name, cell in own.items() if name in columns})
        if node is not None:
            rows[-1] |= {renamed[name]: text for name, text in details(problem, node).items()}
    return Sheet([*columns, *renamed.values()], rows)


def place_name(problem: Problem, node: int) -> str:
    return problem.label(node) if node >= problem.depots else depot_id(problem, node)


def vehicle_cell(day: Day) -> str | int:
    """Its name, or where it has none its number from 1."""
    return day.name if day.kind.name else day.driver + 1


def details(problem: Problem, node: int) -> dict[str, str]:
    """The cells of the order sheet's other columns that are filled for this node."""
    row = problem.details[node] if problem.details else {}
    return {str(name): str(text) for name, text in row.items() if text not in ("", None)}


def detail_columns(problem: Problem) -> list[str]:
    """In the order sheet's own order, and then the counts of products, deliveries before pickups."""
    names = dict.fromkeys(str(name) for row in problem.details or () for name in row)
    return sorted(names, key=lambda name: name if name.startswith(("delivery_", "pickup_")) else "")


def distance_cell(problem: Problem, distance: float) -> Row:
    """Empty for a route that takes an arc with no road."""
    return {"km" if problem.clock else "distance": round(distance, 2) if distance < math.inf else None}


def _own_columns(plan: Plan) -> list[str]:
    problem = plan.problem
    columns = ["vehicle", *["trip"] * problem.reloads, "stop", "action", "id"]
    columns += ["arrival", "start", "departure"] * is_timed(problem) + ["open", "close"] * has_windows(problem)
    columns += [amount_column(side, name) for side in ("drop", "collect", "load") for name in problem.capacity_names]
    columns += ["batches"] * (problem.batches is not None)
    columns += [*distance_cell(problem, 0), *place_columns(problem)]
    return columns + ["reason"] * bool(plan.unserved)


def _free_names(names: list[str], taken: list[str]) -> dict[str, str]:
    """An order sheet may have a `vehicle` column of its own, which becomes `order_vehicle`."""
    used, renamed = {name.casefold() for name in taken}, {}
    for name in names:
        free = name
        while free.casefold() in used:
            free = f"order_{free}"
        used.add(free.casefold())
        renamed[name] = free
    return renamed


def _stop_rows(plan: Plan) -> Iterator[tuple[int | None, Row]]:
    """Each with its node. A break has none."""
    problem = plan.problem
    for route, day in enumerate(plan.days):
        trip = 1
        for step in itinerary(problem, day):
            stop, position = step.stop, step.position
            trip += step.action is Action.RELOAD
            row: Row = {"vehicle": vehicle_cell(day), "trip": trip, "stop": position, "action": step.action.value}
            row |= {name: Moment(getattr(stop, name)) for name in ("arrival", "start", "departure")}
            row |= _window(*step.window) | _amounts(problem, load=stop.load)
            if position is None:
                yield None, row
                continue
            row |= _amounts(problem, drop=stop.delivery, collect=stop.pickup) | distance_cell(problem, stop.distance)
            if step.action is Action.VISIT and plan.batches is not None and problem.batches is not None:
                row["batches"] = batches_cell(plan.batches[route][position - 1], problem.batches.of(stop.node))
            yield stop.node, row


def _unserved_rows(plan: Plan) -> Iterator[tuple[int, Row]]:
    problem, reasons = plan.problem, unserved.reasons(plan)
    left = np.array([problem.delivery, problem.pickup])
    for stops in plan.schedule if reasons else ():
        for stop in stops:  # some batches of an unserved order may have a stop
            left[:, stop.node] -= stop.delivery, stop.pickup
    for node, reason in reasons.items():
        row: Row = {"action": Action.UNSERVED.value, "reason": reason} | _window(*problem.windows[node].tolist())
        yield node, row | _amounts(problem, drop=left[0, node], collect=left[1, node])


def _amounts(problem: Problem, **sides: np.ndarray) -> Row:
    return {
        amount_column(side, name): round(value, 9) + 0.0
        for side, loads in sides.items()
        for name, value in zip(problem.capacity_names, loads.tolist(), strict=True)
    }


def _window(opens: float, closes: float) -> Row:
    has_end = closes < math.inf
    return {"open": Moment(opens) if opens or has_end else None, "close": Moment(closes) if has_end else None}


def _place(problem: Problem, node: int) -> Row:
    row: Row = {"id": node if node >= problem.depots and problem.ids is None else place_name(problem, node)}
    if problem.coordinates is not None:
        row |= zip(place_columns(problem), problem.coordinates[node].tolist(), strict=True)
    return row
