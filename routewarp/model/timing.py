"""Chooses one route's windows, breaks and time of leaving, so that it is on time if it can be, and as short as can be.

For a given departure, a forward pass keeps one state for each number of breaks taken: the earliest end of the stop, and
the latest departure with which the same choices hold. Under those choices the route takes max(E - L, P), where E is
its earliest end, L that latest departure, and P the pure time of its driving, stops and breaks. The next pass leaves
just after L, until the route is late or has no waiting left.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from routewarp.model.limits import TOLERANCE
from routewarp.model.validation import Windows
from routewarp.model.vehicle import Break


class Route(NamedTuple):
    """One entry a stop, the start and the end included."""

    legs: Sequence[float]  # the driving that ends there
    stays: Sequence[float]
    windows: Sequence[Windows]  # in which the stay may start, by their opening
    breaks: Sequence[Break]
    too_full: Sequence[Sequence[bool]]  # by break and stop: whether the leg to it has more than that break's max_load


class Rest(NamedTuple):
    """A break as it is taken, on the leg that ends at stop `before`. The start is stop 0."""

    number: int  # among the vehicle's breaks, from 0
    before: int
    arrival: float  # when the driving stops; any time from then to the start is waiting
    start: float
    end: float
    lateness: float


class Timetable(NamedTuple):
    arrival: list[float]
    start: list[float]
    lateness: list[float]
    rests: list[Rest]
    duration: float  # the least, also where the times are those of leaving first thing


class _State(NamedTuple):
    """The better of two is the lesser. A route that cannot keep its rules gets one that breaks them little."""

    overloads: int
    lateness: float
    clock: float
    minus_latest: float
    taken: int
    before: Any  # the state at the stop before


def timetable(route: Route, leave_late: bool) -> Timetable:
    """With `leave_late`, the route leaves at the first time that makes it shortest."""
    pure = sum(route.legs) + sum(route.stays) + sum(each.minutes for each in route.breaks)
    leaving = best_leaving = route.windows[0][0][0]
    first = state = _forward(route, leaving)
    least = math.inf
    while True:
        latest = max(-state.minus_latest, leaving)
        if (duration := max(state.clock - latest, pure)) < least - TOLERANCE:
            least, best_leaving = duration, max(leaving, min(latest, state.clock - pure))
        if least <= pure + TOLERANCE or first.overloads or first.lateness:
            break
        leaving = max(latest + 2 * TOLERANCE, math.nextafter(latest, math.inf))
        state = _forward(route, leaving)
        if state.overloads or state.lateness:
            break
    if leave_late and best_leaving > route.windows[0][0][0] + TOLERANCE:
        return _written_out(route, best_leaving, _forward(route, best_leaving), least)
    return _written_out(route, route.windows[0][0][0], first, least)


def _enter(windows: Sequence[tuple[float, float]], ready: float) -> tuple[float, float, float]:
    """The earliest start from `ready` on, the close of its window, and the lateness."""
    for opens, closes in windows:
        start = ready if ready > opens else opens
        if start <= closes + TOLERANCE:
            return start, closes, 0.0
    opens, closes = min(windows, key=lambda window: max(ready, window[0]) - window[1])
    return max(ready, opens), closes, max(ready, opens) - closes


def _forward(route: Route, leaving: float) -> _State:
    """The best state at the end, with every break taken."""
    breaks = route.breaks
    rested = list(accumulate((each.minutes for each in breaks), initial=0.0))
    _, closes, lateness = _enter(route.windows[0], leaving)
    states = {0: _State(0, lateness, leaving + route.stays[0], -closes, 0, None)}
    worked = route.stays[0]  # the driving and the stays so far
    for stop in range(1, len(route.legs)):
        leg, stay, windows = route.legs[stop], route.stays[stop], route.windows[stop]
        reached: dict[int, _State] = {}
        for state in states.values():
            overloads, lateness, free, minus_latest, before, _ = state
            for taken in range(before, len(breaks) + 1):
                if taken > before:  # one more break on this leg, as early as it can be
                    start, closes, late = _enter(breaks[taken - 1].windows, free)
                    overloads, lateness = overloads + route.too_full[taken - 1][stop], lateness + late
                    minus_latest = max(minus_latest, worked + rested[taken - 1] - closes)
                    free = start + breaks[taken - 1].minutes
                # The driving fills any wait for a break, and the rest of it follows.
                arrival = max(free, state.clock + leg + (rested[taken] - rested[before]))
                start, closes, late = _enter(windows, arrival)
                bound = max(minus_latest, worked + leg + rested[taken] - closes)
                merit = overloads, lateness + late, start + stay, bound
                if taken not in reached or merit < reached[taken][:4]:
                    reached[taken] = _State(*merit, taken, state)
        states, worked = reached, worked + leg + stay
    return states[len(breaks)]


def _written_out(route: Route, leaving: float, last: _State, duration: float) -> Timetable:
    taken, state = [], last
    while state is not None:
        taken.append(state.taken)
        state = state.before
    taken.reverse()

    table = Timetable([], [], [], [], duration)
    clock = leaving
    for stop, driving in enumerate(route.legs):
        for number in range(len(table.rests), taken[stop]):
            start, _, late = _enter(route.breaks[number].windows, clock)
            driven = min(driving, start - clock)
            table.rests.append(Rest(number, stop, clock + driven, start, start + route.breaks[number].minutes, late))
            clock, driving = table.rests[-1].end, driving - driven
        start, _, late = _enter(route.windows[stop], clock + driving)
        table.arrival.append(clock + driving)
        table.start.append(start)
        table.lateness.append(late)
        clock = start + route.stays[stop]
    return table
