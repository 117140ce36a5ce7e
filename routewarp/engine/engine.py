"""A problem loaded on a device, and the translation between its plans and the kernels' nodes."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain, groupby, pairwise
from typing import Any

import numpy as np

from routewarp.engine.fixed_point import SAFE, FixedPoint, Precision
from routewarp.engine.neighbours import nearest_nodes
from routewarp.kernels.annealing.steps import anneal
from routewarp.kernels.formulas import limits, prices
from routewarp.kernels.formulas.limits import PADDING
from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.backend import Backend, Buffer, Shape, padded
from routewarp.kernels.language.lanes import Program
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem

# Routes of nodes. Without batches a node is a customer's number; a reload is `Engine.reload`.
Routes = list[list[int]]

USABLE_MEMORY = 0.8  # Of what is free. The rest is for results, and for other programs.


def bytes_of(*shapes: Shape) -> int:
    return 4 * sum(math.prod(padded(shape)) for shape in shapes)


def row_of(routes: Iterable[Sequence[int]], slots: int) -> list[int]:
    row = [0]
    for route in routes:
        row += route
        row.append(0)
        slots -= 1
    return row + [0] * slots


def split_row(row: np.ndarray) -> tuple[Routes, list[int]]:
    """Every route slot of a packed row, empty ones too, and the nodes after its last depot."""
    nodes, depots = row[row != PADDING].tolist(), np.flatnonzero(row == 0).tolist()
    return [nodes[start + 1 : end] for start, end in pairwise(depots)], nodes[depots[-1] + 1 :]


def weight_bits(weights: Any) -> np.ndarray:
    """Fixed-point weights as kernels take them. An infinite one is a hard rule."""
    return np.minimum(weights, limits.MOST_PENALTY).astype(np.float32).view(np.int32)


class Engine:
    def __init__(
        self, problem: Problem, backend: Backend, memory_limit: int | None = None, precision: Precision = SAFE
    ) -> None:
        self.problem, self.backend, self._memory_limit = problem, backend, memory_limit
        self._free_bytes = 0
        self.halted: Callable[[], bool] = lambda: False  # Asked during long launches. A run puts its clock here.
        self.fixed = self._fix(precision)
        self.count, self.reload = self.fixed.count, self.fixed.reload
        self.require(bytes_of(self.fixed.arcs.shape), "The travel matrix")
        tables = self.fixed.nodes[None], self.fixed.arcs, *(table[None] for table in self.fixed.fleet_tables)
        self._buffers = [self.upload(table if table.size else np.zeros((1, 1, 1))) for table in tables]
        self.instance = self.fixed.instance(*(buffer.table for buffer in self._buffers))
        self.common = Common(self.instance)
        self.fleet_limit = max(self._most_routes(), 1)

    def _fix(self, precision: Precision) -> FixedPoint:
        if self.problem.rules:
            raise InputError(f"this cannot honour {' or '.join(self.problem.rules)}")
        return FixedPoint(self.problem, precision)

    def _most_routes(self) -> int:
        hard_limit = self.problem.vehicles if self.problem.extra_vehicle_cost is None else None
        return min(hard_limit or self.count, self.count)

    def upload(self, values: np.ndarray) -> Buffer:
        buffer = self.backend.allocate(values.shape, pad=False)
        buffer.write(..., values)
        return buffer

    def require(self, needed: int, what: str) -> int:
        """Refuse what cannot fit, before it is allocated. Returns the bytes that would be left."""
        if needed > self._free_bytes // 16:  # Asking takes as long as a small launch.
            self._free_bytes = self.backend.free_bytes()
        free = int(self._free_bytes * USABLE_MEMORY)
        free = min(free, self._memory_limit or free)
        if needed > free:
            where, other = ("GPU", ", or the CPU") if self.backend.name == "gpu" else ("main", "")
            raise InputError(
                f"{what} needs {needed / 2**20:,.1f} MiB of {where} memory, and {free / 2**20:,.1f} MiB can be used."
                f" Choose a smaller population{other}."
            )
        return free - needed

    def prepare(self, programs: Iterable[Program]) -> None:
        """Compile these side by side, where each would otherwise wait for its first launch."""
        self.backend.compiler.prepare(programs, [self.common])

    @property
    def width(self) -> int:
        """How many teams can anneal at once."""
        return self.backend.resident(anneal, self.common)

    def launch(self, program: Program, job: Any, items: range, work: float, teams: int) -> None:
        self.backend.launch(program, self.common, job, items, work, teams)

    @cached_property
    def nearest(self) -> np.ndarray:
        """[node, rank]."""
        return nearest_nodes(self.fixed)

    @cached_property
    def neighbours(self) -> Buffer:
        return self.upload(self.nearest[None])

    def fleet_cost(self, used: int) -> float:
        """What the objective charges for that many vehicles, whichever they are."""
        return self.problem.fleet_cost(used)

    @cached_property
    def fleet_costs(self) -> np.ndarray:
        return np.array([self.fleet_cost(used) for used in range(self.count + len(self.problem.kept) + 2)], float)

    def price_row(self, warp: Any = np.inf, load: Any = np.inf, vehicle: float | None = None) -> np.ndarray:
        """A row of prices from weights in the problem's units; with `warp` [n] or `load` [n, capacity], n rows.

        By default a vehicle has the objective's price, which where vehicles come first is more than any move saves.
        """
        problem, fixed = self.problem, self.fixed
        warp, load = np.asarray(warp) / fixed.time_scale, load / fixed.load_scales
        rows = np.zeros(
            (*np.broadcast_shapes(warp.shape, load.shape[:-1]), prices.LOAD_WEIGHT + load.shape[-1]), np.int32
        )
        if vehicle is None:
            vehicle = np.inf if problem.objective == "vehicles" else self.fleet_cost(1)
        rows[..., prices.VEHICLE] = fixed.price(vehicle)
        rows[..., prices.EXTRA_VEHICLE] = min(fixed.price(problem.extra_vehicle_cost or 0), limits.DEAREST_VEHICLE // 2)
        rows[..., prices.OWN_FLEET] = min(problem.vehicles or self.count, self.count)
        rows[..., prices.WARP_WEIGHT] = weight_bits(warp * fixed.cost_scale)
        rows[..., prices.LOAD_WEIGHT :] = weight_bits(load * fixed.cost_scale)
        return rows

    def requests(self, without: Sequence[int] = ()) -> list[int]:
        """A node for each thing that is to be served, but for those rows of the problem."""
        return np.flatnonzero(~np.isin(self.fixed.sites, [0, *without])).tolist()

    def lead(self, node: int) -> int:
        """The node that stands for its request."""
        return node

    def requests_in(self, route: Iterable[int]) -> list[int]:
        return [node for node in route if node != self.reload]

    def required(self, nodes: Iterable[int]) -> list[int]:
        """Of the requests of these nodes, those that have no prize."""
        return list(nodes)

    def skipped(self, routes: Routes, absent: Sequence[int] = ()) -> list[int]:
        """The requests with a prize that are in neither."""
        return []

    def loss(self, absent: Sequence[int]) -> int:
        return len(absent)

    def is_kept(self, route: Sequence[int]) -> bool:
        """Whether its vehicle must be used."""
        return False

    def fewest_routes(self) -> int:
        """A lower bound from the loads."""
        problem = self.problem
        loads = np.maximum(problem.delivery.sum(axis=0), problem.pickup.sum(axis=0))
        return 1 if problem.reloads else max(int(np.ceil((loads / problem.capacity).max() - 1e-9)), 1)

    def span(self, routes: Routes, slots: int, absent: list[int], rest: Routes, skips: bool) -> list[int]:
        """What a chain is opened from: its routes, idle vehicles that the `rest` leaves, and what is not routed."""
        return row_of(routes, slots)[1:] + absent

    def slots_for(self, span: list[int]) -> int:
        return len(span)

    def may_enter(self, row: np.ndarray) -> np.ndarray:
        """For each order's node: whether a packed row could take it."""
        return ~np.isin(np.arange(self.reload), row)

    def longest_day(self, nodes: int) -> int:
        """The columns that a route of up to that many nodes takes when it is written out, as only a fleet's are."""
        return 1

    def reconciled(self, routes: Routes, wanted: Iterable[int]) -> Routes:
        """With only the wanted requests, each where it first is."""
        left, found = {*wanted, self.reload}, Routes()
        for route in routes:
            found.append([])
            for node in route:
                found[-1] += [node] * (node in left)
                left -= {node} - {self.reload}
        return found

    def tidy(self, route: Iterable[int]) -> list[int]:
        """Without the reloads that have nothing to do."""
        trips = [list(trip) for is_reload, trip in groupby(route, self.reload.__eq__) if not is_reload]
        return list(chain.from_iterable([self.reload, *trip] for trip in trips))[1:]

    def used(self, routes: Routes) -> Routes:
        """Those that serve someone, tidied."""
        return [route for route in (map(self.tidy, routes) if self.problem.reloads else routes) if route]

    def _reload_at(self, depot: int) -> int:
        if not self.problem.reloads:
            raise InputError("A route has a 0, which is a reload, and this problem allows none.")
        return self.reload

    def nodes_of(self, routes: Sequence[Sequence[int]], batches: Any = None, drivers: Any = None) -> Routes:
        """Routes of the problem's rows as routes of nodes. `batches` and `drivers` are as in a `Plan`."""
        return [*map(self.tidy, self._untidy_nodes(routes, batches))]

    def _untidy_nodes(self, routes: Sequence[Sequence[int]], batches: Any) -> Routes:
        customers = self.problem.customers
        first_node = np.searchsorted(self.fixed.sites[: self.reload], np.arange(customers.stop + 1)).tolist()
        node_of_batch = (np.argsort(self.fixed.batch_of_node[1:-1]) + 1).tolist()

        def nodes(customer: int, served: Sequence[int] | None) -> Sequence[int]:
            if not isinstance(customer, int | np.integer) or not 0 <= customer < customers.stop:
                numbers = f"{customers.start} to {customers.stop - 1}"
                raise InputError(f"{customer!r} is no customer: they are numbered {numbers}.")
            if customer < customers.start:
                return [self._reload_at(customer)]
            if served is None:
                return range(first_node[customer], first_node[customer + 1])
            return [node_of_batch[batch] for batch in served]

        return [
            [node for k, customer in enumerate(route) for node in nodes(customer, batches and batches[r][k])]
            for r, route in enumerate(routes)
        ]

    def stops_of(self, routes: Routes) -> tuple[Routes, list[list[tuple[int, ...]]] | None]:
        """Routes of nodes as routes of customers, and the batches of each stop if there are any."""
        if self.problem.batches is None:
            return [self.fixed.sites[route].tolist() for route in routes if route], None
        sites, batch_of = self.fixed.sites.tolist(), self.fixed.batch_of_node.tolist()
        stops = [
            [(site, list(nodes)) for site, nodes in groupby(route, sites.__getitem__)] for route in routes if route
        ]
        batches = [
            [tuple(sorted(batch_of[node] for node in nodes if node < self.reload)) for site, nodes in route]
            for route in stops
        ]
        return [[site for site, _ in route] for route in stops], batches

    def plan_of(self, routes: Routes, unserved: Sequence[int] = (), drivers: Sequence[int] | None = None) -> Plan:
        customers, batches = self.stops_of(routes)
        return Plan(self.problem, customers, batches, unserved)

    def arcs_of(self, routes: Routes) -> tuple[np.ndarray, np.ndarray]:
        """The costs of some or all arcs between two sites, and whether each is between customers."""
        sites = self.fixed.sites[row_of(routes, 0)]
        origins, targets = (ends[sites[:-1] != sites[1:]] for ends in (sites[:-1], sites[1:]))
        return self.problem.arc_cost(origins, targets), np.minimum(origins, targets) > 0

    def cost_of(self, routes: Routes) -> float:
        """As a `Plan` would give it, without the checking."""
        used = [route for route in routes if route]
        sites = self.fixed.sites[row_of(used, 0)]
        return float(self.problem.arc_cost(sites[:-1], sites[1:]).sum() + self.problem.fleet_cost(len(used)))
