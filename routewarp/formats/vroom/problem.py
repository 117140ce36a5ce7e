"""States a request as a `Problem`, and a plan's routes as steps."""

import math
from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from routewarp.formats.vroom import request as vroom
from routewarp.formats.vroom.fields import LARGEST, Window
from routewarp.formats.vroom.request import HOUR, KILOMETRE, TICKS, Location, Request, Step, Task
from routewarp.formats.vroom.roads import Roads
from routewarp.model.days import Day
from routewarp.model.errors import InputError
from routewarp.model.fleet import first_misfit
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.validation import read_only
from routewarp.model.vehicle import Break, Vehicle

FIRST_TIMESTAMP = 10**8  # A later time is taken for seconds since 1970.
NOMINAL_METRES_A_SECOND = 11  # Only turns times into lengths for a report, where nothing else gives a distance.


class Units(NamedTuple):
    """The problem's units of time and of length."""

    seconds: int
    metres: int

    def window(self, window: Window) -> tuple[float, float]:
        return window[0] / self.seconds, math.inf if window[1] == LARGEST else window[1] / self.seconds


AS_GIVEN = Units(1, 1)  # Whole numbers, which the search holds exactly.
FOR_PEOPLE = Units(60, KILOMETRE)  # Reports show minutes and kilometres.


def as_problem(request: Request, roads: Mapping[str, Roads], units: Units = AS_GIVEN) -> Problem:
    """Its rows are the places where vehicles start or end, and then the tasks. Each vehicle is a kind of its own."""
    tasks = request.tasks
    depots = 1 + max(end.place for vehicle in request.vehicles for end in (vehicle.start, vehicle.end) if end)
    locations = [*request.places[:depots], *(task.location for task in tasks)]
    places = [location.place for location in locations]

    def by_row(values: list[Any], at_depots: Any) -> list[Any]:
        return [at_depots] * depots + values

    @cache
    def travel(profile: str) -> dict[str, Any]:
        tables, rows = roads[profile]._asdict(), np.ix_(places, places)
        unit = {"durations": units.seconds, "distances": units.metres, "costs": 1}
        return {name: read_only(tables[name][rows] / unit[name]) for name in unit if tables[name] is not None}

    @cache
    def stays(vehicle_type: str) -> dict[str, Any]:
        return {
            name: by_row([getattr(task, name).of(vehicle_type) / units.seconds for task in tasks], 0)
            for name in ("setup", "service")
        }

    types = {name for task in tasks for name in (*task.setup.by_type, *task.service.by_type)}
    fleet = [
        _kind(each, units, roads[each.profile], travel(each.profile) | stays(each.type if each.type in types else ""))
        for each in request.vehicles
    ]
    nothing = (0,) * max(request.capacities, 1)
    windows = [list(map(units.window, task.windows)) for task in tasks]
    return Problem(
        objective="cost",
        depots=depots,
        fleet=fleet,
        durations=fleet[0].durations,
        distances=fleet[0].distances,
        speed=NOMINAL_METRES_A_SECOND * units.seconds / units.metres,
        place=places,
        ids=[*(f"D{number + 1}" for number in range(depots)), *map(_label, tasks)],
        delivery=by_row([task.delivery or nothing for task in tasks], nothing),
        pickup=by_row([task.pickup or nothing for task in tasks], nothing),
        windows=by_row([each[0] for each in windows], (0, math.inf)),
        more_windows=by_row([each[1:] for each in windows], None),
        skills=by_row([list(map(str, task.skills)) for task in tasks], None),
        priority=by_row([task.priority for task in tasks], 0),
        origin={row: row - 1 for row, task in enumerate(tasks, depots) if task.type == "delivery"},
        **(_for_reports(request, locations) if units == FOR_PEOPLE else {}),
    )


def _label(task: Task) -> str:
    return str(task.id) if task.type == "job" else f"{task.type} {task.id}"


def _kind(vehicle: vroom.Vehicle, units: Units, roads: Roads, arrays: dict[str, Any]) -> Vehicle:
    costs, shift = vehicle.costs, units.window(vehicle.window)
    breaks = [
        Break(each.service / units.seconds, list(map(units.window, each.windows)), each.max_load or None)
        for each in vehicle.breaks
    ]
    if (misfit := first_misfit(breaks, shift)) is not None:
        cause = "cannot start in its time_windows and end inside the vehicle's time_window"
        raise InputError(f"vehicle {vehicle.id}: break {vehicle.breaks[misfit].id} {cause}")
    return Vehicle(
        f"v{vehicle.id}",
        1,
        capacity=vehicle.capacity or 1,
        start=vehicle.start.place if vehicle.start else None,
        end=vehicle.end.place if vehicle.end else None,
        shift=shift,
        breaks=breaks,
        skills=list(map(str, vehicle.skills)),
        max_stops=vehicle.max_tasks,
        max_driving=None if vehicle.max_travel_time is None else vehicle.max_travel_time / units.seconds,
        max_distance=None if vehicle.max_distance is None else vehicle.max_distance / units.metres,
        vehicle_cost=costs.fixed,
        driving_cost=costs.per_hour * units.seconds / HOUR,
        task_cost=costs.per_task_hour * units.seconds / HOUR,
        distance_cost=costs.per_km * units.metres / KILOMETRE,
        speed_factor=TICKS / vehicle.pace,
        streets=roads.server,
        **arrays,
    )


def _for_reports(request: Request, locations: list[Location]) -> dict[str, Any]:
    windows = [each.window for each in request.vehicles] + [task.windows[0] for task in request.tasks]
    descriptions = [""] * (len(locations) - len(request.tasks)) + [task.description for task in request.tasks]
    arguments: dict[str, Any] = {
        "clock": True,
        "first_day": date(1970, 1, 1) if max(windows)[0] >= FIRST_TIMESTAMP else None,
        "details": [{"description": each} for each in descriptions] if any(descriptions) else None,
    }
    if all(location.point for location in locations):
        points = np.array([location.point for location in locations])
        geographic = bool((np.abs(points) <= (180, 90)).all())
        arguments |= {"coordinates": points[:, ::-1] if geographic else points, "geographic": geographic}
    return arguments


def given_plan(request: Request, problem: Problem) -> Plan | None:
    """The tasks of the vehicles' `steps`, if they have any."""
    row_of: dict[object, int] = {task: row for row, task in enumerate(request.tasks, problem.depots)}
    routes = [[row_of[step.work] for step in each.steps if step.work in row_of] for each in request.vehicles]
    return Plan(problem, routes, unserved=problem.customers, drivers=range(len(routes))) if any(routes) else None


def steps_of(request: Request, problem: Problem, day: Day) -> list[Step]:
    breaks, steps = request.vehicles[day.driver].breaks, [Step(None)]
    for position, stop in enumerate(day.stops[1:], 1):
        steps += [Step(breaks[rest.number]) for rest in day.breaks if rest.before == position]
        steps.append(Step(request.tasks[stop.node - problem.depots] if position < len(day.stops) - 1 else None))
    return steps
