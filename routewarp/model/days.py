"""Each vehicle's day, stop by stop, and what it costs."""

from typing import NamedTuple

import numpy as np

from routewarp.model.times import Times
from routewarp.model.timing import Rest
from routewarp.model.trace import Trace
from routewarp.model.vehicle import Vehicle


class Stop(NamedTuple):
    """Loads have one entry for each capacity. At a depot, `delivery` is unloaded and `pickup` is loaded."""

    node: int
    arrival: float
    start: float
    departure: float
    delivery: np.ndarray
    pickup: np.ndarray
    load: np.ndarray  # after the stop
    distance: float  # driven since the route began


class Day(NamedTuple):
    """`stops` has the start and the end too. One that is open has the node of the stop beside it."""

    driver: int
    name: str
    kind: Vehicle
    stops: list[Stop]
    setups: list[float]  # how much of each stop is setup
    breaks: list[Rest]
    driving: float
    waiting: float
    duration: float  # the least, whenever the schedule leaves
    overtime: float
    cost: float

    def is_open(self, position: int) -> bool:
        """Whether that stop is an open start or end."""
        is_last = position == len(self.stops) - 1
        return (position == 0 and self.kind.start is None) or (is_last and self.kind.end is None)


def time_costs(trace: Trace, times: Times) -> np.ndarray:
    """What each route pays for its duration, its overtime, and its setup and service."""
    prices = trace.of_vehicles(lambda profile: (profile.time_cost, profile.overtime_cost, profile.task_cost))
    minutes = np.column_stack([times.duration, times.overtime, trace.by_route(trace.setup + trace.service)])
    return (prices * minutes).sum(axis=1)


def days(trace: Trace, times: Times) -> list[Day]:
    costs = trace.by_route(trace.price) + time_costs(trace, times) + trace.of_vehicles(lambda each: each.vehicle_cost)
    columns = (trace.by_route(trace.duration), trace.by_route(times.start - times.arrival), times.duration)
    totals = np.column_stack([*columns, times.overtime, costs]).tolist()
    problem, found = trace.problem, []
    for route, (driver, (driving, waiting, *rest)) in enumerate(zip(trace.drivers, totals, strict=True)):
        rows, breaks = slice(*trace.bounds[route : route + 2].tolist()), times.rests.get(route, [])
        waiting += sum(each.start - each.arrival for each in breaks)
        vehicle = driver, problem.roster.name(driver), problem.kind(driver)
        found.append(
            Day(*vehicle, _stops(trace, times, rows), trace.setup[rows].tolist(), breaks, driving, waiting, *rest)
        )
    return found


def _stops(trace: Trace, times: Times, rows: slice) -> list[Stop]:
    scalars = (column[rows].tolist() for column in (trace.node, times.arrival, times.start, times.departure))
    loads = (column[rows].copy() for column in (trace.delivery, trace.pickup, trace.load))
    driven = np.cumsum(trace.distance[rows]).tolist()
    return list(map(Stop._make, zip(*scalars, *loads, driven, strict=True)))
