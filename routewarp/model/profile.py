"""What decides whether a vehicle can drive a route, and at what price."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from routewarp.model.fleet import ANY_TIME
from routewarp.model.travel import Nodes, Travel
from routewarp.model.vehicle import OBJECTIVE_PRICES, Break, Vehicle

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Profile:
    """A kind of vehicle with nothing left to look up. A missing limit is infinite, and prices are the objective's."""

    capacity: np.ndarray
    start: int | None
    end: int | None
    reloads: tuple[int, ...]
    shift: tuple[float, float]
    max_duration: float
    overtime: float
    max_driving: float
    max_distance: float
    max_stops: float
    breaks: tuple[Break, ...]
    travel: Travel
    service: np.ndarray
    setup: np.ndarray
    costs: np.ndarray | None
    vehicle_cost: float
    distance_cost: float
    time_cost: float
    driving_cost: float
    task_cost: float
    overtime_cost: float

    def distance(self, origin: Nodes, target: Nodes) -> np.ndarray:
        return self.travel.distance(origin, target)

    def duration(self, origin: Nodes, target: Nodes) -> np.ndarray:
        return self.travel.duration(origin, target)

    def arc_cost(self, origin: Nodes, target: Nodes) -> np.ndarray:
        """What the objective charges for arcs: infinite where any matrix says that there is no road."""
        with np.errstate(invalid="ignore"):  # a price of 0 on a missing road, which is masked below
            if self.costs is not None:
                cost = self.costs[origin, target]
            elif not self.driving_cost:
                cost = self.distance(origin, target) * self.distance_cost
            else:
                cost = self.duration(origin, target) * self.driving_cost
                if self.distance_cost:
                    cost = cost + self.distance(origin, target) * self.distance_cost
        for table in self.travel.matrices:
            cost = np.where(np.isinf(table[origin, target]), np.inf, cost)
        return np.asarray(cost)[()]


def is_priced(kind: Vehicle) -> bool:
    """Whether it states a price that only the objective `cost` counts."""
    return kind.costs is not None or any(getattr(kind, name) != getattr(Vehicle, name) for name in OBJECTIVE_PRICES)


def profiles_of(
    fleet: Sequence[Vehicle], travel: Travel, service: np.ndarray, setup: np.ndarray, objective: str
) -> tuple[Profile, ...]:
    """One for each kind, and the same one for kinds that are equal. The other arguments are the problem's."""
    known: dict[tuple[Any, ...], Profile] = {}
    profiles = []
    for kind in fleet:
        profile = _profile(kind, travel, service, setup, objective)
        profiles.append(known.setdefault(_identity(profile), profile))
    return tuple(profiles)


def _profile(kind: Vehicle, travel: Travel, service: np.ndarray, setup: np.ndarray, objective: str) -> Profile:
    assert kind.end != "start" and not isinstance(kind.reloads, bool), "the kind must be a checked one"
    prices = {name: getattr(kind, name) if objective == "cost" else 0.0 for name in OBJECTIVE_PRICES}
    costs = kind.costs if objective == "cost" else None
    if costs is not None:
        prices |= {"distance_cost": 0.0, "driving_cost": 0.0}
    elif objective != "cost":
        prices["driving_cost" if objective == "travel-time" else "distance_cost"] = 1.0
    return Profile(
        capacity=kind.capacity,
        start=kind.start,
        end=kind.end,
        reloads=tuple(kind.reloads),
        shift=kind.shift or ANY_TIME,
        max_duration=_own(kind.max_duration, math.inf),
        overtime=kind.overtime,
        overtime_cost=kind.overtime_cost,
        max_driving=_own(kind.max_driving, math.inf),
        max_distance=_own(kind.max_distance, math.inf),
        max_stops=_own(kind.max_stops, math.inf),
        breaks=tuple(kind.breaks),
        travel=_own_travel(kind, travel),
        service=_own(kind.service, service),
        setup=_own(kind.setup, setup),
        costs=costs,
        **prices,
    )


def _own(value: T | None, default: T) -> T:
    return default if value is None else value


def _own_travel(kind: Vehicle, travel: Travel) -> Travel:
    travel = travel._replace(distances=_own(kind.distances, travel.distances))
    if kind.durations is not None:
        travel = travel._replace(durations=kind.durations, speed=_own(kind.speed, travel.speed))
    elif kind.speed is not None:
        travel = travel.at_speed(kind.speed)
    return travel._replace(speed_factor=travel.speed_factor * kind.speed_factor)


def _identity(profile: Profile) -> tuple[Any, ...]:
    """Large arrays count as equal only if they are one array."""
    fields = vars(profile) | {"capacity": profile.capacity.tobytes(), "travel": profile.travel.identity()}
    return tuple(id(value) if isinstance(value, np.ndarray) else value for value in fields.values())
