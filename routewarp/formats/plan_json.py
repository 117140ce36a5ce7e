"""Plans as versioned JSON, with each stop's times and loads. docs/formats.md lists the fields."""

import json
import math
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from routewarp.formats.bounded_json import parse_json
from routewarp.formats.numbers import exact
from routewarp.formats.visits import Visit, assemble, check_length, strangers
from routewarp.model.days import Day
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan, Stop
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement

FORMAT = "routewarp-plan"
VERSIONS = (1, 2)  # The second names each route's vehicle, and is written only where that matters.
CONVENTIONS = ("objective", "rounding", "split", "finish_in_window")


def dumps(plan: Plan, history: Iterable[Improvement] = ()) -> str:
    problem = plan.problem
    is_classic = not (problem.rules or problem.vehicles_differ) and plan.drivers == list(range(plan.vehicles))
    document = {
        "format": FORMAT,
        "version": 1 if is_classic else 2,
        "problem": {
            key: getattr(problem, key) for key in ("name", "num_customers", *CONVENTIONS, "capacity_names", "clock")
        }
        | ({"first_day": problem.first_day.isoformat()} if problem.first_day else {}),
        "feasible": plan.feasible,
        "vehicles": plan.vehicles,
        **{key: _number(getattr(plan, key)) for key in ("cost", "distance", "travel_time")},
        "violations": plan.violations,
        "unserved": [_identity(problem, customer) for customer in plan.unserved],
        "routes": [
            ({} if is_classic else _day(day)) | {"stops": _route(plan, index)} for index, day in enumerate(plan.days)
        ],
        "history": [
            {"seconds": round(float(seconds), 3), "cost": _number(cost), "vehicles": int(vehicles)}
            for seconds, cost, vehicles in history
        ],
    }
    return _layout(document) + "\n"


def _day(day: Day) -> dict[str, Any]:
    """A break is before the stop with that index in `stops`, which has no entry for an open start."""
    totals = {"start": day.stops[0].start, "end": day.stops[-1].departure, "distance": day.stops[-1].distance}
    totals |= {key: getattr(day, key) for key in ("duration", "driving", "overtime", "cost")}
    breaks = [
        {"before": rest.before - day.is_open(0), "start": _number(rest.start), "end": _number(rest.end)}
        for rest in day.breaks
    ]
    return {"vehicle": day.name, **{key: _number(value) for key, value in totals.items()}, "breaks": breaks}


def _route(plan: Plan, index: int) -> list[dict[str, Any]]:
    day = plan.days[index]
    stops = [_stop(plan.problem, stop) for stop in day.stops]
    if plan.batches is not None and plan.problem.batches is not None:
        for stop, served in zip(stops[1:-1], plan.batches[index], strict=True):
            if stop["node"] >= plan.problem.depots:
                first = plan.problem.batches.of(stop["node"]).start
                stop["batches"] = [batch - first for batch in served]
    return [stop for position, stop in enumerate(stops) if not day.is_open(position)]


def _stop(problem: Problem, stop: Stop) -> dict[str, Any]:
    return {
        **_identity(problem, stop.node),
        **{key: _number(getattr(stop, key)) for key in ("arrival", "start", "departure", "distance")},
        **{key: [_number(each) for each in getattr(stop, key)] for key in ("delivery", "pickup", "load")},
    }


def _identity(problem: Problem, node: int) -> dict[str, Any]:
    return {"node": node} if problem.ids is None else {"node": node, "id": problem.ids[node]}


def _number(value: float) -> float | None:
    """JSON has no infinity, which an arc with no road gives."""
    return float(exact(round(value, 12))) if math.isfinite(value) else None


