"""What runs on a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Any, NamedTuple

from distributed import Worker, get_worker

from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Progress

# Of the memory that a worker has left. The limit is on each table, and a search holds several, and compiles kernels.
MEMORY_SHARE = 0.5


class Migrant(NamedTuple):
    """A plan without its problem, which every machine has already."""

    rank: tuple[float, ...]
    routes: Sequence[Sequence[int]]
    batches: Any
    unserved: Sequence[int]
    drivers: Sequence[int]

    @classmethod
    def of(cls, plan: Plan) -> "Migrant":
        return cls(plan.rank, plan.routes, plan.batches, plan.unserved, plan.drivers)

    def plan(self, problem: Problem) -> Plan:
        return Plan(problem, self.routes, self.batches, self.unserved, drivers=self.drivers)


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


def _memory_for_a_job(worker: Worker) -> int | None:
    """Dask holds the whole process to the worker's limit: its nanny kills one that reaches 95% of it."""
    if not (limit := worker.memory_manager.memory_limit):
        return None
    left = limit - worker.monitor.get_process_memory()
    return max(int(MEMORY_SHARE * left), 1)  # 0 would mean no limit


def call(function: Callable[..., Any], argument: Any, problem: Problem) -> Any:
    from routewarp.solver import main_memory_limit  # before the memory is measured

    worker = get_worker()
    before = main_memory_limit.set(_memory_for_a_job(worker))
    try:
        return function(problem, argument, worker.state.nthreads, _cancellation())
    finally:
        main_memory_limit.reset(before)


def has_started(key: str, dask_worker: Worker) -> bool:
    """Dask fills in the worker by this argument's name."""
    task = dask_worker.state.tasks.get(key)
    return task is not None and task.state in ("executing", "memory", "error")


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
