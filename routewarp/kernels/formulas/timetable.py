"""A day's exact times, where there are breaks, several windows, or stops whose length depends on the route.

Summaries see such a day hopefully: no breaks, one window around all of a node's, and its shortest stay. Here a forward
pass keeps one state for each number of breaks taken. It also notes the latest departure with which its choices hold,
and where durations count, the next pass leaves just after that.
"""

from typing import NamedTuple

from routewarp.kernels.formulas.day import (
    CLOCK,
    DRIVING,
    ITEM,
    LATENESS,
    LEAVE_BY,
    NOT_BEFORE,
    OVERLOADS,
    STAY,
    STOP_NODE,
    STOP_OF,
    TOO_FULL,
    early_backhauls,
)
from routewarp.kernels.formulas.duty import Duty
from routewarp.kernels.formulas.fleet import (
    BREAK_LOADS,
    BREAK_WINDOW,
    BREAK_WINDOWS,
    BREAKS,
    CLOSES,
    DURATIONS,
    FINISH_INSIDE,
    FIRST_BREAK,
    FIRST_WINDOW,
    MAX_LOAD,
    MINUTES,
    OPENS,
    PLACE,
    RELEASE,
    SINCE,
    STAY_ROWS,
    TASK_RATE,
    WINDOWS,
)
from routewarp.kernels.formulas.instance import OPEN, SERVICE, SITE, Instance, has
from routewarp.kernels.formulas.legs import leg
from routewarp.kernels.formulas.limits import DEAREST_VEHICLE, MOST_WARP, NO_MOVE, OPEN_END
from routewarp.kernels.formulas.load import load_of
from routewarp.kernels.formulas.segments import Segment
from routewarp.kernels.formulas.time import Times
from routewarp.kernels.language.keys import key_of
from routewarp.kernels.language.lanes import formula
from routewarp.kernels.language.numbers import weigh
from routewarp.kernels.language.tables import Table


class _State(NamedTuple):
    overloads: int  # Breaks with too much on board.
    lateness: int
    clock: int
    leave_by: int


@formula
def _lay_out(instance: Instance, vehicle: int, day: Table, count: int) -> tuple[int, int]:
    """Returns the number of stops, and the time that goes to setup and service."""
    fleet, stops, trip, tasks, previous = instance.fleet, 0, 0, 0, day[ITEM, 0]
    for index in range(count):
        node = day[ITEM, index]
        driving, stay = leg(instance, vehicle, previous, node).time, instance.nodes[SERVICE, node]
        if driving >= 0:
            if node < instance.reload:
                row, site = fleet.vehicles[STAY_ROWS, vehicle], instance.nodes[SITE, node]
                is_new_place = fleet.stops[PLACE, previous] != fleet.stops[PLACE, node]
                stay = fleet.stays[row, site] + is_new_place * fleet.stays[row + 1, site]
                tasks = min(tasks + stay, MOST_WARP)
            else:
                trip = stops
            day[STOP_NODE, stops], day[DRIVING, stops], day[STAY, stops] = node, driving, stay
            day[NOT_BEFORE, stops] = day[TOO_FULL, stops] = 0
            stops += 1
        unloading = day[STAY, trip] - fleet.stops[SINCE, day[STOP_NODE, trip]]
        day[NOT_BEFORE, trip] = max(day[NOT_BEFORE, trip], fleet.stops[RELEASE, node] - unloading)
        day[STOP_OF, index], previous = stops - 1, node
    return stops, tasks


@formula
def _note_full_legs(instance: Instance, vehicle: int, day: Table, count: int) -> None:
    """For each stop, a bit for each break that cannot be taken on the way there."""
    vehicles, load = instance.fleet.vehicles, 0
    for k in range(len(instance.capacity)):
        for index in range(count - 1):
            handled, ahead = load_of(instance, k, day[ITEM, index]), index + 1
            load = 0 if day[ITEM, index] >= instance.reload else load + handled.pickup - handled.delivery
            while day[ITEM, index] >= instance.reload and day[ITEM, ahead] < instance.reload:
                load, ahead = load + load_of(instance, k, day[ITEM, ahead]).delivery, ahead + 1
            for rest in range(vehicles[BREAKS, vehicle] if day[STOP_OF, index + 1] > day[STOP_OF, index] else 0):
                is_full = load > instance.fleet.breaks[MAX_LOAD + k, vehicles[FIRST_BREAK, vehicle] + rest]
                day[TOO_FULL, day[STOP_OF, index + 1]] |= is_full << rest


@formula
def _enter(instance: Instance, first: int, count: int, ready: int, inside: int) -> tuple[int, int, int]:
    """In the first window that is not missed, or else that is missed least: the start, its latest, and the warp."""
    start, latest, least = ready, ready, NO_MOVE
    for window in range(first, first + count):
        begins, due = max(ready, instance.fleet.windows[OPENS, window]), instance.fleet.windows[CLOSES, window] - inside
        if max(begins - due, 0) < least:
            start, latest, least = min(begins, due), due, max(begins - due, 0)
    return start, latest, least


