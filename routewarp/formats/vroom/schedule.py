"""A route's steps with their times, distances and loads, rounded as VROOM rounds them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from routewarp.formats.vroom.fields import LARGEST, Window
from routewarp.formats.vroom.request import TICKS, Break, Location, Step, Task, Vehicle
from routewarp.formats.vroom.roads import Roads
from routewarp.formats.vroom.timing import Event, start_times
from routewarp.model.errors import InputError


@dataclass
class Visit:
    """Times are whole seconds. `duration` and `distance` are what has been driven so far."""

    type: str
    work: Task | Break | None
    location: Location | None  # A break has none.
    windows: Sequence[Window]
    setup: int = 0
    service: int = 0
    leg: tuple[int, int] | None = None  # The places between which it drove to get here.
    load: tuple[int, ...] = ()  # Afterwards.
    arrival: int = 0
    start: int = 0
    duration: int = 0
    distance: int = 0


def schedule(vehicle: Vehicle, roads: Roads, steps: Sequence[Step]) -> list[Visit]:
    visits = list(_visits(vehicle, steps))
    events = [
        Event(
            is_break=visit.type == "break",
            leg=vehicle.pace * int(roads.durations[visit.leg]) if visit.leg else 0,
            stay=TICKS * (visit.setup + visit.service),
            windows=[(TICKS * opens, TICKS * closes) for opens, closes in visit.windows],
            earliest=TICKS * step.earliest,
            latest=TICKS * step.latest,
        )
        for visit, step in zip(visits, steps, strict=True)
    ]
    if (starts := start_times(events)) is None:
        raise InputError(
            f"vehicle {vehicle.id}: infeasible route: "
            "no timetable keeps the service_at, service_after and service_before of its steps"
        )
    _set_times(visits, events, starts)
    if roads.distances is not None:
        _set_distances(visits, events, roads.distances, vehicle.max_distance)
    _set_loads(visits, len(vehicle.capacity))
    return visits


def _visits(vehicle: Vehicle, steps: Sequence[Step]) -> Iterator[Visit]:
    """An open start or end is at the task beside it."""
    tasks = [step.work.location for step in steps if isinstance(step.work, Task)]
    locations = [each for each in (vehicle.start, *tasks, vehicle.end) if each]
    yield Visit("start", None, locations[0], [(vehicle.window[0], LARGEST)])
    place = vehicle.start.place if vehicle.start else None
    for work, *_ in steps[1:-1]:
        if isinstance(work, Break):
            yield Visit("break", work, None, work.windows, service=work.service)
        elif work:
            leg = None if place is None else (place, work.location.place)
            setup = 0 if place == work.location.place else work.setup.of(vehicle.type)
            yield Visit(work.type, work, work.location, work.windows, setup, work.service.of(vehicle.type), leg)
            place = work.location.place
    leg = (place, vehicle.end.place) if place is not None and vehicle.end else None
    yield Visit("end", None, locations[-1], [(0, vehicle.window[1])], leg=leg)


def _next_stop(events: Sequence[Event], index: int) -> int:
    return next(stop for stop in range(index, len(events)) if not events[stop].is_break)


def _set_times(visits: list[Visit], events: list[Event], starts: list[int]) -> None:
    """The vehicle drives as far as it can before a break. Its driving is what is left between rounded times."""
    visits[0].arrival = visits[0].start = starts[0] // TICKS
    to_drive = 0
    for index in range(1, len(visits)):
        visit, last, free = visits[index], visits[index - 1], starts[index - 1] + events[index - 1].stay
        if last.type != "break":
            to_drive = events[_next_stop(events, index)].leg
        driven = min(to_drive, starts[index] - free)
        to_drive -= driven
        visit.arrival = (free + driven) // TICKS
        visit.start = visit.arrival if visit.type == "end" else starts[index] // TICKS
        visit.duration = last.duration + visit.arrival - free // TICKS


def _set_distances(visits: list[Visit], events: list[Event], distances: np.ndarray, limit: int | None) -> None:
    """A break is as far along its leg as the time driven. Rounded times may put it past the leg, but not the limit."""
    at_last_stop = 0
    for index in range(1, len(visits)):
        visit, last, stop = visits[index], visits[index - 1], _next_stop(events, index)
        leg, seconds = visits[stop].leg, events[stop].leg // TICKS
        metres = int(distances[leg]) if leg else 0
        if stop == index:
            visit.distance = at_last_stop = at_last_stop + metres
        else:
            share = math.floor((visit.duration - last.duration) * metres / seconds + 0.5) if seconds else 0
            visit.distance = min(last.distance + share, max(at_last_stop + metres, limit or LARGEST))


def _set_loads(visits: list[Visit], capacities: int) -> None:
    load = np.zeros(capacities, np.int64)
    for visit in visits:
        if isinstance(visit.work, Task) and visit.type == "job":
            load += np.array(visit.work.delivery, np.int64)
    for visit in visits:
        if isinstance(visit.work, Task):
            load += np.subtract(visit.work.pickup, visit.work.delivery).astype(np.int64)
        visit.load = tuple(load.tolist())