def _layout(value: Any, indent: str = "") -> str:
    """JSON with one stop a line."""
    inner = indent + "  "
    if isinstance(value, dict) and ("routes" in value or "stops" in value):
        lines = [f"{inner}{json.dumps(key)}: {_layout(each, inner)}" for key, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + _layout(each, inner) for each in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def loads(text: str, problem: Problem, as_start: bool = False) -> Plan:
    """Only the stops and their amounts are believed: times, loads and costs are worked out again."""
    document = _document(text)
    numbers = {_composed(each): node for node, each in enumerate(problem.ids or ())}
    is_classic = document["version"] in (1, "1")
    unknown: list[str] = []

    def known(entries: list[Any]) -> Iterator[tuple[int, Any]]:
        for entry in entries:
            is_the_depot = entry.get("node") in (0, "0") and (is_classic or problem.depots == 1)  # whatever its id
            if problem.ids is not None and "id" in entry and not is_the_depot:
                name, node = str(entry["id"]), numbers.get(_composed(entry["id"]))
            else:
                name, node = str(entry["node"]), _whole(entry["node"])
            if node is None or node >= len(problem.windows):
                unknown.append(name)
            else:
                yield node, entry

    routes, vehicles = [], []
    with _field("routes"):
        listed = list(document["routes"])
    check_length(
        problem, len(listed) + sum(_length(route, "stops") for route in listed) + _length(document, "unserved")
    )
    for index, route in enumerate(listed, 1):
        with _field(f"route {index}"):
            routes.append([_visit(problem, node, stop, as_start) for node, stop in known(route["stops"])])
            vehicles.append(str(index if is_classic else route["vehicle"]))
    with _field("unserved"):
        unserved = [node for node, _ in known(document.get("unserved") or [])]
    strangers(unknown, as_start)
    if not as_start:
        with _field("problem"):
            _compare_conventions(document.get("problem") or {}, problem)
    return assemble(problem, routes, vehicles, unserved, as_start)


def _length(entry: Any, field: str) -> int:
    """0 for a field of the wrong form, which is named when it is read."""
    return len(entry[field]) if isinstance(entry, dict) and isinstance(entry.get(field), list) else 0


def _composed(identifier: Any) -> str:
    """Some systems store an accent as a character of its own."""
    return unicodedata.normalize("NFC", str(identifier))


def history(text: str) -> list[Improvement]:
    """The search's progress, as stored with a plan."""
    entries = _document(text).get("history") or []
    with _field("history"):
        return [
            Improvement(
                float(each["seconds"]),
                math.inf if each["cost"] is None else float(each["cost"]),
                _whole(each["vehicles"]),
            )
            for each in entries
        ]


def _document(text: str) -> dict[str, Any]:
    document = parse_json(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'is JSON, but not a plan: it lacks "format": "{FORMAT}"')
    if (version := document.get("version")) not in (*VERSIONS, *map(str, VERSIONS)):
        raise InputError(f"is a plan of version {version!r}, but this routewarp reads up to {VERSIONS[-1]}; upgrade it")
    return document


@contextmanager
def _field(where: str) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise InputError(f"{where}: the field {error} is missing") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{where}: a field has the wrong form: {error}") from None


def _whole(value: Any) -> int:
    if isinstance(value, bool) or not (float(value).is_integer() and float(value) >= 0):
        raise ValueError(f"{value!r} is not a whole number from 0 on")
    return int(float(value))


def _visit(problem: Problem, node: int, stop: dict[str, Any], as_start: bool) -> Visit:
    if node < problem.depots or not {"delivery", "pickup"} & stop.keys():
        return Visit(node)
    amounts = [float(each) for side in ("delivery", "pickup") for each in stop[side]]
    if not len(stop["delivery"]) == len(stop["pickup"]) == len(problem.capacity):
        if as_start:
            return Visit(node)
        raise ValueError(f"delivery and pickup must each list {len(problem.capacity)} amount(s), one for each capacity")
    if not all(0 <= each < math.inf for each in amounts):
        raise ValueError(f"{problem.describe(node)} has a negative or infinite amount")
    return Visit(node, amounts, [_whole(each) for each in stop.get("batches") or ()])


def _compare_conventions(stored: dict[str, Any], problem: Problem) -> None:
    for key in CONVENTIONS:
        if stored.get(key, getattr(problem, key)) != getattr(problem, key):
            message = (
                f"the plan was made with {key} {stored[key]}, but is judged with {getattr(problem, key)}; "
                f"see --{key.replace('_', '-')}"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