@formula
def _arrive(
    instance: Instance, first_break: int, day: Table, stop: int, worked: int, before: int, taken: int
) -> _State:
    """At a stop, from the state with `before` breaks, and with `taken` once there. Driving fills a wait for one."""
    breaks, node = instance.fleet.breaks, day[STOP_NODE, stop]
    overloads, lateness, free = day[OVERLOADS, before], day[LATENESS, before], day[CLOCK, before]
    leave_by, driven = day[LEAVE_BY, before], free + day[DRIVING, stop]
    for rest in range(first_break, first_break + taken):
        minutes = breaks[MINUTES, rest]
        if rest >= first_break + before:
            start, due, late = _enter(instance, breaks[BREAK_WINDOW, rest], breaks[BREAK_WINDOWS, rest], free, 0)
            overloads += day[TOO_FULL, stop] >> (rest - first_break) & 1
            lateness, leave_by = min(lateness + late, MOST_WARP), min(leave_by, due - worked)
            free, driven = start + minutes, driven + minutes - late
        worked += minutes
    inside = day[STAY, stop] if has(instance, FINISH_INSIDE) and node < instance.reload else 0
    first, count = instance.fleet.stops[FIRST_WINDOW, node], instance.fleet.stops[WINDOWS, node]
    start, due, late = _enter(instance, first, count, max(free, driven, day[NOT_BEFORE, stop]), inside)
    leave_by = min(leave_by, due - worked - day[DRIVING, stop])
    return _State(overloads, min(lateness + late, MOST_WARP), start + day[STAY, stop], leave_by)


@formula
def _is_better(one: _State, other: _State) -> bool:
    faults, other_faults = key_of(one.overloads, one.lateness), key_of(other.overloads, other.lateness)
    is_sooner = one.clock < other.clock or (one.clock == other.clock and one.leave_by > other.leave_by)
    return faults < other_faults or (faults == other_faults and is_sooner)


@formula
def _forward(instance: Instance, vehicle: int, day: Table, stops: int, leaving: int) -> tuple[_State, int]:
    """The best state at the end, and the time of all driving, stops and breaks."""
    first_break, breaks = instance.fleet.vehicles[FIRST_BREAK, vehicle], instance.fleet.vehicles[BREAKS, vehicle]
    day[OVERLOADS, 0], day[LATENESS, 0], day[CLOCK, 0], day[LEAVE_BY, 0], worked = 0, 0, leaving, OPEN_END, 0
    for stop in range(stops):
        for taken in range(breaks if stop > 0 else 0, -1, -1):  # Downwards, as each needs the old ones below it.
            best = _State(NO_MOVE, 0, 0, 0)
            for before in range(taken + 1 if stop > 1 else 1):
                reached = _arrive(instance, first_break, day, stop, worked, before, taken)
                best = reached if _is_better(reached, best) else best
            day[OVERLOADS, taken], day[LATENESS, taken], day[CLOCK, taken], day[LEAVE_BY, taken] = best
        worked = min(worked + day[DRIVING, stop] + day[STAY, stop], MOST_WARP)
    for rest in range(first_break, first_break + breaks):
        worked += instance.fleet.breaks[MINUTES, rest]
    return _State(day[OVERLOADS, breaks], day[LATENESS, breaks], day[CLOCK, breaks], day[LEAVE_BY, breaks]), worked


@formula
def _shortest(instance: Instance, vehicle: int, day: Table, stops: int) -> tuple[int, int, int]:
    """The overloads and the warp of leaving first thing, and the least duration."""
    leaving, least = max(instance.nodes[OPEN, day[STOP_NODE, 0]], day[NOT_BEFORE, 0]), NO_MOVE
    while True:
        end, worked = _forward(instance, vehicle, day, stops, leaving)
        latest = max(end.leave_by, leaving)
        duration = max(end.clock - latest, worked)
        if end.overloads | end.lateness:
            return (end.overloads, end.lateness, duration) if least == NO_MOVE else (0, 0, least)
        least, leaving = min(least, duration), latest + 1
        if least == worked or not has(instance, DURATIONS):
            return 0, 0, least


@formula
def walked(instance: Instance, route: Segment, day: Table, count: int) -> Segment:
    """A whole route's summary made exact. Its day has `count` items, and lacks the end."""
    duty, times, price = route.duty, route.times, 0
    vehicle, day[ITEM, count] = duty.vehicle, instance.fleet.first_vehicle + duty.vehicle
    faults = duty.faults + early_backhauls(instance, day, count + 1)
    if instance.timed:
        stops, tasks = _lay_out(instance, vehicle, day, count + 1)
        if has(instance, BREAK_LOADS):
            _note_full_legs(instance, vehicle, day, count + 1)
        overloads, warp, duration = _shortest(instance, vehicle, day, stops)
        times, faults = Times(0, 0, duration, warp), faults + overloads
        price = weigh(tasks, instance.fleet.vehicles[TASK_RATE, vehicle], DEAREST_VEHICLE)
    return Segment(times, route.cargo, 1, Duty(vehicle, faults, 0, duty.usage, duty.release, price))
