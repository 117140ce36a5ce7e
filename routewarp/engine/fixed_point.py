"""A problem in fixed point, ready to be copied to a device. Units become integers here and nowhere else."""

import numpy as np

from routewarp.engine.roads import Roads, roads_of
from routewarp.engine.scaling import choose_scale, common_unit, round_down, round_up
from routewarp.kernels.formulas import limits
from routewarp.kernels.formulas.instance import (
    BULK,
    CLOSE,
    DELIVERY,
    LOAD_ROWS,
    MATRIX,
    OPEN,
    PICKUP,
    SERVICE,
    SITE,
    Instance,
    X,
    Z,
)
from routewarp.kernels.language.tables import Table
from routewarp.model.problem import Problem

REVERSIBLE_ARCS = 512  # A reversal of this many arcs is exact even if each is the most lopsided of all.
COARSEST_FOR_PRICE = 64  # Arcs give up this much resolution to keep a vehicle's price exact; a dearer one is capped.
FULL_BULK = 1 << 20


class FixedPoint:
    """`cost_scale`, `time_scale` and `load_scales` are the integers that stand for one of the problem's units."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._number_nodes()
        self.nodes = np.zeros((DELIVERY + LOAD_ROWS * len(problem.capacity), len(self.sites)), np.int32)
        self.nodes[SITE] = self.sites
        self._scale_loads()
        roads = roads_of(problem)
        self.nodes[X : Z + 1] = roads.points[:, self.sites]
        self._scale_arcs(roads)

    def _number_nodes(self) -> None:
        """One node for each batch, largest first within a customer; without batches, one for each customer."""
        problem = self.problem
        customers, delivery, pickup = problem.batches or (
            np.arange(1, problem.num_customers + 1),
            problem.delivery[1:],
            problem.pickup[1:],
        )
        bulk = (np.maximum(delivery, pickup) / problem.capacity).max(axis=1, initial=0)
        self.batch_of_node = np.r_[-1, np.lexsort((-bulk, customers)), -1]
        order = self.batch_of_node[1:-1]
        self.sites = np.r_[0, customers[order], 0]
        self._bulk, self._loads = bulk[order], np.array([delivery[order], pickup[order]])
        self.count = len(order)
        self.reload = self.count + 1
        self.has_reloads_or_batches = problem.reloads or problem.batches is not None

    def _scale_loads(self) -> None:
        self.nodes[BULK, 1:-1] = np.minimum(self._bulk, 1) * FULL_BULK
        capacities, scales = [], []
        for k, given in enumerate(self.problem.capacity):
            loads = self._loads[:, :, k]
            total = float(loads.sum())
            capacity = min(float(given), total) or 1.0  # A capacity that cannot bind should not cost precision.
            room = min(limits.LARGEST_CAPACITY / capacity, (limits.TOTAL_LOAD - loads.size) / max(total, capacity))
            unit = common_unit(np.r_[capacity, loads.ravel()], room)
            scale = room * unit // 1 / unit if unit else np.floor(room * capacity) / capacity
            self.nodes[[DELIVERY + LOAD_ROWS * k, PICKUP + LOAD_ROWS * k], 1:-1] = round_up(
                loads, scale, limits.TOTAL_LOAD
            )
            capacities.append(int(round_down(np.array(given), scale, limits.TOTAL_LOAD)))
            scales.append(scale)
        self.capacity, self.load_scales = tuple(capacities), np.array(scales)

    def _day(self, roads: Roads) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """Each site's window and service from the depot's opening, and a time that no route outlasts.

        The depot's service is unloading and then loading, so its window is early by the unloading.
        """
        problem = self.problem
        origin = problem.windows[0, 0]
        opens, closes = np.maximum(problem.windows[:, 0] - origin, 0), problem.latest_start - origin
        service = np.r_[problem.loading + problem.unloading, problem.service[1:]]
        opens[0], closes[0] = -problem.unloading, problem.windows[0, 1] - origin - problem.unloading
        trips = self.count if problem.reloads else 1
        bound = opens.max() + service[self.sites].sum() + trips * service[0] + (self.count + trips) * roads.longest
        closes = np.minimum(closes, max(closes[0], 0))
        return opens, np.where(closes >= bound, np.inf, closes), service, bound

    def _cost_room(self, roads: Roads) -> float:
        problem = self.problem
        room = limits.LONGEST_ARC / (roads.dearest or 1)
        if roads.lopsidedness:
            room = min(room, limits.MOST_REVERSAL / (min(self.count, REVERSIBLE_ARCS) * roads.lopsidedness))
        price = problem.fleet_cost(1) + (problem.extra_vehicle_cost or 0)
        return min(room, max(limits.DEAREST_VEHICLE / (price or 1e-300), room / COARSEST_FOR_PRICE))

    def _scale_arcs(self, roads: Roads) -> None:
        opens, closes, service, bound = self._day(roads)
        deadlines = closes[np.isfinite(closes)]
        self.timed = bool(len(deadlines)) or roads.has_gaps
        marks = np.r_[opens, deadlines, service]
        time_room = limits.LATEST_DEADLINE / (float(np.abs(marks).max()) or 1e-9)
        if np.isinf(closes[0]):
            time_room = min(time_room, limits.OPEN_END / 2 / (bound or 1))
        time_room = min(time_room, limits.OPEN_END / (roads.longest or 1))
        cost_room = self._cost_room(roads)
        # One matrix for both halves the gathers, which is worth a few bits of resolution.
        alike = roads.same_times and not roads.has_gaps and cost_room / 256 < time_room < cost_room * 16
        self.own_times = self.timed and not alike
        if self.timed and alike:
            self.cost_scale = self.time_scale = choose_scale(min(cost_room, time_room), marks, roads.exact_times)
        else:
            self.cost_scale = choose_scale(cost_room, roads.exact_costs)
            self.time_scale = choose_scale(time_room, marks, roads.exact_times) if self.timed else 1.0
        self.arcs, *self.rulers = roads.tables(self.cost_scale, self.time_scale if self.own_times else None)
        self.geometry = roads.geometry
        self.two_way = self.geometry == MATRIX and not np.array_equal(self.arcs, self.arcs.transpose(0, 2, 1))
        if self.timed:
            self._scale_day(opens, closes, service)

    def _scale_day(self, opens: np.ndarray, closes: np.ndarray, service: np.ndarray) -> None:
        earliest = round_up(np.abs(opens), self.time_scale, limits.OPEN_END)
        earliest[0] = -round_down(-opens[:1], self.time_scale, limits.OPEN_END)[0]
        latest = round_down(np.maximum(closes, opens), self.time_scale, limits.OPEN_END)
        # Rounding may cross the ends of a window of no width. A window that closed before the day began stays closed.
        latest = np.where(closes < opens - 1e-9, -1, latest)
        self.nodes[OPEN] = np.minimum(earliest, latest)[self.sites]
        self.nodes[CLOSE] = latest[self.sites]
        lost = np.where(latest >= 0, np.maximum(earliest - latest, 0), 0)
        self.nodes[SERVICE] = (round_up(service, self.time_scale, limits.OPEN_END) + lost)[self.sites]

    def node_loads(self) -> np.ndarray:
        """[delivery or pickup, node, capacity]."""
        return np.array([self.nodes[row::LOAD_ROWS].T for row in (DELIVERY, PICKUP)])

    def price(self, amount: float) -> int:
        return round(min(amount * self.cost_scale, limits.DEAREST_VEHICLE))

    def instance(self, nodes: Table, arcs: Table) -> Instance:
        """What kernels see, given `nodes` and `arcs` in the device's memory."""
        return Instance(
            nodes,
            arcs,
            self.capacity,
            self.timed,
            self.has_reloads_or_batches,
            self.reload,
            int(self.problem.reloads),
            self.geometry,
            int(self.two_way),
            int(self.own_times),
            *self.rulers,
        )
