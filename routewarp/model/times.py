"""When a plan's vehicles arrive at each stop and leave it, and how long their days are."""

import numpy as np

from routewarp.model.limits import TOLERANCE
from routewarp.model.timing import Rest, Route, timetable
from routewarp.model.trace import Trace


class Times:
    """`arrival`, `start`, `departure` and `lateness` are by row of the trace; `duration` and `rests` by route."""

    def __init__(self, trace: Trace) -> None:
        self._trace, problem = trace, trace.problem
        # An arc with no road is a fault of its own; it does not also make the rest of its route late.
        self._legs = np.where(np.isinf(trace.duration), 0, trace.duration)
        loading, unloading = self._depot_times()
        self.stay = trace.setup + trace.service + (unloading + loading)
        self._opens, self._due = self._windows(unloading)
        self.arrival, self.start = self._earliest()
        self.lateness = above_tolerance(self.start - self._due)
        self.duration = self._shorten()
        self.rests: dict[int, list[Rest]] = {}
        if {"breaks", "several windows"}.intersection(problem.rules):
            for index, route in enumerate(trace.routes):
                if trace.profiles[index].breaks or any(problem.more_windows[node] for node in route):
                    self._choose(index)
        self.departure = self.start + self.stay
        self.overtime = above_tolerance(self.duration - trace.of_vehicles(lambda profile: profile.max_duration))

    def _depot_times(self) -> tuple[np.ndarray, np.ndarray]:
        trace, problem = self._trace, self._trace.problem
        at_depot = ~trace.is_visit & ~trace.is_open
        depot = trace.node * at_depot
        loading, unloading = problem.loading_at[depot] * at_depot, problem.unloading_at[depot] * at_depot
        loading[trace.last] = unloading[trace.first] = 0
        return loading, unloading

    def _windows(self, unloading: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The earliest and the latest start of each stay."""
        trace, problem = self._trace, self._trace.problem
        opens, closes = problem.windows[trace.node].T
        opens[trace.is_open], closes[trace.is_open] = 0, np.inf
        shift_opens, shift_closes = trace.of_vehicles(lambda profile: profile.shift).T
        opens[trace.first] = np.maximum(opens[trace.first], shift_opens)
        closes[trace.last] = np.minimum(closes[trace.last], shift_closes)
        # A late reload at the depot where the route ends shows as a late end.
        closes[trace.is_reload & (trace.node == trace.node[trace.last][trace.route])] = np.inf
        if "release times" in problem.rules:
            depots = trace.trip_starts
            released = np.maximum.reduceat(problem.release[trace.node] * trace.is_visit, depots)
            opens[depots] = np.maximum(opens[depots], released - unloading[depots])
        return opens, closes - self.stay * (~trace.is_visit | problem.finish_in_window)

    def _earliest(self) -> tuple[np.ndarray, np.ndarray]:
        legs = self._legs.copy()
        legs[self._trace.first] = np.nan  # marks a fresh vehicle
        arrivals, clock = [], 0.0
        for leg, earliest, length in zip(legs.tolist(), self._opens.tolist(), self.stay.tolist(), strict=True):
            clock = clock + leg if leg >= 0 else earliest
            arrivals.append(clock)
            clock = (clock if clock > earliest else earliest) + length
        arrival = np.array(arrivals)
        return arrival, np.maximum(arrival, self._opens)

    def _shorten(self) -> np.ndarray:
        """Each route's least duration, where it has no choice of windows or breaks. Leaves late if the problem does."""
        trace = self._trace
        waited = trace.so_far(self.start - self.arrival)
        slack = np.minimum.reduceat(np.maximum(self._due - self.start, 0) + waited, trace.first)
        delay = np.minimum(slack, waited[trace.last])
        duration = self.start[trace.last] + self.stay[trace.last] - self.start[trace.first] - delay
        if trace.problem.departure == "latest":
            delays = above_tolerance(delay)[trace.route]  # each wait on the way takes up some of it
            self.arrival += np.maximum(delays - (waited - (self.start - self.arrival)), 0)
            self.start += np.maximum(delays - waited, 0)
        return duration

    def _choose(self, index: int) -> None:
        trace, problem = self._trace, self._trace.problem
        rows, breaks = slice(*trace.bounds[index : index + 2]), trace.profiles[index].breaks
        stays = self.stay[rows].tolist()
        windows: list = [(window,) for window in zip(self._opens[rows].tolist(), self._due[rows].tolist(), strict=True)]
        for stop, node in enumerate(trace.routes[index], 1):
            if problem.more_windows[node]:
                inside = stays[stop] * problem.finish_in_window
                windows[stop] = [(opens, closes - inside) for opens, closes in problem.windows_of(node)]
        on_board = np.roll(trace.load[rows], 1, axis=0)
        too_full = [(on_board > np.add(each.max_load or np.inf, TOLERANCE)).any(axis=1).tolist() for each in breaks]
        table = timetable(
            Route(self._legs[rows].tolist(), stays, windows, breaks, too_full), problem.departure == "latest"
        )
        self.arrival[rows], self.start[rows], self.lateness[rows] = table.arrival, table.start, table.lateness
        self.duration[index], self.rests[index] = table.duration, table.rests


def above_tolerance(amount: np.ndarray) -> np.ndarray:
    return np.where(amount > TOLERANCE, amount, 0.0)
