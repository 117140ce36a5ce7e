"""What a request says, in VROOM's own words and units."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routewarp.formats.vroom.fields import Window

TICKS = 100  # In a second. VROOM keeps time in these, so that a speed factor leaves whole numbers.
DEFAULT_PROFILE = "car"
HOUR, KILOMETRE = 3600, 1000


class Location(NamedTuple):
    place: int  # An index into the request's places.
    row: int | None  # Of the request's own matrices.
    point: tuple[float, float] | None  # Longitude and latitude.
    path: str  # Of the key that gives it, for messages.


class PerType(NamedTuple):
    """Seconds that may depend on the vehicle's type."""

    usual: int
    by_type: dict[str, int]

    def of(self, vehicle_type: str) -> int:
        return self.by_type.get(vehicle_type, self.usual)


@dataclass(frozen=True, eq=False)
class Task:
    type: str  # job, pickup or delivery
    id: int
    description: str
    location: Location
    setup: PerType
    service: PerType
    windows: tuple[Window, ...]
    delivery: tuple[int, ...]
    pickup: tuple[int, ...]
    skills: frozenset[int]
    priority: int
    shipment: int | None = None  # Its number in the request.


@dataclass(frozen=True, eq=False)
class Break:
    id: int
    description: str
    service: int
    windows: tuple[Window, ...]
    max_load: tuple[int, ...] | None


class Step(NamedTuple):
    """Of a route. Its service must start from `earliest` to `latest`, whatever windows that breaks."""

    work: Task | Break | None  # None at the start and at the end.
    earliest: int = 0
    latest: float = math.inf


class Costs(NamedTuple):
    fixed: int = 0
    per_hour: int = HOUR  # Of driving.
    per_task_hour: int = 0
    per_km: int = 0


@dataclass(frozen=True, eq=False)
class Vehicle:
    id: int
    description: str
    profile: str
    type: str
    start: Location | None
    end: Location | None
    capacity: tuple[int, ...]
    skills: frozenset[int]
    window: Window
    breaks: tuple[Break, ...]  # In the order in which they are taken.
    costs: Costs
    pace: int  # The ticks that it takes for a second of its profile's durations.
    max_tasks: int | None
    max_travel_time: int | None
    max_distance: int | None
    steps: tuple[Step, ...]  # None at all, or from its start to its end.


class Options(NamedTuple):
    """How to answer. None is what neither a flag nor the request states."""

    geometry: bool | None = None
    plan_mode: bool | None = None
    threads: int | None = None
    explore: int | None = None
    seconds: float | None = None

    def over(self, others: "Options") -> "Options":
        """These where they are stated, and else the others."""
        return others._replace(**{key: value for key, value in self._asdict().items() if value is not None})


@dataclass(frozen=True, eq=False)
class Request:
    tasks: list[Task]  # The jobs, and then each shipment's pickup and delivery.
    vehicles: list[Vehicle]
    places: list[Location]  # The first mention of each. Those of vehicles come first.
    matrices: dict[str, dict[str, np.ndarray]]  # By profile, and then durations, distances or costs.
    options: Options

    @property
    def capacities(self) -> int:
        return len(self.vehicles[0].capacity)

    @property
    def profiles(self) -> list[str]:
        return list(dict.fromkeys(vehicle.profile for vehicle in self.vehicles))

    @property
    def locations(self) -> list[Location]:
        ends = [each for vehicle in self.vehicles for each in (vehicle.start, vehicle.end) if each]
        return ends + [task.location for task in self.tasks]
