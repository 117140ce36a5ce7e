"""A problem with a fleet, or with any other rule beyond the classic ones, in fixed point."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from routewarp.engine.fixed_point import COARSEST_FOR_PRICE, FixedPoint
from routewarp.engine.fixed_point.fleet.hours import Hours
from routewarp.engine.fixed_point.fleet.networks import Networks
from routewarp.engine.fixed_point.fleet.numbering import Numbering
from routewarp.engine.fixed_point.fleet.rules import prize_table, rule_bits
from routewarp.engine.fixed_point.loads import fixed_loads
from routewarp.engine.fixed_point.scaling import choose_scale, round_down
from routewarp.kernels.formulas import fleet
from routewarp.kernels.formulas.fleet import Fleet
from routewarp.kernels.formulas.instance import DELIVERY, LOAD_ROWS, OPEN, PICKUP, SERVICE, SITE
from routewarp.kernels.formulas.limits import DEAREST_VEHICLE, LONGEST_ARC, MOST_USAGE, OPEN_END
from routewarp.kernels.language.lanes import MOST_LANES
from routewarp.kernels.language.tables import Table
from routewarp.model.errors import InputError
from routewarp.model.limits import TOLERANCE

FINEST_ARC = LONGEST_ARC // 2  # So a route's length fits, even if it is over a hundred times the longest arc.
MOST_LOST = 256  # One scale for two quantities saves work, and is worth this much of their resolution.


class FleetFixedPoint(FixedPoint):
    """`common_price` is the part of a vehicle's price that the row of prices has, and not the table of vehicles."""

    def _number_nodes(self) -> None:
        super()._number_nodes()
        self.numbering = Numbering(self.problem, self.sites[1:-1], self.batch_of_node[1:-1])
        spare = max(len(self.problem.windows) - len(self.numbering.sites), 0)  # Each site's coordinates take a column.
        self.sites, self.has_fleet = np.pad(self.numbering.sites.clip(0), (0, spare)), True

    def _each(self, field: str) -> np.ndarray:
        return np.array([getattr(vehicles, field) for vehicles in self.problem.classes], float)

    def _scale_loads(self) -> None:
        """A capacity and a break's limit on the load are held alike."""
        problem, breaks = self.problem, [each for vehicles in self.problem.classes for each in vehicles.breaks]
        if (most := max(len(vehicles.breaks) for vehicles in problem.classes)) > fleet.MOST_BREAKS:
            raise InputError(f"a vehicle has {most} breaks, and the search can plan {fleet.MOST_BREAKS} for each")
        limits = np.array([*self._each("capacity"), *(each.max_load or problem.capacity for each in breaks)])
        is_delivery, held, scales = self.numbering.origin[1 : self.reload] > 0, [], []
        for k, name in enumerate(problem.capacity_names):
            loads = fixed_loads(
                self._loads[:, :, k],
                np.r_[problem.capacity[k], limits[:, k].clip(max=problem.capacity[k])],
                self.precision.lenient,
            )
            delivery, pickup = loads.amounts
            self.nodes[DELIVERY + LOAD_ROWS * k, 1 : self.reload] = delivery * ~is_delivery
            self.nodes[PICKUP + LOAD_ROWS * k, 1 : self.reload] = pickup - delivery * is_delivery
            held.append(loads.capacities[1:])
            scales.append(loads.scale)
            self._doubt_loads(name, loads)
        self._capacities, self._max_loads = np.split(np.array(held), [len(problem.classes)], axis=1)
        self.capacity, self.load_scales = tuple(self._capacities.max(axis=1).tolist()), np.array(scales)

    def _scale_travel(self) -> None:
        problem, numbering, lenient = self.problem, self.numbering, self.precision.lenient
        nodes = self.nodes[:, : len(numbering.sites)]
        nodes[SITE] = numbering.sites
        hours = Hours(problem, numbering)
        roads = Networks(problem, hours.limit)
        hours.shorten(roads.largest(roads.times).max())
        self._place(roads.points, roads.geometry)
        prices = [self._each(field) for field in ("driving_cost", "time_cost", "task_cost", "overtime_cost")]
        self.timed = bool(
            hours.has_deadlines
            or hours.breaks
            or np.any(prices)
            or np.isfinite([self._each("max_duration"), self._each("max_driving")]).any()
        )
        self._choose_scales(roads, hours)
        needs_lengths = bool(np.isfinite(self._each("max_distance")).any())
        scales = self.cost_scale, self._length_scale, self.time_scale if self.own_times else None
        self.arcs, rows, *self.rulers = roads.tables(scales, needs_lengths, lenient)

        stops = numbering.stops(*self._loads)
        nodes[OPEN : SERVICE + 1], windows, breaks, stays = hours.tables(self.time_scale, lenient, stops)
        stops[fleet.NEED], barred = numbering.access(hours.cannot_start)
        vehicles = self._vehicles(roads, hours, rows, barred)
        kept = [
            node for vehicle, nodes in enumerate(numbering.kept) for node in (numbering.first_start + vehicle, *nodes)
        ]
        padded = [np.pad(table, ((0, 0), (0, MOST_LANES))) for table in (vehicles, barred)]  # For `look_up`.
        self.prizes = prize_table(problem, numbering, self.cost_scale)
        self.fleet_tables = [
            padded[0],
            stops,
            padded[1],
            self._reloads(),
            np.array([kept]),
            windows,
            np.r_[breaks, self._max_loads],
            stays,
            self.prizes,
        ]
        self._rules = rule_bits(problem, vehicles, stops, barred, hours.stays_vary, len(numbering.reload_depots))

        self.is_shrunk, self.is_sparse = roads.is_capped, roads.is_capped or roads.has_gaps
        self.usual_cost, self.usual_time, self.dearest = math.inf, math.inf, 0.0
        ends_differ = (numbering.sites != numbering.arrival_sites).any() or stops[fleet.NOT_AFTER, : self.reload].any()
        self.two_way = bool(ends_differ or problem.reloads or not self._is_symmetric(rows))
        self.is_reversible = not (self.timed or self.two_way or problem.pickup.any() or "shipments" in problem.rules)
        self._check_resolution()

    def _is_symmetric(self, rows: np.ndarray) -> bool:
        sites = len(self.problem.windows)
        blocks = self.arcs[0].reshape(-1, sites, sites) if self.arcs.shape[2] == sites else np.zeros((1, 1, 1))
        return not rows[0].any() and np.array_equal(blocks, blocks.transpose(0, 2, 1))

    def _cost_limit(self, roads: Networks, hours: Hours) -> float:
        problem, rates = self.problem, self._arc_prices()
        drives = roads.paces * roads.largest(roads.times).clip(max=hours.longest_day)
        arcs = rates * roads.largest(roads.priced) + self._each("driving_cost") * drives
        hourly = sum(map(self._each, ("time_cost", "task_cost", "overtime_cost"))) * hours.longest_day
        price = self._each("vehicle_cost").max() + (problem.extra_vehicle_cost or 0)
        if problem.objective == "vehicles":  # A vehicle must outweigh all prizes.
            price += 2 * problem.requests.prize.sum()
        room = min(FINEST_ARC / (arcs.max() or 1e-9), DEAREST_VEHICLE / 2 / (np.max(hourly) or 1e-9))
        return min(room, max(DEAREST_VEHICLE / (price or 1e-9), room / COARSEST_FOR_PRICE if arcs.any() else 0))

    def _arc_prices(self) -> np.ndarray:
        return np.where([each.costs is None for each in self.problem.classes], self._each("distance_cost"), 1)

    def _choose_scales(self, roads: Networks, hours: Hours) -> None:
        cost_room = self._cost_limit(roads, hours)
        limits = self._each("max_distance")
        rate = self._each("distance_cost").max()
        longest = roads.largest(roads.lengths).max()
        limits = limits[limits < 2 * len(self.sites) * longest]
        length_room = min(
            roads.grid.finest_length if roads.grid else math.inf,
            FINEST_ARC / (longest or 1),
            MOST_USAGE / 2 / limits.max(initial=1e-9),
        )
        is_tied = cost_room * rate * MOST_LOST > length_room
        length_room = min(length_room, cost_room * rate) if is_tied else length_room
        time_room = min(hours.room, OPEN_END / (roads.times[0].max() or 1)) if roads.grid else hours.room
        is_alike = (
            self.timed
            and roads.same_times
            and len(set(map(id, roads.priced))) == 1
            and roads.priced[0] is roads.lengths[0]
            and not roads.has_gaps
            and length_room / MOST_LOST < time_room < length_room * 16
        )
        self.own_times = self.timed and not is_alike
        if is_alike:
            self._length_scale = self.time_scale = choose_scale(
                min(length_room, time_room), hours.marks, limits, roads.lengths[0]
            )
        else:
            self._length_scale = choose_scale(length_room, limits, *{id(each): each for each in roads.lengths}.values())
            times = {id(each): each for each in roads.times}.values()
            self.time_scale = choose_scale(time_room, hours.marks, *times, roads.paces) if self.timed else 1.0
        self.cost_scale = self._length_scale / rate if is_tied else choose_scale(cost_room)

    def _fixed_prices(self) -> np.ndarray:
        """One price for all is left to the search's own handling of vehicles, unless prizes compete with it."""
        prices = self._each("vehicle_cost")
        self.common_price = float(prices[0]) if np.ptp(prices) == 0 and "prizes" not in self.problem.rules else 0.0
        prices = (prices - self.common_price) * self.cost_scale
        return np.rint(prices * min(DEAREST_VEHICLE / (prices.max() or 1), 1))

    def _vehicles(self, roads: Networks, hours: Hours, rows: np.ndarray, barred: np.ndarray) -> np.ndarray:
        classes, kept = self.problem.classes, np.array([*map(len, self.numbering.kept)])
        breaks, slack = np.array([len(each.breaks) for each in classes]), self.precision.lenient * TOLERANCE
        table = np.zeros((fleet.CAPACITY + len(self.capacity), len(classes)), np.int32)
        has_costs = np.array([each.costs is not None for each in classes])
        arc_rates = np.where(has_costs, 1, self._each("distance_cost") * self.cost_scale / self._length_scale)
        hourly = [
            self._each(field) * self.cost_scale / self.time_scale
            for field in ("driving_cost", "time_cost", "overtime_cost", "task_cost")
        ]
        table[fleet.ARC_RATE : fleet.TASK_RATE + 1] = np.array([arc_rates, *hourly], np.float32).view(np.int32)
        table[fleet.NUMBER], table[fleet.FIXED_PRICE] = [len(each.numbers) for each in classes], self._fixed_prices()
        table[fleet.PACE] = round_down(roads.paces, 1 << fleet.PACE_BITS, 1 << fleet.PACE_BITS)
        table[fleet.COST_ROWS : fleet.LENGTH_ROWS + 1], table[fleet.STAY_ROWS] = rows, hours.stay_rows
        for row, limit, scale in (
            (fleet.USUAL_DAY, self._each("max_duration"), self.time_scale),
            (fleet.LONGEST_DAY, self._each("max_duration") + self._each("overtime"), self.time_scale),
            (fleet.MOST_DRIVING, self._each("max_driving"), self.time_scale),
            (fleet.MOST_LENGTH, self._each("max_distance"), self._length_scale),
            (fleet.MOST_STOPS, self._each("max_stops"), 1),
        ):
            table[row] = round_down(limit + slack, scale, MOST_USAGE)
        table[fleet.FIRST_KEPT], table[fleet.KEPT] = np.cumsum(kept + 1) - kept - 1, kept
        table[fleet.FIRST_BREAK], table[fleet.BREAKS] = np.cumsum(breaks) - breaks, breaks
        own = [fleet.NUMBER, fleet.FIXED_PRICE, fleet.ARC_RATE, fleet.FIRST_KEPT, fleet.FIRST_BREAK]
        shared, families = np.delete(table, own, axis=0), dict[Any, int]()
        for vehicle, each in enumerate(classes):
            alone = vehicle if each.kept or each.costs is not None else None
            key = (
                shared[:, vehicle].tobytes(),
                barred[:, vehicle].tobytes(),
                each.start,
                each.end,
                each.shift,
                each.breaks,
                alone,
            )
            table[fleet.FAMILY, vehicle] = families.setdefault(key, len(families))
        table[fleet.CAPACITY :] = self._capacities
        return table

    def _reloads(self) -> np.ndarray:
        """A class with fewer depots than another has its last again. One with none has one that it is barred from."""
        own = [[*map(self.numbering.reload_at, each.reloads)] or [self.reload] for each in self.problem.classes]
        self._reload_choices = max(len(each.reloads) for each in self.problem.classes)
        return np.array(
            [[nodes[min(choice, len(nodes) - 1)] for nodes in own] for choice in range(self._reload_choices or 1)]
        )

    def site_costs(self) -> np.ndarray:
        costs = self.arcs[0, : len(self.problem.windows)]
        return np.where(costs < 0, ~costs, costs) if self.is_sparse else costs

    def fleet(self, tables: Sequence[Table]) -> Fleet:
        rounding = 0 if self.precision.lenient else (1 << fleet.PACE_BITS) - 1
        numbers = len(self.problem.classes), self.numbering.first_vehicle, self._reload_choices, rounding, self._rules
        return Fleet._make([*tables, *numbers])
