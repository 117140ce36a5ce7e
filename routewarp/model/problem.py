"""The routing problem."""

import inspect
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routewarp.model import orders
from routewarp.model import validation as valid
from routewarp.model.batches import Batches, checked_batches, in_one_piece, split_orders
from routewarp.model.classes import VehicleClass, class_of, vehicle_classes
from routewarp.model.errors import InputError
from routewarp.model.fleet import checked_fleet, largest_capacity
from routewarp.model.folding import classic_attributes
from routewarp.model.geometry import ROUNDINGS
from routewarp.model.immutable import Immutable
from routewarp.model.kept import checked_kept
from routewarp.model.limits import TOLERANCE, check_size
from routewarp.model.profile import Profile, is_priced, profiles_of
from routewarp.model.requests import Requests
from routewarp.model.roster import Roster
from routewarp.model.rules import binding_rules
from routewarp.model.shipments import checked_origins, with_shipped
from routewarp.model.streets import Streets
from routewarp.model.travel import Nodes, Travel
from routewarp.model.vehicle import Vehicle

OBJECTIVES = ("vehicles", "distance", "travel-time", "cost")
# With a `fleet`, each kind has its own, and these arguments must stay at their defaults.
OF_LIKE_VEHICLES: dict[str, Any] = {
    "capacity": None,
    "vehicles": None,
    "vehicle_cost": 0.0,
    "distance_cost": 1.0,
    "reloads": False,
}
# A problem that states any of these leaves late, unless it says otherwise.
RULE_ARGUMENTS = (
    *("fleet", "skills", "pin", "prize", "priority", "more_windows", "group", "release", "origin", "setup", "place"),
    *("backhauls", "departure"),
)

ByRow = Sequence[Any] | Mapping[int, Any] | np.ndarray


