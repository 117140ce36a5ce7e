"""Writes routes as VROOM's answer."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from routewarp.formats.vroom import violations
from routewarp.formats.vroom.errors import Code
from routewarp.formats.vroom.request import HOUR, KILOMETRE, Break, Location, Request, Step, Task, Vehicle
from routewarp.formats.vroom.roads import Roads, routing
from routewarp.formats.vroom.schedule import Visit, schedule

Json = dict[str, Any]
Routes = Mapping[Vehicle, Sequence[Step]]
SUMMED = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def write_answer(request: Request, roads: Mapping[str, Roads], routes: Routes) -> Json:
    has_distances = any(each.distances is not None for each in roads.values())
    written: list[Json] = []
    broken, served = [], []
    for vehicle in filter(routes.__contains__, request.vehicles):
        visits = schedule(vehicle, roads[vehicle.profile], routes[vehicle])
        by_visit = violations.of_visits(vehicle, visits)
        tasks = [visit.work for visit in visits if isinstance(visit.work, Task)]
        broken.append(violations.of_route(vehicle, visits, by_visit))
        served += tasks
        written.append(
            _totals(vehicle, roads[vehicle.profile], visits, tasks)
            | _amounts(tasks, request.capacities)
            | ({"distance": visits[-1].distance} if has_distances else {})
            | {"steps": [_step(*each, has_distances) for each in zip(visits, by_visit, strict=True)]}
            | {"violations": violations.listed(broken[-1])}
        )
    assigned = set(served)
    unassigned = [{"type": task.type} | _about(task, task.location) for task in request.tasks if task not in assigned]
    summary = {
        **{key: sum(route[key] for route in written) for key in (*SUMMED, *["distance"] * has_distances)},
        "routes": len(written),
        "unassigned": len(unassigned),
        **_amounts(served, request.capacities),
        "violations": violations.listed(violations.total(broken)),
    }
    return {"code": int(Code.OK), "summary": summary, "unassigned": unassigned, "routes": written}


def _totals(vehicle: Vehicle, roads: Roads, visits: list[Visit], tasks: list[Task]) -> Json:
    setup, service = sum(visit.setup for visit in visits), sum(visit.service for visit in visits)
    return {
        "vehicle": vehicle.id,
        **({"description": vehicle.description} if vehicle.description else {}),
        "cost": _cost(vehicle, roads, visits, setup + service),
        "setup": setup,
        "service": service,
        "duration": visits[-1].duration,
        "waiting_time": sum(visit.start - visit.arrival for visit in visits),
        "priority": sum(task.priority for task in tasks),
    }


def _cost(vehicle: Vehicle, roads: Roads, visits: list[Visit], stays: int) -> int:
    """Travel is rounded to the nearest, and stays down. VROOM counts breaks among the stays."""
    costs, end = vehicle.costs, visits[-1]
    if roads.costs is None:
        travel = math.floor(end.duration * costs.per_hour / HOUR + end.distance * costs.per_km / KILOMETRE + 0.5)
    else:
        travel = sum(int(roads.costs[visit.leg]) for visit in visits if visit.leg)
    return costs.fixed + travel + stays * costs.per_task_hour // HOUR


def _amounts(tasks: list[Task], capacities: int) -> Json:
    delivery = [sum(task.delivery[k] for task in tasks) for k in range(capacities)]
    pickup = [sum(task.pickup[k] for task in tasks) for k in range(capacities)]
    return {"delivery": delivery, "amount": delivery, "pickup": pickup} if capacities else {}


def _step(visit: Visit, broken: violations.Violations, has_distances: bool) -> Json:
    return {
        "type": visit.type,
        **_about(visit.work, visit.location),
        **({"job": visit.work.id} if isinstance(visit.work, Task) else {}),
        "setup": visit.setup,
        "service": visit.service,
        "waiting_time": visit.start - visit.arrival,
        **({"load": list(visit.load)} if visit.load else {}),
        "arrival": visit.arrival,
        "duration": visit.duration,
        **({"distance": visit.distance} if has_distances else {}),
        "violations": violations.listed(broken),
    }


def _about(work: Task | Break | None, location: Location | None) -> Json:
    """What the request gave."""
    given = {
        "id": work and work.id,
        "description": (work and work.description) or None,
        "location": location and location.point and list(location.point),
        "location_index": location and location.row,
    }
    return {key: value for key, value in given.items() if value is not None}


def add_geometry(request: Request, roads: Mapping[str, Roads], answer: Json) -> None:
    servers = {vehicle.id: roads[vehicle.profile].server for vehicle in request.vehicles}
    for route in answer["routes"]:
        server = servers[route["vehicle"]]
        assert server, "find_roads has refused a profile with none"
        points = np.array([step["location"][::-1] for step in route["steps"] if "location" in step])
        with routing():
            route["geometry"] = polyline(server.line_through(points))


def polyline(points: np.ndarray) -> str:
    """Google's encoded polyline of rows of latitude and longitude: each change, in five bits a character."""
    codes = []
    for change in np.diff(np.round(points * 1e5).astype(np.int64), axis=0, prepend=0).ravel().tolist():
        rest = 2 * change if change >= 0 else -2 * change - 1
        while rest >= 32:
            rest, bits = divmod(rest, 32)
            codes.append(32 + bits)
        codes.append(rest)
    return "".join(chr(63 + code) for code in codes)
