"""The MIP of section 3, with its variables summed over the trip index. Numbers in brackets are the thesis's.

Each customer is on one trip, so its time and its arcs need no trip of their own, and "trip s follows trip r" becomes
"the trip that begins at j follows the one that ends at i". docs/methods/mip.md has the whole model.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routewarp.engine.engine import Routes
from routewarp.model.limits import TOLERANCE
from routewarp.model.problem import Problem
from routewarp.search.papers.den_hertog.linear import Linear

INSTANT = 1e-4  # Of the day. A cycle of shorter steps could hide in the solver's tolerance.


class Links(NamedTuple):
    """Binary variables, each of which puts one node after another."""

    origin: np.ndarray
    target: np.ndarray
    chosen: np.ndarray
    lag: np.ndarray  # The least time from the start of one service to the start of the next.


def most_variables(problem: Problem) -> int:
    return (problem.num_customers + 1) ** 2 * (1 + problem.reloads + 2 * len(problem.capacity))


class Formulation:
    """`cost` and `fleet` are the factors of two objectives. `x` are the arcs, and `z` the reloads between trips."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model, self._size = problem, Linear(), problem.num_customers + 1
        nodes = np.arange(self._size)
        arc_cost = problem.arc_cost(nodes[:, None], nodes)
        self._choose_links(np.where(np.isinf(arc_cost), np.inf, problem.duration(nodes[:, None], nodes)))
        self._visit_each_once()
        self._count_vehicles()
        self._keep_time()
        for k, capacity in enumerate(problem.capacity):
            self._carry(problem.delivery[:, k] / capacity, problem.pickup[:, k] / capacity)

        self.cost, self.fleet = np.zeros((2, self.model.columns))
        self.cost[self.x.chosen] = arc_cost[self.x.origin, self.x.target]  # (1)
        self.cost[self._used], self.cost[self._extra] = problem.fleet_cost(1), problem.extra_vehicle_cost or 0
        self.fleet[self._used] = 1

    def _choose_links(self, driving: np.ndarray) -> None:
        """All but those that no plan can use. Times count from the depot's opening."""
        problem = self.problem
        opening = problem.windows[0, 0]
        lag = problem.service[:, None] + driving
        lag[0] += problem.loading
        lag[:, 0] += problem.unloading
        reload_lag = lag[:, :1] + lag[0] if problem.reloads else np.full_like(lag, np.inf)
        reload_lag[0] = reload_lag[:, 0] = np.inf

        self._earliest = np.maximum(problem.windows[:, 0] - opening, 0)
        steps = np.hstack([lag, reload_lag])
        longest_day = self._earliest.max() + steps.max(axis=1, where=np.isfinite(steps), initial=0).sum()
        self._day = min(problem.windows[0, 1] - opening, longest_day)
        self._latest = np.maximum(np.minimum(problem.latest_start - opening, self._day), self._earliest)

        delivery, pickup = problem.delivery, problem.pickup
        peak = np.maximum(np.maximum(delivery, pickup)[:, None] + delivery, pickup[:, None] + pickup)
        self.x = self._links(lag, (peak <= problem.capacity + TOLERANCE).all(axis=2))
        self.z = self._links(reload_lag, True)

    def _links(self, lag: np.ndarray, allowed: np.ndarray | bool) -> Links:
        in_time = self._earliest[:, None] + lag <= self._latest + TOLERANCE
        origin, target = np.nonzero(allowed & in_time & ~np.eye(self._size, dtype=bool))
        return Links(origin, target, self.model.variables(len(origin), most=1, whole=True), lag[origin, target])

    def _visit_each_once(self) -> None:
        """(2) to (4)."""
        is_customer = np.arange(self._size) > 0
        for end in self.x.origin, self.x.target:
            self.model.require(self._size, (end, self.x.chosen, end > 0), least=is_customer, most=is_customer)

    def _count_vehicles(self) -> None:
        """(12) to (14): a trip has at most one before it and one after, and each with none before takes a vehicle."""
        problem, model, x, z = self.problem, self.model, self.x, self.z
        own_fleet = problem.vehicles or problem.num_customers
        self._used = model.variables(1, 1, problem.num_customers, whole=True)
        self._extra = model.variables(1, most=0 if problem.extra_vehicle_cost is None else np.inf)
        model.require(1, (0, x.chosen, x.origin == 0), (0, z.chosen, -1), (0, self._used, -1), least=0, most=0)
        model.require(1, (0, self._used, 1), (0, self._extra, -1), most=own_fleet)
        model.require(self._size, (z.target, z.chosen, 1), (x.target, x.chosen, -1 * (x.origin == 0)), most=0)
        model.require(self._size, (z.origin, z.chosen, 1), (x.origin, x.chosen, -1 * (x.target == 0)), most=0)

    def _keep_time(self) -> None:
        model, x, earliest, latest, day = self.model, self.x, self._earliest, self._latest, self._day
        time, nodes = model.variables(self._size, earliest, latest), np.arange(self._size)  # (10), (11)
        delay = np.maximum(x.lag - earliest[x.target], 0) * (x.origin == 0)
        model.require(self._size, (nodes, time, 1), (x.target, x.chosen, -delay), least=earliest)  # (9)
        haste = np.maximum(latest[x.origin] + x.lag - day, 0) * (x.target == 0)
        model.require(self._size, (nodes, time, 1), (x.origin, x.chosen, haste), most=latest)  # (6), (8)
        steps = _only(x, (x.origin > 0) & (x.target > 0))
        for links in steps, self.z:  # (5), (7)
            self._precede(links, time, earliest, latest)

        # Not in the thesis: an order for the steps that take no time, and a day's work at most for each vehicle.
        place, first, last = model.variables(self._size, most=self._size), 0 * nodes, 0 * nodes + self._size
        for links in steps, self.z:
            instant = _only(links, links.lag <= INSTANT * day)
            self._precede(instant._replace(lag=np.ones(len(instant.lag))), place, first, last)
        model.require(1, (0, x.chosen, x.lag), (0, self._used, -day), most=0)

    def _precede(self, links: Links, clock: np.ndarray, least: np.ndarray, most: np.ndarray) -> None:
        """On a chosen link the clock goes on by its lag. Each has the smallest M that frees it otherwise."""
        origin, target, chosen, lag = _only(links, most[links.origin] + links.lag > least[links.target])
        rows, big = np.arange(len(lag)), most[origin] + lag - least[target]
        terms = (rows, clock[origin], 1), (rows, clock[target], -1), (rows, chosen, big)
        self.model.require(len(rows), *terms, most=big - lag)

    def _carry(self, delivery: np.ndarray, pickup: np.ndarray) -> None:
        """(15) to (18) for one capacity, in vehicles full.

        On an arc, `later` is the deliveries for those after its target, and `earlier` the pickups from those before
        its origin. Keeping the two ends' own amounts out of the flows gives a tighter bound at no extra row.
        """
        model, (origin, target, chosen, _) = self.model, self.x
        later = model.variables(len(chosen), most=(target > 0) * delivery.any())
        earlier = model.variables(len(chosen), most=(origin > 0) * pickup.any())
        for flow, amount, source, sink in (later, delivery, origin, target), (earlier, pickup, target, origin):
            onward = (source, flow, -1 * (source > 0)), (source, chosen, -amount[sink] * (source > 0))
            model.require(self._size, (sink, flow, 1), *onward, least=0, most=0)
        # The load before the origin, on the arc and after the target must all fit.
        ends = np.maximum(delivery[target] + np.maximum(delivery, pickup)[origin], pickup[origin] + pickup[target])
        rows = np.arange(len(chosen))
        model.require(len(rows), (rows, later, 1), (rows, earlier, 1), (rows, chosen, np.minimum(ends, 1) - 1), most=0)

    def start_from(self, routes: Routes) -> tuple[np.ndarray, np.ndarray]:
        """Section 5.5: the whole-number variables and their values, for routes with 0 as a reload. The rest follow."""
        driven, reloaded = np.zeros((2, self._size, self._size))
        for route in routes:
            for origin, target in pairwise([0, *route, 0]):
                driven[origin, target] = 1
            for before, here, after in zip(route, route[1:], route[2:], strict=False):
                reloaded[before, after] += here == 0
        x, z = self.x, self.z
        values = np.r_[driven[x.origin, x.target], reloaded[z.origin, z.target], len(routes)]
        return np.r_[x.chosen, z.chosen, self._used], values

    def routes_of(self, values: np.ndarray) -> Routes:
        """With 0 as a reload. A route ends where its links break off or run in a circle, for the checker to judge."""
        x, z = (_only(links, values[links.chosen] > 0.5) for links in (self.x, self.z))
        onward = {origin: [target] for origin, target in zip(x.origin.tolist(), x.target.tolist(), strict=True)}
        onward |= {origin: [0, target] for origin, target in zip(z.origin.tolist(), z.target.tolist(), strict=True)}
        routes = [[first] for first in np.setdiff1d(x.target[x.origin == 0], z.target).tolist()]
        for route in routes:
            while route[-1]:
                route += onward.pop(route[-1], [0])
        return [route[:-1] for route in routes]


def _only(links: Links, wanted: np.ndarray) -> Links:
    return Links._make(field[wanted] for field in links)
