"""The rules that a given route breaks, by VROOM's names for them."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any

from routewarp.formats.vroom.request import Break, Task, Vehicle
from routewarp.formats.vroom.schedule import Visit

Violations = dict[str, int]  # By cause: the seconds of a lead time or a delay, and else 0.


def of_visits(vehicle: Vehicle, visits: Sequence[Visit]) -> list[Violations]:
    """A limit is broken at the step that passes it, and at each one after."""
    out_of_order, tasks, found = _out_of_order(visits), 0, []
    for visit in visits:
        work = visit.work
        broken = {
            "load": _exceeds(visit.load, vehicle.capacity),
            "max_travel_time": _is_above(visit.duration, vehicle.max_travel_time),
            "max_distance": _is_above(visit.distance, vehicle.max_distance),
        }
        if isinstance(work, Task):
            tasks += 1
            broken["max_tasks"] = _is_above(tasks, vehicle.max_tasks)
            broken["skills"] = not work.skills <= vehicle.skills
            broken["precedence"] = work in out_of_order
        elif isinstance(work, Break):
            broken["max_load"] = _exceeds(visit.load, work.max_load or ())
        found.append(_untimely(visit) | {cause: 0 for cause, is_broken in broken.items() if is_broken})
    return found


def of_route(vehicle: Vehicle, visits: Sequence[Visit], by_visit: Iterable[Violations]) -> Violations:
    taken = sum(visit.type == "break" for visit in visits)
    return total(by_visit) | ({"missing_break": 0} if taken < len(vehicle.breaks) else {})


def total(parts: Iterable[Violations]) -> Violations:
    summed: Violations = {}
    for part in parts:
        for cause, seconds in part.items():
            summed[cause] = summed.get(cause, 0) + seconds
    return summed


def listed(violations: Violations) -> list[dict[str, Any]]:
    return [{"cause": cause} | ({"duration": seconds} if seconds else {}) for cause, seconds in violations.items()]


def _untimely(visit: Visit) -> Violations:
    """Against the nearest window."""
    opens, closes = min(visit.windows, key=lambda window: max(window[0] - visit.start, visit.start - window[1]))
    if visit.start < opens:
        return {"lead_time": opens - visit.start}
    return {"delay": visit.start - closes} if visit.start > closes else {}


def _out_of_order(visits: Sequence[Visit]) -> set[Task]:
    """The halves of shipments that this route does not pick up and then deliver."""
    shipments: dict[int, list[Task]] = {}
    for visit in visits:
        if isinstance(visit.work, Task) and visit.work.shipment is not None:
            shipments.setdefault(visit.work.shipment, []).append(visit.work)
    faulty = (tasks for tasks in shipments.values() if [task.type for task in tasks] != ["pickup", "delivery"])
    return {task for tasks in faulty for task in tasks}


def _exceeds(load: Sequence[int], limit: Sequence[int]) -> bool:
    return any(map(operator.gt, load, limit))


def _is_above(value: int, limit: int | None) -> bool:
    return limit is not None and value > limit
