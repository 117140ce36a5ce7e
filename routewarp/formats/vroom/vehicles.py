"""Reads the vehicles, with their breaks and their given routes."""

import math
from collections.abc import Mapping
from typing import Any

from routewarp.formats.vroom import fields
from routewarp.formats.vroom.fields import ANY_TIME, Fields, shown
from routewarp.formats.vroom.request import DEFAULT_PROFILE, TICKS, Break, Costs, Location, Step, Task, Vehicle
from routewarp.formats.vroom.tasks import Tasks, amounts
from routewarp.model.errors import InputError

LIMITS = ("max_tasks", "max_travel_time", "max_distance")
VEHICLE_KEYS = (
    *("id", "description", "profile", "type", "start", "start_index", "end", "end_index", "capacity", "skills"),
    *("time_window", "breaks", "costs", "speed_factor", *LIMITS, "steps"),
)
BREAK_KEYS = ("id", "description", "service", "time_windows", "max_load")
STEP_KEYS = ("type", "id", "service_at", "service_after", "service_before")
# Clients send an answer's steps back as a route. These keys of theirs are results, and state no rule.
ANSWER_KEYS = (
    *("description", "location", "location_index", "job", "setup", "service", "waiting_time"),
    *("load", "arrival", "duration", "distance", "violations"),
)
STEP_TYPES = ("start", "job", "pickup", "delivery", "break", "end")
SLOWEST, FASTEST = 0.001, 5

Ends = tuple[Location | None, Location | None]


def read_vehicles(entries: list[Fields], ends: list[Ends], tasks: Tasks, capacities: int) -> list[Vehicle]:
    vehicles: dict[int, Vehicle] = {}
    planned: set[Task | Break] = set()
    for entry, its_ends in zip(entries, ends, strict=True):
        vehicle = _vehicle(entry, its_ends, tasks, capacities, planned)
        if vehicles.setdefault(vehicle.id, vehicle) is not vehicle:
            raise InputError(f"{entry.name}: duplicate vehicle id {vehicle.id}")
    return list(vehicles.values())


def _vehicle(entry: Fields, ends: Ends, tasks: Tasks, capacities: int, planned: set[Task | Break]) -> Vehicle:
    if ends == (None, None):
        raise InputError(f"{entry.name} needs a start or an end")
    if capacities and "capacity" not in entry:
        raise InputError(f"{entry.name} lacks a capacity, but the first vehicle has one")
    breaks, costs = _breaks(entry, capacities), entry.object("costs", Costs._fields)
    return Vehicle(
        id=entry.need("id", fields.identifier),
        description=entry.get("description", fields.text, ""),
        profile=entry.get("profile", fields.text) or DEFAULT_PROFILE,
        type=entry.get("type", fields.text, ""),
        start=ends[0],
        end=ends[1],
        capacity=amounts(entry, "capacity", capacities),
        skills=frozenset(entry.get("skills", fields.wholes, ())),
        window=entry.get("time_window", fields.window, ANY_TIME),
        breaks=tuple(sorted(breaks.values(), key=lambda each: each.windows[0])),
        costs=Costs(**{key: costs.need(key, fields.whole) for key in costs.values}),
        pace=entry.get("speed_factor", _pace, TICKS),
        **{key: entry.get(key, fields.whole) for key in LIMITS},
        steps=_steps(entry, tasks, breaks, planned),
    )


def _pace(speed_factor: Any) -> int:
    if type(speed_factor) not in (int, float) or not SLOWEST <= speed_factor <= FASTEST:
        raise ValueError(f"must be a number from {SLOWEST} to {FASTEST}, not {shown(speed_factor)}")
    return math.floor(1 / speed_factor * TICKS + 0.5)


def _breaks(vehicle: Fields, capacities: int) -> dict[int, Break]:
    breaks: dict[int, Break] = {}
    for entry in vehicle.objects("breaks", BREAK_KEYS):
        found = Break(
            entry.need("id", fields.identifier),
            entry.get("description", fields.text, ""),
            entry.get("service", fields.whole, 0),
            entry.get("time_windows", fields.windows, (ANY_TIME,)),
            amounts(entry, "max_load", capacities) if "max_load" in entry else None,
        )
        if breaks.setdefault(found.id, found) is not found:
            raise InputError(f"{entry.name}: duplicate break id {found.id}")
    return breaks


def _steps(vehicle: Fields, tasks: Tasks, breaks: Mapping[int, Break], planned: set[Task | Break]) -> tuple[Step, ...]:
    entries = vehicle.objects("steps", STEP_KEYS + ANSWER_KEYS)
    ends, between = {"start": Step(None), "end": Step(None)}, []
    for position, entry in enumerate(entries):
        if (kind := entry.need("type", _step_type)) in ends:
            if position != (0 if kind == "start" else len(entries) - 1):
                raise InputError(f"{entry.name}: only the first step can be a start, and only the last an end")
            ends[kind] = _step(entry, None)
            continue
        number = entry.need("id", fields.identifier)
        work = breaks.get(number) if kind == "break" else tasks.get((kind, number))
        if work is None:
            raise InputError(f"{entry.name}: there is no {kind} with the id {number}")
        if work in planned:
            raise InputError(f"{entry.name}: {kind} {number} is in an earlier step too")
        planned.add(work)
        between.append(_step(entry, work))
    return (ends["start"], *between, ends["end"]) if entries else ()


def _step_type(value: Any) -> str:
    if value not in STEP_TYPES:
        raise ValueError(f"must be one of {', '.join(STEP_TYPES)}, not {shown(value)}")
    return value


def _step(entry: Fields, work: Task | Break | None) -> Step:
    earliest = max(entry.get(key, fields.whole, 0) for key in ("service_at", "service_after"))
    latest = min(entry.get(key, fields.whole, math.inf) for key in ("service_at", "service_before"))
    return Step(work, earliest, latest)
