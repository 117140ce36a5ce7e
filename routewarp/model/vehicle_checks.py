"""The rules that a vehicle must keep on its route: roads, reloads, times, loads and limits."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter

import numpy as np

from routewarp.model.faults import Breaches
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem
from routewarp.model.times import Times, above_tolerance
from routewarp.model.trace import Trace
from routewarp.model.wording import length, moment, number, span


def roads(trace: Trace, _: Times) -> Iterator[Breaches]:
    describe = trace.problem.describe

    def words(row: int) -> str:
        return f"there is no road from {describe(trace.previous[row])} to {describe(trace.node[row])}"

    yield Breaches("road", np.flatnonzero(np.isinf(trace.price)), words)


def reloads(trace: Trace, _: Times) -> Iterator[Breaches]:
    describe = trace.problem.describe

    def depots(row: int) -> tuple[int, ...]:
        return trace.profiles[trace.route[row]].reloads

    def barred(row: int) -> str:
        if not depots(row):
            return f"a reload after {describe(trace.previous[row])}, but reloads are not allowed"
        own = " or ".join(map(describe, depots(row)))
        return f"a reload at {describe(trace.node[row])}, but it may reload only at {own}"

    def idle(row: int) -> str:
        return f"the trip from {describe(trace.previous[row])} to {describe(trace.node[row])} serves no order"

    rows = np.flatnonzero(trace.is_reload)
    yield Breaches("reload", rows[[trace.node[row] not in depots(row) for row in rows.tolist()]], barred)
    ends = trace.trip_starts[1:][np.diff(trace.trip_starts) == 1]
    yield Breaches("reload", ends[trace.route[ends] == trace.route[ends - 1]], idle)


def windows(trace: Trace, times: Times) -> Iterator[Breaches]:
    if len(rows := np.flatnonzero(times.lateness)):
        yield Breaches("window", rows, partial(_late, trace, times), times.lateness[rows], _day(trace.problem))


def _day(problem: Problem) -> float:
    """Lateness counts in days' work."""
    return max(float(np.ptp(problem.windows[np.isfinite(problem.windows)])), 1.0)


def _late(trace: Trace, times: Times, row: int) -> str:
    problem, node, route = trace.problem, trace.node[row], trace.route[row]
    late, time = span(problem, times.lateness[row]), times.departure[row]
    closes = max(closes for _, closes in problem.windows_of(node))
    shift_ends = trace.profiles[route].shift[1]
    if row == trace.last[route] and (trace.is_open[row] or shift_ends <= closes):
        return (
            f"late by {late}: the route ends at {moment(problem, time)}, and the shift at {moment(problem, shift_ends)}"
        )
    if not trace.is_visit[row]:
        event = "the route ends" if row == trace.last[route] or problem.depots == 1 else "loading ends"
    elif problem.finish_in_window:
        event = "service ends"
    else:
        event, time = "service starts", times.start[row]
    window = "its last window" if problem.more_windows[node] else "it"
    return (
        f"late at {problem.describe(node)} by {late}: {event} at {moment(problem, time)}, "
        f"and {window} closes at {moment(problem, closes)}"
    )


def loads(trace: Trace, _: Times) -> Iterator[Breaches]:
    problem, excess = trace.problem, above_tolerance(trace.load - trace.capacity)

    def words(k: int, row: int) -> str:
        here = "at the start" if trace.is_open[row] else f"on leaving {problem.describe(trace.node[row])}"
        load, capacity = number(trace.load[row, k]), number(trace.capacity[row, k])
        return f"{problem.capacity_names[k]} is {load} {here}, above the capacity of {capacity}"

    for k in np.flatnonzero(excess.any(axis=0)).tolist():
        rows = np.flatnonzero(excess[:, k])
        yield Breaches("capacity", rows, partial(words, k), excess[rows, k], problem.capacity[k], k)


def breaks(trace: Trace, times: Times) -> Iterator[Breaches]:
    """A break's fault is at the stop that it comes before."""
    problem = trace.problem
    for route, rests in times.rests.items():
        for rest, stated in zip(rests, trace.profiles[route].breaks, strict=True):
            row, name = trace.first[route] + rest.before, f"break {rest.number + 1}"
            if rest.lateness:
                words = (
                    f"{name} is late by {span(problem, rest.lateness)}: it starts at {moment(problem, rest.start)}, "
                    f"and must start by {moment(problem, rest.start - rest.lateness)}"
                )
                yield Breaches("break", np.array([row]), _saying(words), rest.lateness, _day(problem), rest.number)
            if stated.max_load and (excess := trace.load[row - 1] - stated.max_load).max() > TOLERANCE:
                k = int(excess.argmax())
                words = (
                    f"{problem.capacity_names[k]} is {number(trace.load[row - 1, k])} during {name}, "
                    f"above its max_load of {number(stated.max_load[k])}"
                )
                yield Breaches("max_load", np.array([row]), _saying(words), excess[k], problem.capacity[k], rest.number)


def _saying(words: str) -> Callable[[int], str]:
    return lambda _: words


def longest_day(trace: Trace, times: Times) -> Iterator[Breaches]:
    problem, limit = trace.problem, trace.of_vehicles(lambda profile: profile.max_duration + profile.overtime)

    def words(row: int) -> str:
        route = trace.route[row]
        allowed = "max_duration with overtime" if trace.profiles[route].overtime else "max_duration"
        taken, most = span(problem, times.duration[route]), span(problem, limit[route])
        return f"its day takes {taken}, above the {allowed} of {most}"

    routes = np.flatnonzero(times.duration > limit + TOLERANCE)
    yield Breaches("max_duration", trace.last[routes], words, (times.duration - limit)[routes], limit[routes].clip(1))


def limits(trace: Trace, _: Times) -> Iterator[Breaches]:
    problem = trace.problem
    yield from _limit(trace, "max_driving", trace.duration, "drives for", partial(span, problem))
    yield from _limit(trace, "max_distance", trace.distance, "drives", partial(length, problem))
    yield from _limit(trace, "max_stops", trace.is_visit, "makes", lambda count: f"{count:g} stop{'s' * (count != 1)}")


def _limit(trace: Trace, rule: str, values: np.ndarray, verb: str, shown: Callable[[float], str]) -> Iterator[Breaches]:
    """The fault is at the first stop beyond the limit, and its amount is the whole route's excess."""
    limit = trace.of_vehicles(attrgetter(rule))
    if np.isinf(limit).all():
        return
    values = np.where(np.isinf(values), 0, values)
    totals = trace.by_route(values)
    routes = np.flatnonzero(totals > limit + TOLERANCE)
    within = trace.by_route(trace.so_far(values) <= limit[trace.route] + TOLERANCE).astype(np.int64)

    def words(row: int) -> str:
        route = trace.route[row]
        return f"it {verb} {shown(totals[route].item())}, above the {rule} of {shown(limit[route].item())}"

    rows = np.minimum(trace.first + within, trace.last)[routes]
    yield Breaches(rule, rows, words, (totals - limit)[routes], limit[routes].clip(1))
