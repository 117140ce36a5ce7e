"""Drives a plan's routes in float64: the times and loads at every stop."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from routewarp.model.problem import Problem

Routes = list[list[int]]
RouteBatches = list[list[tuple[int, ...]]]
# For a customer whose visits do not serve whole batches: what each visit, in the plan's order, delivers and picks up.
Cuts = Mapping[int, Sequence[tuple[np.ndarray, np.ndarray]]]


class Trace(NamedTuple):
    """One row a stop, the routes end to end, each with the depot at both ends.

    At the depot, `delivery` is what the vehicle unloads and `pickup` what it loads.
    """

    bounds: np.ndarray  # route r has rows bounds[r] to bounds[r + 1]
    node: np.ndarray
    previous: np.ndarray  # the node that the vehicle comes from
    distance: np.ndarray  # of the leg that ends here
    duration: np.ndarray
    arrival: np.ndarray
    start: np.ndarray
    departure: np.ndarray
    delivery: np.ndarray
    pickup: np.ndarray
    load: np.ndarray  # after the stop

    def route_of(self, row: int) -> int:
        return int(np.searchsorted(self.bounds, row, side="right")) - 1


def drive(problem: Problem, routes: Routes, batches: RouteBatches | None, cuts: Cuts) -> Trace:
    bounds = np.cumsum([0, *(len(route) + 2 for route in routes)])
    node = np.fromiter(chain.from_iterable((0, *route, 0) for route in routes), np.int64, bounds[-1])
    previous = np.roll(node, 1)  # a route's first row gets the arc from the depot to itself, which is free
    duration = problem.duration(previous, node)
    delivery, pickup = _handled(problem, node, batches, cuts)
    load = _carry(node, delivery, pickup)
    times = _keep_time(problem, bounds, node, duration)
    return Trace(bounds, node, previous, problem.distance(previous, node), duration, *times, delivery, pickup, load)


def _handled(
    problem: Problem, node: np.ndarray, batches: RouteBatches | None, cuts: Cuts
) -> tuple[np.ndarray, np.ndarray]:
    """What each stop at a customer delivers and picks up."""
    if batches is None or problem.batches is None:
        delivery, pickup = problem.delivery[node], problem.pickup[node]
    else:
        stops = [stop for route in batches for stop in ((), *route, ())]
        rows = np.repeat(np.arange(len(stops)), np.fromiter(map(len, stops), np.int64))
        served = np.fromiter(chain.from_iterable(stops), np.int64)
        delivery, pickup = np.zeros((2, len(stops), len(problem.capacity)))
        np.add.at(delivery, rows, problem.batches.delivery[served])
        np.add.at(pickup, rows, problem.batches.pickup[served])
    for customer, visits in cuts.items():
        for row, amounts in zip(np.flatnonzero(node == customer), visits, strict=True):
            delivery[row], pickup[row] = amounts
    return delivery, pickup


def _carry(node: np.ndarray, delivery: np.ndarray, pickup: np.ndarray) -> np.ndarray:
    """The load after each stop. Fills in the depot's rows of `delivery` and `pickup`."""
    depots = np.flatnonzero(node == 0)
    loaded, collected = np.add.reduceat(delivery, depots), np.add.reduceat(pickup, depots)
    pickup[depots], delivery[depots[1:]] = loaded, collected[:-1]
    load = np.cumsum(pickup - delivery, axis=0)
    drift = load[depots] - loaded  # rounding left over from earlier trips
    return np.maximum(load - drift[np.cumsum(node == 0) - 1], 0)


def _keep_time(
    problem: Problem, bounds: np.ndarray, node: np.ndarray, duration: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Arrival, start and departure, each as early as it can be."""
    stay = np.where(node == 0, problem.unloading + problem.loading, problem.service[node])
    stay[bounds[:-1]], stay[bounds[1:] - 1] = problem.loading, problem.unloading
    opens = problem.windows[node, 0]
    # An arc with no road is a fault of its own; it does not also make the rest of its route late.
    legs = np.where(np.isinf(duration), 0, duration)
    legs[bounds[:-1]] = np.nan  # marks a fresh vehicle
    arrivals, clock = [], 0.0
    for leg, earliest, length in zip(legs.tolist(), opens.tolist(), stay.tolist(), strict=True):
        clock = clock + leg if leg >= 0 else earliest
        arrivals.append(clock)
        clock = (clock if clock > earliest else earliest) + length
    arrival = np.array(arrivals)
    start = np.maximum(arrival, opens)
    return arrival, start, start + stay
