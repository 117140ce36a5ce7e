"""Drives a plan's routes in float64: the legs, the loads and the length of every stop."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from routewarp.model.problem import Problem
from routewarp.model.profile import Profile

Routes = list[list[int]]
RouteBatches = list[list[tuple[int, ...]]]
# For a customer whose visits do not serve whole batches: what each visit, in the plan's order, delivers and picks up.
Cuts = Mapping[int, Sequence[tuple[np.ndarray, np.ndarray]]]


class Trace:
    """One row a stop, the routes end to end, each with a row for its start and one for its end.

    An open start or end has the node of the stop beside it. Where no customer is served, `delivery` is what the
    vehicle unloads and `pickup` what it loads.
    """

    def __init__(
        self, problem: Problem, routes: Routes, drivers: list[int], batches: RouteBatches | None, cuts: Cuts
    ) -> None:
        self.problem, self.routes, self.drivers, self.batches = problem, routes, drivers, batches
        self.profiles = _profiles(problem, drivers)  # by route
        self._distinct = {profile: index for index, profile in enumerate(dict.fromkeys(self.profiles))}
        self._profile_of = np.array([self._distinct[profile] for profile in self.profiles], np.int64)

        self.bounds = np.cumsum([0, *(len(route) + 2 for route in routes)])  # route r has bounds[r] to bounds[r + 1]
        self.first, self.last = self.bounds[:-1], self.bounds[1:] - 1
        self.route = np.repeat(np.arange(len(routes)), np.diff(self.bounds))
        nodes = chain.from_iterable(map(_with_ends, routes, self.profiles))
        self.node = np.fromiter(nodes, np.int64, self.bounds[-1])
        self.previous = np.roll(self.node, 1)  # the node that the vehicle comes from
        self.previous[self.first] = self.node[self.first]

        self.is_open = np.zeros(len(self.node), bool)
        self.is_open[self.first] = self.of_vehicles(lambda profile: profile.start is None)
        self.is_open[self.last] = self.of_vehicles(lambda profile: profile.end is None)
        self.is_visit = (self.node >= problem.depots) & ~self.is_open
        self.is_reload = ~self.is_visit
        self.is_reload[self.first] = self.is_reload[self.last] = False
        self.trip_starts = np.flatnonzero(~self.is_visit)  # a route's end starts a trip with no stop
        self.trip = np.cumsum(~self.is_visit) - 1

        self._drive()
        self.delivery, self.pickup = self._handled(cuts)
        self.load = self._carry()  # after the stop

    def of_vehicles(self, value: Callable[[Profile], object]) -> np.ndarray:
        """That value for each route."""
        return np.array([value(profile) for profile in self._distinct or self.problem.profiles[:1]])[self._profile_of]

    def by_route(self, values: np.ndarray) -> np.ndarray:
        """The sum of each route's rows."""
        return np.bincount(self.route, values, len(self.routes))

    def so_far(self, values: np.ndarray) -> np.ndarray:
        """The running sum along each route, of finite values."""
        sums = np.cumsum(values)
        return sums - (sums - values)[self.first][self.route]

    @cached_property
    def capacity(self) -> np.ndarray:
        return self.of_vehicles(lambda profile: profile.capacity)[self.route]

    def _drive(self) -> None:
        """The distance, duration and price of the leg that ends at each row, and the setup and service there."""
        self.distance, self.duration, self.price, self.setup, self.service = np.zeros((5, len(self.node)))
        owner = self._profile_of[self.route]
        ends = np.cumsum(np.bincount(owner))[:-1]
        parts: list[Any] = np.split(np.argsort(owner, kind="stable"), ends) if len(ends) else [np.s_[:]]
        for profile, rows in zip(self._distinct, parts, strict=False):
            previous, node = self.previous[rows], self.node[rows]
            self.distance[rows] = profile.distance(previous, node)
            self.duration[rows] = profile.duration(previous, node)
            self.price[rows] = profile.arc_cost(previous, node)
            self.setup[rows], self.service[rows] = profile.setup[node], profile.service[node]
        self.service *= self.is_visit
        if self.setup.any():
            place = self.problem.place
            self.setup *= self.is_visit & ((place[self.previous] != place[self.node]) | np.roll(self.is_open, 1))

    def _handled(self, cuts: Cuts) -> tuple[np.ndarray, np.ndarray]:
        """What each stop at a customer delivers and picks up."""
        problem = self.problem
        if self.batches is None or problem.batches is None:
            node = self.node * self.is_visit
            delivery, pickup = problem.delivery[node], problem.pickup[node]
        else:
            stops = [stop for route in self.batches for stop in ((), *route, ())]
            rows = np.repeat(np.arange(len(stops)), np.fromiter(map(len, stops), np.int64))
            served = np.fromiter(chain.from_iterable(stops), np.int64)
            delivery, pickup = np.zeros((2, len(stops), len(problem.capacity)))
            np.add.at(delivery, rows, problem.batches.delivery[served])
            np.add.at(pickup, rows, problem.batches.pickup[served])
        for customer, visits in cuts.items():
            for row, amounts in zip(np.flatnonzero((self.node == customer) & self.is_visit), visits, strict=True):
                delivery[row], pickup[row] = amounts
        return delivery, pickup

    def _carry(self) -> np.ndarray:
        """Fills in the depots' rows of `delivery` and `pickup`."""
        depots, ordinary = self.trip_starts, ~self.problem.requests.shipped[self.node, None]
        loaded, collected = (np.add.reduceat(loads * ordinary, depots) for loads in (self.delivery, self.pickup))
        self.pickup[depots], self.delivery[depots[1:]] = loaded, collected[:-1]
        load = np.cumsum(self.pickup - self.delivery, axis=0)
        drift = load[depots] - loaded  # left over from earlier trips: rounding, or a shipment that was not delivered
        return np.maximum(load - drift[self.trip], 0)


def _profiles(problem: Problem, drivers: list[int]) -> list[Profile]:
    return [problem.profiles[0]] * len(drivers) if len(problem.fleet) == 1 else list(map(problem.profile, drivers))


def _with_ends(route: list[int], profile: Profile) -> tuple[int, ...]:
    return (
        route[0] if profile.start is None else profile.start,
        *route,
        route[-1] if profile.end is None else profile.end,
    )