class Problem(Immutable):
    """Depots, a fleet, and customers that each have a delivery, a pickup, a window and a service time.

    Every array has one row a node, the depots first, and loads have one column for each capacity. Travel comes from
    `distances` and `durations` where they are given, and else from `coordinates` and `speed`. Each argument is kept,
    checked and normalised, as the attribute of the same name; docs/problem.md and docs/fleets.md describe them.
    `roster`, `profiles`, `classes`, `requests`, `rules` and `travel` are made from them, and are internal.
    """

    def __init__(
        self,
        *,
        capacity: ArrayLike | None = None,
        delivery: ArrayLike | None = None,
        pickup: ArrayLike | None = None,
        windows: ArrayLike | None = None,
        service: ArrayLike = 0.0,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        streets: Streets | None = None,
        speed: float = 1.0,
        rounding: str = "none",
        objective: str | None = None,
        vehicles: int | None = None,
        vehicle_cost: float = 0.0,
        distance_cost: float = 1.0,
        extra_vehicle_cost: float | None = None,
        reloads: bool = False,
        loading: ArrayLike = 0.0,
        unloading: ArrayLike = 0.0,
        finish_in_window: bool = False,
        batches: Batches | None = None,
        split: str | None = None,
        name: str = "",
        ids: Sequence[str] | None = None,
        capacity_names: Sequence[str] | None = None,
        details: Sequence[Mapping[str, str]] | None = None,
        clock: bool = False,
        first_day: date | None = None,
        depots: int = 1,
        fleet: Sequence[Vehicle] | None = None,
        skills: ByRow | None = None,
        pin: ByRow | None = None,
        prize: ByRow | float | None = None,
        priority: ByRow | None = None,
        more_windows: ByRow | None = None,
        group: ByRow | None = None,
        release: ByRow | float | None = None,
        origin: ByRow | None = None,
        setup: ByRow | float | None = None,
        place: Sequence[Any] | np.ndarray | None = None,
        backhauls: str | None = None,
        departure: str | None = None,
        kept: Mapping[Any, Any] | None = None,
    ) -> None:
        given = dict(locals())
        # What `replace` passes on in place of an attribute that was filled in or worked out.
        self._stated: dict[str, Any] = {name: None for name in RULE_ARGUMENTS if given[name] is None}
        self.depots = valid.count("depots", depots)
        size = _count_nodes(coordinates, distances, durations, self.depots)
        self.customers = range(self.depots, size)
        rows = valid.Rows(size, self.depots, self.describe)

        self.name, self.clock = str(name), bool(clock)
        if first_day is not None and not (type(first_day) is date and clock):
            raise InputError("first_day must be a datetime.date, and needs clock=True")
        self.first_day = first_day
        self.ids: tuple[str, ...] | None = None if ids is None else _unique_ids(ids, size, self.depots)
        self.details: tuple[Mapping[str, str], ...] | None = (
            None if details is None else valid.entries("details", [dict(row) for row in details], size)
        )

        self.geographic = bool(geographic)
        self.coordinates = None if coordinates is None else valid.points(coordinates, size, geographic, self.describe)
        self.distances = None if distances is None else valid.matrix("distances", distances, size, self.describe)
        self.durations = None if durations is None else valid.matrix("durations", durations, size, self.describe)
        self.streets = streets
        self.speed = valid.scalar("speed", speed, positive=True)
        self.rounding = valid.choice("rounding", rounding, ROUNDINGS)

        self.vehicles = None if vehicles is None else valid.count("vehicles", vehicles)
        self.vehicle_cost = valid.scalar("vehicle_cost", vehicle_cost)
        self.distance_cost = valid.scalar("distance_cost", distance_cost)
        self.extra_vehicle_cost = (
            None if extra_vehicle_cost is None else valid.scalar("extra_vehicle_cost", extra_vehicle_cost)
        )

        self.windows = valid.time_windows(windows, size, self.describe)
        times = valid.as_floats("service", service)
        times = times if times.ndim else np.r_[np.zeros(self.depots), np.full(self.num_customers, times)]
        self.service = valid.amounts("service", times, (size,), self.describe)
        if self.service[: self.depots].any():
            raise InputError("the depot's service time must be 0; time spent there is `loading` and `unloading`")
        self.loading, self.loading_at = _depot_times("loading", loading, rows)
        self.unloading, self.unloading_at = _depot_times("unloading", unloading, rows)
        self.reloads, self.finish_in_window = bool(reloads), bool(finish_in_window)

        self.skills, self.more_windows = orders.names("skills", skills, rows), orders.more_windows(more_windows, rows)
        self.prize, self.priority = orders.prizes(prize, rows), orders.priorities(priority, rows)
        self.group, self.origin = orders.groups(group, rows), checked_origins(origin, rows)
        self.release, self.setup = rows.times("release", release), rows.times("setup", setup)
        self.requests = Requests(self.depots, self.origin, self.group, self.prize, self.priority)
        self.backhauls = valid.choice("backhauls", backhauls or "mixed", orders.BACKHAULS)
        is_classic = self.depots == 1 and len(self._stated) == len(RULE_ARGUMENTS)
        self.departure = valid.choice(
            "departure", departure or ("earliest" if is_classic else "latest"), orders.DEPARTURES
        )

        self._set_fleet(given, rows)
        self.capacity_names: tuple[str, ...] = valid.entries(
            "capacity_names", capacity_names or _default_names(len(self.capacity)), len(self.capacity)
        )
        self.split = split
        self._set_loads(delivery, pickup, batches)
        self.roster = Roster(self.fleet, self.most_routes, has_extras=extra_vehicle_cost is not None)
        self.pin, self.kept = orders.pins(pin, rows, self.roster), checked_kept(kept, self.roster, rows, self.batches)
        if place is None and any(profile.setup.any() for profile in self.profiles):
            place = orders.place_labels(self.travel)
        self.place = valid.read_only(np.arange(size)) if place is None else orders.places(place, rows)
        self._freeze()

    def _set_fleet(self, given: Mapping[str, Any], rows: valid.Rows) -> None:
        if given["fleet"] is None:
            if given["capacity"] is None:
                raise InputError("a problem needs a capacity, or a fleet")
            prices: dict[str, Any] = {"vehicle_cost": self.vehicle_cost, "distance_cost": self.distance_cost}
            capacity, reloads = valid.capacities(given["capacity"]), (0,) * self.reloads
            self.fleet: tuple[Vehicle, ...] = (
                Vehicle("", self.vehicles, capacity=capacity, end=0, reloads=reloads, **prices),
            )
        else:
            if stray := [name for name, usual in OF_LIKE_VEHICLES.items() if not np.array_equal(given[name], usual)]:
                raise InputError(f"with a fleet, each kind of vehicle has its own {stray[0]}; give it there")
            matrices = {id(given[name]): getattr(self, name) for name in ("distances", "durations")}
            self.fleet = checked_fleet(given["fleet"], rows, matrices)
        if given["objective"] is None:
            self._stated["objective"] = None
            self.objective = "cost" if given["fleet"] is not None and any(map(is_priced, self.fleet)) else "distance"
        else:
            self.objective = valid.choice("objective", given["objective"], OBJECTIVES)
        if self.extra_vehicle_cost is not None and self.fleet[0].number is None:
            raise InputError("extra_vehicle_cost prices each vehicle beyond `vehicles`, so `vehicles` must be given")
        if self.extra_vehicle_cost is not None and len(self.fleet) > 1:
            raise InputError("extra_vehicle_cost needs a fleet of one kind; add a dearer kind with no limit instead")
        self.capacity = largest_capacity(self.fleet)
        self.profiles = profiles_of(self.fleet, self.travel, self.service, self.setup, self.objective)
        if given["fleet"] is not None:
            classic = classic_attributes(self)
            self._stated = {name: getattr(self, name) for name in classic} | self._stated | OF_LIKE_VEHICLES
            vars(self).update(classic)

    def _set_loads(self, delivery: ArrayLike | None, pickup: ArrayLike | None, batches: Batches | None) -> None:
        self.batches = None if batches is None else checked_batches(batches, self.customers, len(self.capacity))
        self.delivery, stated_pickup = self._checked_loads(delivery, pickup)
        self.pickup = with_shipped(self.origin, self.delivery, stated_pickup, self.group, self.describe)
        self._stated |= {"pickup": stated_pickup, "batches": self.batches}
        whole = self.requests.shipped | self.requests.grouped
        if self.batches is not None:
            if self.split is not None:
                raise InputError("the orders already come in batches, so a split rule (--split) cannot be given too")
            self.batches = in_one_piece(self.batches, whole, self.pickup, self.describe)
        elif self.split is not None:
            self.batches = split_orders(self.delivery, self.pickup, self.capacity, self.split, self.customers, whole)

    def _checked_loads(self, delivery: ArrayLike | None, pickup: ArrayLike | None) -> list[np.ndarray]:
        shape = (len(self.windows), len(self.capacity))
        totals = (None, None) if self.batches is None else self.batches.totals(shape[0])
        depots = "row 0" if self.depots == 1 else "the depots' rows"
        sides = []
        for side, given, total in zip(("delivery", "pickup"), (delivery, pickup), totals, strict=True):
            loads = valid.amounts(side, total if given is None else given, shape, self.describe)
            valid.require(loads[: self.depots] == 0, loads, f"{depots} of {side} must be 0", self.describe)
            if total is not None:
                agrees = np.isclose(loads, total, rtol=1e-12, atol=TOLERANCE)
                valid.require(agrees, loads, f"{side} must be the sum of a customer's batches", self.describe)
            sides.append(loads)
        return sides

    @property
    def num_customers(self) -> int:
        return len(self.customers)

    @property
    def most_routes(self) -> int:
        """How many a plan could have: one for each customer, or for each batch."""
        return self.num_customers if self.batches is None else len(self.batches.customer)

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the rules that bind, beyond the classic ones."""
        return binding_rules(self)

    @cached_property
    def classes(self) -> tuple[VehicleClass, ...]:
        return vehicle_classes(self)

    @property
    def vehicles_differ(self) -> bool:
        """Whether it matters which vehicle drives a route, if only for its name."""
        return len(self.fleet) > 1 or bool(self.fleet[0].name or self.kept) or "pinned orders" in self.rules

    def kind(self, vehicle: int) -> Vehicle:
        return self.fleet[self.roster.kind_of(vehicle)]

    def profile(self, vehicle: int) -> Profile:
        return self.profiles[self.roster.kind_of(vehicle)]

    def class_of(self, vehicle: int) -> int:
        """An index into `classes`."""
        return class_of(self, vehicle)

    def earliest_start(self, profile: Profile) -> float:
        """When such a vehicle may start to load."""
        return max(profile.shift[0], 0.0 if profile.start is None else float(self.windows[profile.start, 0]))

    def windows_of(self, node: int) -> list[tuple[float, float]]:
        """All its windows, by their opening."""
        return sorted([tuple(self.windows[node].tolist()), *self.more_windows[node]])

    @cached_property
    def latest_start(self) -> np.ndarray:
        """When service must have started at each node, for its first window."""
        return valid.read_only(self.windows[:, 1] - self.service * self.finish_in_window)

    @property
    def travel(self) -> Travel:
        return Travel(self.coordinates, self.geographic, self.rounding, self.distances, self.durations, self.speed)

    def distance(self, origin: Nodes, target: Nodes) -> np.ndarray:
        """The length of arcs. Node numbers broadcast as numpy arrays do."""
        return self.travel.distance(origin, target)

    def duration(self, origin: Nodes, target: Nodes) -> np.ndarray:
        """The driving time of arcs."""
        return self.travel.duration(origin, target)

    def arc_cost(self, origin: Nodes, target: Nodes) -> np.ndarray:
        """What the objective charges the first kind of vehicle for arcs: infinite where there is no road."""
        return self.profiles[0].arc_cost(origin, target)

    def fleet_cost(self, used: int) -> float:
        """What the objective charges for that many vehicles of the first kind."""
        return self.profiles[0].vehicle_cost * used + self.extra_cost(used)

    def extra_cost(self, used: int) -> float:
        """The part of that which is for vehicles beyond the fleet."""
        return (self.extra_vehicle_cost or 0.0) * max(0, used - (self.vehicles or used))

    def label(self, node: int) -> str:
        """The node's id, or else its number."""
        return str(node) if self.ids is None else self.ids[node]

    def describe(self, node: int) -> str:
        """The node in a sentence: `the depot`, `depot north`, `customer 7` or `order A-12`."""
        if node < self.depots:
            return "the depot" if self.depots == 1 else f"depot {self.label(node)}"
        return f"{'customer' if self.ids is None else 'order'} {self.label(node)}"

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments changed."""
        arguments = {name: getattr(self, name) for name in inspect.signature(Problem).parameters} | self._stated
        if changes.get("fleet") is not None:
            arguments |= OF_LIKE_VEHICLES
        if self.capacity_names == _default_names(len(self.capacity)):
            arguments["capacity_names"] = None
        return Problem(**arguments | changes)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.num_customers} customers, objective {self.objective}>"


def _count_nodes(coordinates: Any, distances: Any, durations: Any, depots: int) -> int:
    given = [table for table in (coordinates, distances, durations) if table is not None]
    if not given:
        raise InputError("a problem needs coordinates, distances or durations")
    try:
        size = len(given[0])
    except TypeError:
        size = 0
    if size < depots:
        first = "the depot" if depots == 1 else f"the {depots} depots"
        raise InputError(f"coordinates, distances and durations need one row for each node, {first} first")
    check_size(size - depots, matrices=distances is not None or durations is not None)
    return size


def _unique_ids(ids: Sequence[str], size: int, depots: int) -> tuple[str, ...]:
    texts = valid.entries("ids", [str(each) for each in ids], size)
    repeated = [each for each, times in Counter(texts[depots == 1 :]).items() if times > 1]
    if repeated:
        raise InputError(f"ids must differ, but {repeated[0]!r} is repeated")
    return texts


def _depot_times(name: str, given: Any, rows: valid.Rows) -> tuple[Any, np.ndarray]:
    """One number if the depots agree, or else one for each; and one for each in any case."""
    if not isinstance(given, Sequence | np.ndarray) or np.ndim(given) == 0:
        given = [valid.scalar(name, given)] * rows.depots
    times = valid.amounts(name, given, (rows.depots,), rows.label)
    return times if np.ptp(times) else float(times[0]), times


def _default_names(num_capacities: int) -> tuple[str, ...]:
    return ("load",) if num_capacities == 1 else tuple(f"load{k + 1}" for k in range(num_capacities))
