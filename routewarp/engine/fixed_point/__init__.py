"""A problem in fixed point, ready to be copied to a device. Units become integers here and nowhere else."""

from collections.abc import Sequence

import numpy as np

from routewarp.engine.fixed_point.day import Day, day_of, fixed_day
from routewarp.engine.fixed_point.loads import Loads, fixed_loads
from routewarp.engine.fixed_point.precision import SAFE, Precision
from routewarp.engine.fixed_point.roads import Roads, roads_of
from routewarp.engine.fixed_point.scaling import choose_scale, is_coarse, is_whole
from routewarp.engine.fixed_point.tiers import UNCHANGED
from routewarp.kernels.formulas import limits
from routewarp.kernels.formulas.fleet import FLEET_TABLES, Fleet
from routewarp.kernels.formulas.instance import (
    BULK,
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

__all__ = ["SAFE", "FixedPoint", "Precision"]

REVERSIBLE_ARCS = 512  # A reversal of this many arcs is exact even if each is the most lopsided of all.
COARSEST_FOR_PRICE = 64  # Arcs give up this much resolution to keep a vehicle's price exact; a dearer one is capped.
FULL_BULK = 1 << 20


class FixedPoint:
    """`cost_scale`, `time_scale` and `load_scales` are the integers that stand for one of the problem's units.

    `doubts` says, in sentences for the user, what is held so coarsely that a better plan may be missed.
    """

    def __init__(self, problem: Problem, precision: Precision = SAFE) -> None:
        self.problem, self.precision, self.doubts = problem, precision, list[str]()
        self.has_fleet, self.fleet_tables, self._shrink = False, list[np.ndarray](), UNCHANGED
        self._number_nodes()
        self.nodes = np.zeros((DELIVERY + LOAD_ROWS * len(problem.capacity), len(self.sites)), np.int32)
        self.nodes[SITE] = self.sites
        self.nodes[BULK, 1 : self.reload] = np.minimum(self._bulk, 1) * FULL_BULK
        self._scale_loads()
        self._scale_travel()

    def _place(self, points: np.ndarray, geometry: int) -> None:
        self.points, self.geometry, self.nodes[X : Z + 1, : points.shape[1]] = points, geometry, points

    def _scale_travel(self) -> None:
        problem, roads = self.problem, roads_of(self.problem, self.precision)
        self._shrink = roads.shrink
        self._place(roads.points, roads.geometry)
        self._scale_arcs(roads, day_of(problem, self.sites, roads))
        self.is_reversible = not (self.timed or self.two_way or problem.pickup.any())
        self.usual_cost, self.usual_time = roads.usual_cost, roads.usual_time
        self.is_shrunk = len(roads.shrink.sources) > 0
        self.is_sparse = roads.is_sparse or self._has_late_round_trip()

    def _number_nodes(self) -> None:
        """One node for each batch, largest first within a customer; without batches, one for each customer."""
        problem = self.problem
        customers, delivery, pickup = problem.batches or (
            np.array(problem.customers, int),
            problem.delivery[problem.depots :],
            problem.pickup[problem.depots :],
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
        problem = self.problem
        capacities, scales = [], []
        for k, name in enumerate(problem.capacity_names):
            loads = fixed_loads(self._loads[:, :, k], problem.capacity[k : k + 1], self.precision.lenient)
            self.nodes[[DELIVERY + LOAD_ROWS * k, PICKUP + LOAD_ROWS * k], 1:-1] = loads.amounts
            capacities.append(int(loads.capacities[0]))
            scales.append(loads.scale)
            self._doubt_loads(name, loads)
        self.capacity, self.load_scales = tuple(capacities), np.array(scales)

    def _doubt_loads(self, name: str, loads: Loads) -> None:
        if loads.is_coarse:
            self._doubt(f"{name} is", loads.scale, "plan the largest orders apart from the smallest")

    def _doubt(self, subject: str, scale: float, remedy: str) -> None:
        self.doubts.append(
            f"In 32 bits, this problem's {subject} held only in steps of {1 / scale:.3g}, so a better plan may have "
            f"been missed; {remedy}."
        )

    def _cost_room(self, roads: Roads) -> float:
        problem, room = self.problem, roads.finest_cost
        if roads.lopsidedness:
            room = min(room, limits.MOST_REVERSAL / (min(self.count, REVERSIBLE_ARCS) * roads.lopsidedness))
        price = float(self._shrink(np.array([problem.fleet_cost(1), problem.extra_vehicle_cost or 0])).sum())
        return min(room, max(limits.DEAREST_VEHICLE / (price or 1e-300), room / COARSEST_FOR_PRICE))

    def _scale_arcs(self, roads: Roads, day: Day) -> None:
        self.timed = bool(np.isfinite(day.closes).any()) or roads.has_gaps
        time_room = limits.LATEST_DEADLINE / (float(np.abs(day.marks).max()) or 1e-9)
        if np.isinf(day.closes[0]):
            time_room = min(time_room, limits.OPEN_END / 2 / (day.latest or 1))
        if self.geometry != MATRIX:  # A matrix has its longest times cut off, but a ruler cannot do that.
            time_room = min(time_room, limits.OPEN_END / (roads.longest or 1))
        cost_room, times = self._cost_room(roads), day.shrink(roads.times)
        # One matrix for both halves the gathers, which is worth a few bits of resolution.
        alike = (
            roads.same_times
            and not (roads.is_sparse or len(day.shrink.sources))
            and cost_room / 256 < time_room < cost_room * 16
        )
        self.own_times = self.timed and not alike
        if self.timed and alike:
            self.cost_scale = self.time_scale = choose_scale(min(cost_room, time_room), day.marks, times)
        else:
            self.cost_scale = choose_scale(cost_room, roads.costs)
            self.time_scale = choose_scale(time_room, day.marks, times) if self.timed else 1.0
        time_scale = self.time_scale if self.own_times else None
        self.arcs, *self.rulers = roads.tables(self.cost_scale, time_scale, day.shrink, self.precision.lenient)
        self.two_way = self.geometry == MATRIX and not np.array_equal(self.arcs, self.arcs.transpose(0, 2, 1))
        if self.timed:
            self.nodes[OPEN : SERVICE + 1] = fixed_day(day, self.time_scale, self.precision.lenient)[:, self.sites]
        is_exact = is_whole(roads.costs[:64], self.cost_scale, exactly=True) and not self.timed
        self.dearest = 0.0 if is_exact else roads.dearest
        self._check_resolution()

    def _check_resolution(self) -> None:
        """Against each of a few customers' shortest arcs, which are those that plans are made of."""
        problem, sites = self.problem, np.arange(len(self.problem.windows))
        some = sites[:: len(sites) // 16 + 1, None]
        costs, times = (
            np.where(each > 0, each, np.inf).min(axis=1)
            for each in (problem.arc_cost(some, sites), problem.duration(some, sites))
        )
        if is_coarse(costs, self.cost_scale):
            self._doubt("costs are", self.cost_scale, "mark roads that must not be taken as inf, and check far places")
        if (
            self.timed
            and np.isfinite(problem.windows[:, 1]).any()
            and is_coarse(times + problem.service[some[:, 0]], self.time_scale)
        ):
            self._doubt("times are", self.time_scale, "plan a shorter span of time, or write inf for no limit")

    def _has_late_round_trip(self) -> bool:
        """Whether someone can be served only by way of others."""
        if self.geometry != MATRIX or not self.timed:
            return False
        times, (opens, closes, service) = self.arcs[-1], self.nodes[OPEN : SERVICE + 1].astype(np.int64)
        start = np.maximum(opens[0] + service[0] + times[0, self.sites], opens)
        return bool(((start > closes) | (start + service + times[self.sites, 0] > closes[0]))[1:-1].any())

    def node_loads(self) -> np.ndarray:
        """[delivery or pickup, node, capacity]."""
        return np.array([self.nodes[row::LOAD_ROWS].T for row in (DELIVERY, PICKUP)])

    def price(self, amount: float) -> int:
        amount = float(self._shrink(np.array(amount))) if self.is_shrunk else amount
        return round(min(amount * self.cost_scale, limits.DEAREST_VEHICLE))

    @property
    def has_fixed_stretches(self) -> bool:
        """Whether a piece may hold only part of a route."""
        return not (self.has_reloads_or_batches or self.has_fleet)

    def site_costs(self) -> np.ndarray:
        """[origin, target], where there is a matrix."""
        return self.arcs[0]

    def fleet(self, tables: Sequence[Table]) -> Fleet:
        return Fleet._make([*tables, *[0] * (len(Fleet._fields) - FLEET_TABLES)])

    def instance(self, nodes: Table, arcs: Table, *fleet: Table) -> Instance:
        """What kernels see, given `nodes`, `arcs` and `fleet_tables` in the device's memory."""
        return Instance(
            nodes,
            arcs,
            self.capacity,
            self.timed,
            self.has_reloads_or_batches,
            self.has_fleet,
            self.reload,
            int(self.problem.reloads),
            self.geometry,
            int(self.two_way),
            int(self.own_times),
            self.rulers[0],
            self.rulers[1],
            self.fleet(fleet or [nodes] * FLEET_TABLES),
        )
