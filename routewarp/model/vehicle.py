"""A kind of vehicle and its driver's breaks, as a caller states them."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from routewarp.model.streets import Streets

OBJECTIVE_PRICES = ("vehicle_cost", "distance_cost", "time_cost", "driving_cost", "task_cost")  # for `cost`


@dataclass(frozen=True)
class Break:
    """A rest that starts inside one of its `windows`, with at most `max_load` on board. No window is any time."""

    minutes: float
    windows: Sequence[tuple[float, float]] = ()
    max_load: Any = None  # a number, or one for each capacity


@dataclass(frozen=True, eq=False)
class Vehicle:
    """`number` vehicles of one kind, named `name-1`, `name-2` and so on. docs/fleets.md describes the fields."""

    name: str = ""
    number: int | None = None  # None is as many as a plan needs
    _: KW_ONLY
    capacity: Any  # a number, or one for each capacity

    start: int | None = 0  # a depot's row; None is at the first stop
    end: int | Literal["start"] | None = "start"  # None is at the last stop
    reloads: bool | Collection[int] = False  # depots' rows; True is its own

    shift: tuple[float, float] | None = None
    max_duration: float | None = None
    overtime: float = 0.0  # allowed beyond max_duration
    max_driving: float | None = None
    max_distance: float | None = None
    max_stops: int | None = None
    breaks: Sequence[Break] = ()
    skills: Collection[str] = ()

    vehicle_cost: float = 0.0
    distance_cost: float = 1.0
    time_cost: float = 0.0  # for each minute of the duration
    driving_cost: float = 0.0  # for each minute of driving
    task_cost: float = 0.0  # for each minute of setup and service
    overtime_cost: float = 0.0  # extra, for each minute of overtime

    # Where these are None, the problem's count. The arrays have a row for each of the problem's.
    speed: float | None = None
    speed_factor: float = 1.0
    distances: Any = None
    durations: Any = None
    costs: Any = None  # each arc's price, in place of distance_cost and driving_cost
    service: Any = None
    setup: Any = None
    streets: Streets | None = None  # only for maps
