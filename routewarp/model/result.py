"""What a search reports, while it runs and when it ends."""

from dataclasses import dataclass
from typing import NamedTuple

from routewarp.model.plan import Plan


class Improvement(NamedTuple):
    """A new best plan, and when it was found."""

    seconds: float
    cost: float
    vehicles: int


@dataclass(frozen=True)
class Progress:
    """The state of a running search. `plan` is the best so far, if there is one."""

    seconds: float
    iteration: int
    phase: str
    cost: float
    vehicles: int
    feasible: bool
    plan: Plan | None


@dataclass(frozen=True)
class Result:
    """A finished search. `bound` is a proved lower bound on the cost, which only `mip` gives."""

    plan: Plan
    history: list[Improvement]
    seconds: float
    iterations: int
    algorithm: str
    backend: str
    interrupted: bool = False
    bound: float | None = None
