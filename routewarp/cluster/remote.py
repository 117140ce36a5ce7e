"""What runs on a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Any, NamedTuple

from distributed import get_worker

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Progress


class Migrant(NamedTuple):
    """A plan without its problem, which every machine has already."""

    rank: tuple[float, ...]
    routes: Sequence[Sequence[int]]
    batches: Any
    unserved: Sequence[int]

    @classmethod
    def of(cls, plan: Plan) -> "Migrant":
        return cls(plan.rank, plan.routes, plan.batches, plan.unserved)

    def plan(self, problem: Problem) -> Plan:
        return Plan(problem, self.routes, self.batches, self.unserved)


@dataclass(frozen=True)
class News:
    """The state of an island's round. The last, which is the round's result, also names the back end."""

    seconds: float = 0.0
    iterations: int = 0
    migrant: Migrant | None = None
    notices: list[str] = field(default_factory=list)
    backend: str | None = None
    bound: float | None = None


_latest: dict[str, News] = {}  # By the ticket of each round that is running in this process.


def version() -> str:
    return metadata.version("routewarp")


def _cancellation() -> Callable[[], bool]:
    """Dask cannot stop a thread. It marks the task when the client drops it or goes away, and the task must look."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state != "executing" or worker.status.name in ("closing", "closed", "failed")


def call(function: Callable[..., Any], argument: Any, problem: Problem) -> Any:
    return function(problem, argument, get_worker().state.nthreads, _cancellation())


def peek(ticket: str, to_beat: tuple[float, ...] | None) -> News:
    """Called beside the search. Its plan travels only if it is better than the one that the client has."""
    news = _latest.get(ticket, News())
    return replace(news, migrant=None) if news.migrant and to_beat and news.migrant.rank >= to_beat else news


class Round(NamedTuple):
    ticket: str
    start: Migrant | None
    settings: dict[str, Any]  # For `solve`.


def play(problem: Problem, turn: Round, cores: int, cancelled: Callable[[], bool]) -> News:
    from routewarp.solver import solve

    notices: list[str] = []
    _latest[turn.ticket] = News(notices=notices)

    def post(progress: Progress) -> bool:
        migrant = Migrant.of(progress.plan) if progress.plan else None
        _latest[turn.ticket] = News(progress.seconds, progress.iteration, migrant, notices)
        return cancelled()

    settings: dict[str, Any] = turn.settings | {"threads": turn.settings.get("threads") or cores}
    try:
        start = turn.start.plan(problem) if turn.start else None
        result = solve(problem, **settings, start=start, progress=post, log=notices.append)
    finally:
        del _latest[turn.ticket]
    return News(result.seconds, result.iterations, Migrant.of(result.plan), notices, result.backend, result.bound)
