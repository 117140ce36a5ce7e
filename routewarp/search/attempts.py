"""Runs a driver on one device, and starts it again if what it finds calls for another fixed point."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from routewarp.engine.devices import Backend
from routewarp.engine.fixed_point import Precision
from routewarp.engine.fleet_engine import open_engine
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Progress
from routewarp.search.construction import repair
from routewarp.search.exchange import Exchange
from routewarp.search.incumbent import Rescale
from routewarp.search.registry import programs_of
from routewarp.search.run import Budget, Run

# Nodes. Up to here every new best plan can be checked, and so rounding can be lenient. With more, a plan that breaks a
# rule by a rounding error is likelier than an exact fit that matters.
MOST_LENIENT = 64
TOO_CLOSE = (
    "Some loads or times of this problem come closer to their limits than 32 bits can tell, so a plan that fits "
    "exactly may have been missed; give them with fewer digits."
)


@dataclass(frozen=True)
class Request:
    """A checked call of `solve`."""

    problem: Problem
    algorithm: str
    driver: ModuleType
    settings: Any
    budget: Budget
    seed: int
    population: int | None = None
    unservable: Sequence[int] | None = None  # None unless orders may be left out.
    start: Plan | None = None
    progress: Callable[[Progress], bool | None] | None = None
    log: Callable[[str], None] = lambda _: None
    memory_limit: int | None = None


def _search(request: Request, run: Run) -> None:
    engine, given = run.engine, request.start
    if run.nodes:
        is_wide = hasattr(request.driver, "width_of") and request.driver.width_of(run, request.settings) > 1
        engine.prepare(programs_of(request.driver, engine.fixed.has_fleet, is_wide))
        if given is not None:
            run.best.offer_plan(given)
            run.start = repair(run, engine.nodes_of(given.routes, given.batches, given.drivers), given.feasible)
        request.driver.search(run, request.settings)
    elif run.problem.kept:
        run.best.offer(engine.reconciled([], ()))


def run_on(
    request: Request,
    backend: Backend,
    exchange: Exchange | None = None,
    guard: Callable[[Run], AbstractContextManager] = lambda _: nullcontext(),
) -> Run:
    """The finished run. `guard` is entered around each attempt."""
    problem, earlier, doubts = request.problem, None, list[str]()
    is_small = (problem.num_customers if problem.batches is None else len(problem.batches.customer)) <= MOST_LENIENT
    precision = Precision(lenient=is_small)
    while True:
        engine = open_engine(problem, backend, request.memory_limit if backend.name == "cpu" else None, precision)
        run = Run(
            engine,
            request.algorithm,
            request.budget,
            request.seed,
            request.population,
            request.unservable,
            request.progress,
            request.log,
            exchange,
        )
        if earlier:
            run.continue_from(earlier)
        try:
            with guard(run):
                _search(request, run)
            run.doubts = engine.fixed.doubts or doubts
            return run
        except Rescale as wish:
            is_rejected = precision.lenient and not wish.precision.lenient
            earlier, doubts = run, [TOO_CLOSE] * is_rejected
            precision = wish.precision._replace(lenient=is_small and not is_rejected)
