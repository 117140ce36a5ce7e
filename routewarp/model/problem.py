"""The routing problem."""

import inspect
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routewarp.model import validation as valid
from routewarp.model.batches import Batches, checked_batches, split_orders
from routewarp.model.errors import InputError
from routewarp.model.geometry import ROUNDINGS, great_circle, straight_line
from routewarp.model.immutable import Immutable
from routewarp.model.limits import TOLERANCE, check_size

OBJECTIVES = ("vehicles", "distance", "travel-time", "cost")

Nodes = int | Sequence[int] | np.ndarray


class Problem(Immutable):
    """One depot, node 0, and customers that each have a delivery, a pickup, a window and a service time.

    Every array has one row a node, the depot first, and loads have one column for each capacity. Travel comes from
    `distances` and `durations` where they are given, and else from `coordinates` and `speed`. Each argument is kept,
    checked and normalised, as the attribute of the same name; docs/problem.md describes them.
    """

    def __init__(
        self,
        *,
        capacity: ArrayLike,
        delivery: ArrayLike | None = None,
        pickup: ArrayLike | None = None,
        windows: ArrayLike | None = None,
        service: ArrayLike = 0.0,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        speed: float = 1.0,
        rounding: str = "none",
        objective: str = "distance",
        vehicles: int | None = None,
        vehicle_cost: float = 0.0,
        distance_cost: float = 1.0,
        extra_vehicle_cost: float | None = None,
        reloads: bool = False,
        loading: float = 0.0,
        unloading: float = 0.0,
        finish_in_window: bool = False,
        batches: Batches | None = None,
        split: str | None = None,
        name: str = "",
        ids: Sequence[str] | None = None,
        capacity_names: Sequence[str] | None = None,
        details: Sequence[Mapping[str, str]] | None = None,
        clock: bool = False,
        first_day: date | None = None,
    ) -> None:
        size = _count_nodes(coordinates, distances, durations)
        self.name, self.clock = str(name), bool(clock)
        if first_day is not None and not (type(first_day) is date and clock):
            raise InputError("first_day must be a datetime.date, and needs clock=True")
        self.first_day = first_day
        self.ids: tuple[str, ...] | None = None if ids is None else _unique_ids(ids, size)
        self.details: tuple[Mapping[str, str], ...] | None = (
            None if details is None else valid.entries("details", [dict(row) for row in details], size)
        )

        self.geographic = bool(geographic)
        self.coordinates = None if coordinates is None else valid.points(coordinates, size, geographic, self.describe)
        self.distances = None if distances is None else valid.matrix("distances", distances, size, self.describe)
        self.durations = None if durations is None else valid.matrix("durations", durations, size, self.describe)
        self.speed = valid.scalar("speed", speed, positive=True)
        self.rounding = valid.choice("rounding", rounding, ROUNDINGS)

        self.objective = valid.choice("objective", objective, OBJECTIVES)
        self.vehicles = None if vehicles is None else valid.count("vehicles", vehicles)
        self.vehicle_cost = valid.scalar("vehicle_cost", vehicle_cost)
        self.distance_cost = valid.scalar("distance_cost", distance_cost)
        self.extra_vehicle_cost = (
            None if extra_vehicle_cost is None else valid.scalar("extra_vehicle_cost", extra_vehicle_cost)
        )
        if extra_vehicle_cost is not None and vehicles is None:
            raise InputError("extra_vehicle_cost prices each vehicle beyond `vehicles`, so `vehicles` must be given")

        self.windows = valid.time_windows(windows, size, self.describe)
        times = valid.as_floats("service", service)
        times = times if times.ndim else np.r_[0, np.full(size - 1, times)]
        self.service = valid.amounts("service", times, (size,), self.describe)
        if self.service[0]:
            raise InputError("the depot's service time must be 0; time spent there is `loading` and `unloading`")
        self.loading, self.unloading = valid.scalar("loading", loading), valid.scalar("unloading", unloading)
        self.reloads, self.finish_in_window = bool(reloads), bool(finish_in_window)

        self.capacity = valid.capacities(capacity)
        self.capacity_names: tuple[str, ...] = valid.entries(
            "capacity_names", capacity_names or _default_names(len(self.capacity)), len(self.capacity)
        )
        self.split = split
        self.batches = None if batches is None else checked_batches(batches, size, len(self.capacity))
        self.delivery, self.pickup = self._checked_loads(delivery, pickup)
        if split is not None:
            if batches is not None:
                raise InputError("the orders already come in batches, so a split rule (--split) cannot be given too")
            self.batches = split_orders(self.delivery, self.pickup, self.capacity, split)
        self._freeze()

    def _checked_loads(self, delivery: ArrayLike | None, pickup: ArrayLike | None) -> list[np.ndarray]:
        shape = (len(self.windows), len(self.capacity))
        totals = (None, None) if self.batches is None else self.batches.totals(shape[0])
        sides = []
        for side, given, total in zip(("delivery", "pickup"), (delivery, pickup), totals, strict=True):
            loads = valid.amounts(side, total if given is None else given, shape, self.describe)
            valid.require(loads[:1] == 0, loads, f"row 0 of {side} must be 0", self.describe)
            if total is not None:
                agrees = np.isclose(loads, total, rtol=1e-12, atol=TOLERANCE)
                valid.require(agrees, loads, f"{side} must be the sum of a customer's batches", self.describe)
            sides.append(loads)
        return sides

    @property
    def num_customers(self) -> int:
        return len(self.windows) - 1

    @cached_property
    def latest_start(self) -> np.ndarray:
        """When service must have started at each node."""
        return valid.read_only(self.windows[:, 1] - self.service * self.finish_in_window)

    def distance(self, origin: Nodes, target: Nodes) -> np.ndarray:
        """The length of arcs. Node numbers broadcast as numpy arrays do."""
        if self.distances is not None:
            return self.distances[origin, target]
        if self.coordinates is None:
            return self.duration(origin, target) * self.speed
        measure = great_circle if self.geographic else straight_line
        ends = (self.coordinates.take(nodes, axis=0) for nodes in (origin, target))
        return ROUNDINGS[self.rounding](measure(*ends))

    def duration(self, origin: Nodes, target: Nodes) -> np.ndarray:
        """The driving time of arcs."""
        if self.durations is not None:
            return self.durations[origin, target]
        return self.distance(origin, target) / self.speed

    def arc_cost(self, origin: Nodes, target: Nodes) -> np.ndarray:
        """What the objective charges for arcs: infinite where either matrix says that there is no road."""
        cost = (self.duration if self.objective == "travel-time" else self.distance)(origin, target)
        no_road = np.isinf(cost)
        for table in (self.distances, self.durations):
            if table is not None:
                no_road = no_road | np.isinf(table[origin, target])
        price = self.distance_cost if self.objective == "cost" else 1.0
        return np.where(no_road, np.inf, np.where(no_road, 0, cost) * price)[()]

    def fleet_cost(self, used: int) -> float:
        """What the objective charges for that many vehicles."""
        cost = self.vehicle_cost * used if self.objective == "cost" else 0.0
        if self.vehicles is not None and self.extra_vehicle_cost is not None:
            cost += self.extra_vehicle_cost * max(0, used - self.vehicles)
        return cost

    def label(self, node: int) -> str:
        """The node's id, or else its number."""
        return str(node) if self.ids is None else self.ids[node]

    def describe(self, node: int) -> str:
        """The node in a sentence: `the depot`, `customer 7` or `order A-12`."""
        if node == 0:
            return "the depot"
        return f"{'customer' if self.ids is None else 'order'} {self.label(node)}"

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments changed."""
        arguments = {name: getattr(self, name) for name in inspect.signature(Problem).parameters}
        if self.split is not None:
            arguments["batches"] = None  # the rule makes them again
        if self.capacity_names == _default_names(len(self.capacity)):
            arguments["capacity_names"] = None
        return Problem(**arguments | changes)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.num_customers} customers, objective {self.objective}>"


def _count_nodes(coordinates: Any, distances: Any, durations: Any) -> int:
    given = [table for table in (coordinates, distances, durations) if table is not None]
    if not given:
        raise InputError("a problem needs coordinates, distances or durations")
    try:
        size = len(given[0])
    except TypeError:
        size = 0
    if size == 0:
        raise InputError("coordinates, distances and durations need one row for each node, the depot first")
    check_size(size - 1, matrices=distances is not None or durations is not None)
    return size


def _unique_ids(ids: Sequence[str], size: int) -> tuple[str, ...]:
    texts = valid.entries("ids", [str(each) for each in ids], size)
    repeated = [each for each, times in Counter(texts[1:]).items() if times > 1]
    if repeated:
        raise InputError(f"ids must differ, but {repeated[0]!r} is repeated")
    return texts


def _default_names(num_capacities: int) -> tuple[str, ...]:
    return ("load",) if num_capacities == 1 else tuple(f"load{k + 1}" for k in range(num_capacities))
