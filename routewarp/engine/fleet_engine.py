"""The engine of a problem with a fleet. A route begins with its vehicle's node, and lacks its kept stops."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from routewarp.engine.engine import Engine, Routes, row_of
from routewarp.engine.fixed_point import SAFE, Precision
from routewarp.engine.fixed_point.fleet import FleetFixedPoint
from routewarp.kernels.formulas.fleet import BY_PRIZE, MOST_BREAKS, REQUIRED
from routewarp.kernels.language.backend import Backend
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem

FEWEST_OFFERED = 2  # Idle vehicles of each class that a chain may take up,
ROUTES_AN_OFFER = 6  # or one for so many of its routes.
MOST_CLASSES_OFFERED = 32  # The nearest, unless the chain is to open more routes than that.
SAMPLE = 64  # Routes or nodes that stand for all.


class FleetEngine(Engine):
    fixed: FleetFixedPoint

    def _fix(self, precision: Precision) -> FleetFixedPoint:
        fixed = FleetFixedPoint(self.problem, precision)
        self._nodes, self._classes = fixed.numbering, self.problem.classes
        self.first_vehicle, self._lead = fixed.numbering.first_vehicle, fixed.numbering.lead.tolist()
        self._numbers = {self.first_vehicle + k: len(each.numbers) for k, each in enumerate(self._classes)}
        self._kept = {self.first_vehicle + k: nodes for k, nodes in enumerate(self._nodes.kept) if nodes}
        self._origin = self._nodes.origin.tolist()
        self._is_shipped = self.problem.requests.shipped[fixed.sites].tolist()
        self._is_required = (fixed.prizes[:, 2 * BY_PRIZE] == REQUIRED).tolist()
        return fixed

    def _most_routes(self) -> int:
        return min(sum(self._numbers.values()), len(self._nodes.requests) + len(self._kept))

    def fleet_cost(self, used: int) -> float:
        return self.fixed.common_price * used + self.problem.extra_cost(used)

    def requests(self, without: Sequence[int] = ()) -> list[int]:
        requests = self._nodes.requests
        return requests[~np.isin(self.fixed.sites[requests], without) | self._nodes.is_pending[requests]].tolist()

    def lead(self, node: int) -> int:
        return self._lead[node]

    def requests_in(self, route: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(self._lead[node] for node in route if 0 < node < self.reload))

    def required(self, nodes: Iterable[int]) -> list[int]:
        return [node for node in self.requests_in(nodes) if self._is_required[node]]

    def loss(self, absent: Sequence[int]) -> int:
        requests = self.problem.requests
        return int(requests.total(requests.loss, self.fixed.sites[list(absent)])) if absent else 0

    @cached_property
    def _optional(self) -> list[int]:
        return [node for node in self.requests() if not self._is_required[node]]

    def skipped(self, routes: Routes, absent: Sequence[int] = ()) -> list[int]:
        known = set(self.requests_in(chain(absent, *routes))) if self._optional else set()
        return [node for node in self._optional if node not in known]

    def is_kept(self, route: Sequence[int]) -> bool:
        return route[0] in self._kept

    def fewest_routes(self) -> int:
        problem, nodes = self.problem, self.required(self.requests())
        rows = np.unique(self.fixed.sites[nodes])
        rows = rows[~(problem.requests.grouped | problem.requests.shipped)[rows]]
        if problem.reloads or not len(rows):
            return max(min(len(nodes), 1), len(self._kept))
        loads = np.maximum(problem.delivery[rows].sum(axis=0), problem.pickup[rows].sum(axis=0))
        sizes = np.repeat(
            [each.capacity for each in self._classes], np.minimum(list(self._numbers.values()), self.count), axis=0
        )
        holding = np.cumsum(-np.sort(-sizes, axis=0), axis=0) >= loads * (1 - 1e-9)
        return max(int((~holding.all(axis=1)).sum()) + 1, len(self._kept))

    def tidy(self, route: Iterable[int]) -> list[int]:
        nodes: list[int] = []
        for node in route:
            is_idle_reload = (
                self.reload <= node < self.first_vehicle and nodes[-1] >= self.reload and nodes[-1] not in self._kept
            )
            nodes += [] if is_idle_reload else [node]
        return nodes[:-1] if len(nodes) > 1 and nodes[-1] >= self.reload else nodes

    def used(self, routes: Routes) -> Routes:
        routes = [*map(self.tidy, routes)] if self.problem.reloads else routes
        return [route for route in routes if len(route) > 1 or (route and self.is_kept(route))]

    def reconciled(self, routes: Routes, wanted: Iterable[int]) -> Routes:
        """What is there first stays: each request once and whole, and no more vehicles than the fleet has."""
        left, free, found = set(wanted), dict(self._numbers), Routes()
        for vehicle, *nodes in routes:
            if free[vehicle] and (used := self.used([[vehicle, *self._taken_from(left, nodes)]])):
                found += used
                free[vehicle] -= 1
        return found + [[vehicle] for vehicle in self._kept if free[vehicle]]

    def _taken_from(self, left: set[int], nodes: list[int]) -> list[int]:
        """Those of a route's nodes whose requests are left, and which it serves whole. They are left no longer."""
        kept, on_board, parted = [], set[int](), set[int]()
        for node in nodes:
            origin = self._origin[node] if node < self.reload else 0
            if node >= self.reload:
                parted, on_board = parted | on_board, set()
            elif origin in on_board:
                on_board.remove(origin)
            elif self._lead[node] in left and (not origin or self._lead[node] == node):
                left.remove(self._lead[node])
                if self._is_shipped[node] and not origin:
                    on_board.add(node)
            else:
                continue
            kept.append(node)
        parted |= on_board
        left |= parted
        return [node for node in kept if node not in parted]

    def span(self, routes: Routes, slots: int, absent: list[int], rest: Routes, skips: bool) -> list[int]:
        wanted, used = max(slots - len(routes), 0), Counter(route[0] for route in chain(routes, rest))
        free = [vehicle for vehicle, number in self._numbers.items() if used[vehicle] < number]
        if len(free) > max(MOST_CLASSES_OFFERED, wanted):
            free = self._nearest(free, [*chain(*routes), *absent])[: max(MOST_CLASSES_OFFERED, wanted)]
        each = max(math.ceil(2 * wanted / max(len(free), 1)), FEWEST_OFFERED, len(routes) // ROUTES_AN_OFFER)
        each = wanted if len(self._numbers) == 1 else each
        idle = [[vehicle] for vehicle in free for _ in range(min(each, self._numbers[vehicle] - used[vehicle]))]
        return row_of(routes + idle, 0)[1:] + absent + (self.skipped(routes + rest, absent) if skips else [])

    def _nearest(self, vehicles: list[int], nodes: list[int]) -> list[int]:
        sites = self.fixed.sites
        some = nodes[:: len(nodes) // SAMPLE + 1] or [0]
        away = self.problem.distance(sites[vehicles][:, None], sites[some]).min(axis=1)
        return [vehicles[k] for k in np.argsort(away, kind="stable")]

    @cached_property
    def _members(self) -> np.ndarray:
        return np.bincount(self._nodes.lead)[self._nodes.lead]

    def slots_for(self, span: list[int]) -> int:
        return int(self._members[span].sum())

    def longest_day(self, nodes: int) -> int:
        return nodes + max(map(len, self._nodes.kept)) + MOST_BREAKS + 4

    def lineup(self, each: int, drivers: Iterable[int] = ()) -> list[int]:
        """The numbers of those vehicles, and of the first few of each class."""
        return sorted(
            {*drivers, *(number for vehicles in self._classes for number in vehicles.numbers[:each].tolist())}
        )

    def vehicle_node(self, driver: int) -> int:
        return self.first_vehicle + self.problem.class_of(driver)

    def _reload_at(self, depot: int) -> int:
        if not self.problem.reloads or depot not in self._nodes.reload_depots:
            raise InputError(f"A route reloads at {self.problem.describe(depot)}, where no vehicle may.")
        return self._nodes.reload_at(depot)

    def nodes_of(self, routes: Sequence[Sequence[int]], batches: Any = None, drivers: Any = None) -> Routes:
        """Without `drivers`, route k is vehicle k's. One that does not begin with its kept stops has them all."""
        found = []
        for driver, nodes in zip(drivers or range(len(routes)), self._untidy_nodes(routes, batches), strict=True):
            vehicle = self.vehicle_node(driver)
            found.append(self.tidy([vehicle, *self._after(self._kept.get(vehicle, []), nodes)]))
        return found

    def _after(self, kept: list[int], nodes: list[int]) -> list[int]:
        sites = self.fixed.sites
        if sites[nodes[: len(kept)]].tolist() != sites[kept].tolist() or not set(kept) <= set(nodes):
            return nodes
        return [node for k, node in enumerate(nodes) if not (node in kept and (node < self.reload or k < len(kept)))]

    def is_ruled_out(self, nodes: Any) -> np.ndarray:
        """Whether each is a kept order, or an alternative to one."""
        return np.isin(self._nodes.lead[nodes], self._nodes.lead[self._nodes.is_kept])

    def stops_of(self, routes: Routes) -> tuple[Routes, list[list[tuple[int, ...]]] | None]:
        return super().stops_of([self._kept.get(route[0], []) + route[1:] for route in self.used(routes)])

    def plan_of(self, routes: Routes, unserved: Sequence[int] = (), drivers: Sequence[int] | None = None) -> Plan:
        """Without `drivers`, which has one for each route, those of a class are taken in their order."""
        if drivers is None:
            routes = self.used(routes)
            numbers = {route[0]: iter(self._classes[route[0] - self.first_vehicle].numbers) for route in routes}
            drivers = [int(next(numbers[route[0]])) for route in routes]
        used = sorted((driver, route) for driver, route in zip(drivers, routes, strict=True) if self.used([route]))
        rows, batches = self.stops_of([route for _, route in used])
        return Plan(self.problem, rows, batches, unserved, drivers=[driver for driver, _ in used])

    def cost_of(self, routes: Routes) -> float:
        return self.plan_of(routes).cost

    def lacking(self, row: np.ndarray) -> np.ndarray:
        """For each order's node: how many more nodes a packed row needs, for its request to count as served."""
        requests, rows = self.problem.requests, self.fixed.sites[: self.reload]
        is_in = self._nodes.is_kept[: self.reload] | np.isin(np.arange(self.reload), row)
        served = np.bincount(requests.lead[rows], is_in, len(requests.lead))[requests.lead[rows]]
        return (np.where((requests.shipped | requests.grouped)[rows], 1, np.bincount(rows)[rows]) - served).clip(0)

    def may_enter(self, row: np.ndarray) -> np.ndarray:
        has_rival = self.problem.requests.grouped[self.fixed.sites[: self.reload]] & (self.lacking(row) == 0)
        return super().may_enter(row) & ~self._nodes.is_kept[: self.reload] & ~has_rival

    def arcs_of(self, routes: Routes) -> tuple[np.ndarray, np.ndarray]:
        costs, inner = [np.zeros(0)], [np.zeros(0, bool)]
        for route in routes[:: len(routes) // SAMPLE + 1]:
            vehicles, sites = self._classes[route[0] - self.first_vehicle], self.fixed.sites[route]
            moving = sites[:-1] != sites[1:]
            origins, targets = sites[:-1][moving], sites[1:][moving]
            costs.append(
                vehicles.arc_cost(origins, targets)
                + vehicles.time_cost * np.nan_to_num(vehicles.duration(origins, targets), posinf=0)
            )
            inner.append(np.minimum(origins, targets) >= self.problem.depots)
        return np.concatenate(costs), np.concatenate(inner)


def open_engine(
    problem: Problem, backend: Backend, memory_limit: int | None = None, precision: Precision = SAFE
) -> Engine:
    return (FleetEngine if problem.rules else Engine)(problem, backend, memory_limit, precision)
