"""`solve`: checks the request, loads the problem on a device and hands it to a driver."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from numbers import Integral, Real
from typing import Any

from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.model.errors import InputError
from routewarp.model.keeping import Keep, check_kept, keeping
from routewarp.model.problem import Problem
from routewarp.model.result import Progress, Result
from routewarp.model.screening import blocking, unservable
from routewarp.model.starting import Start, start_plan
from routewarp.search.construction import repair
from routewarp.search.registry import ALGORITHMS
from routewarp.search.run import Budget, Run
from routewarp.search.settings import Config, load_settings

MOST_NAMED = 20
LARGEST_POPULATION = 1_000_000
# Bytes of main memory for each population or table. A cluster's worker sets it for the thread that runs its job.
main_memory_limit: ContextVar[int | None] = ContextVar("main_memory_limit", default=None)


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    algorithm: str = "memetic",
    config: Config = None,
    population: int | None = None,
    threads: int | None = None,
    backend: str = "auto",
    start: Start | None = None,
    keep: Keep | None = None,
    allow_unserved: bool = False,
    progress: Callable[[Progress], bool | None] | None = None,
    log: Callable[[str], None] | None = None,
) -> Result:
    """Search for the best plan; docs/solving.md describes the arguments. Check `result.plan.feasible`.

    `progress` is called about ten times a second, and stops the run by returning True. So does Ctrl-C, after which
    `result.interrupted` is set. With `iterations` and no `time_limit`, a seed gives one plan on every back end.
    """
    if algorithm not in ALGORITHMS:
        raise InputError(f"the algorithm is one of {', '.join(ALGORITHMS)}; not {algorithm!r}")
    _require("time_limit", time_limit, Real, 0)
    _require("iterations", iterations, Integral, 0)
    _require("seed", seed, Integral, 0)
    _require("population", population, Integral, 1, LARGEST_POPULATION)
    driver = import_module(ALGORITHMS[algorithm])
    settings = load_settings(driver.Settings, algorithm, config)
    if keep is not None:
        problem = keeping(problem, start, keep)
    given = None if start is None else start_plan(problem, start, allow_unserved)
    check_kept(problem, given)
    hopeless = _screen(problem, allow_unserved)

    device = open_backend(backend, threads, log)
    engine = Engine(problem, device, main_memory_limit.get() if device.name == "cpu" else None)
    budget, quiet = Budget(time_limit, iterations), lambda _: None
    run = Run(engine, algorithm, budget, seed, population, hopeless, progress, log or quiet)
    with _stopping_on_interrupt(run):
        engine.prepare(driver.PROGRAMS if run.nodes else ())
        if given is not None and run.nodes:
            run.best.offer_plan(given)
            run.start = repair(run, engine.nodes_of(given.routes, given.batches), given.feasible)
        if run.nodes:
            driver.search(run, settings)
        run.report(final=True)
    plan, history = run.best.plan(), run.best.history
    return Result(
        plan, history, run.seconds(), run.iteration, algorithm, engine.backend.name, run.interrupted, run.bound
    )


def _require(name: str, value: Any, kind: type, least: int, most: float = math.inf) -> None:
    if value is not None and not (isinstance(value, kind) and least <= value <= most and value < math.inf):  # type: ignore[operator]
        limits = f"from {least}" + (f" to {most:,}" if most < math.inf else "")
        raise InputError(f"{name} must be a {'whole ' * (kind is Integral)}number {limits}, not {value!r}")


def _screen(problem: Problem, allow_unserved: bool) -> list[int] | None:
    reasons = unservable(problem)
    if allow_unserved:
        return list(reasons)
    if reasons := blocking(problem, reasons):
        more = [f"and {len(reasons) - MOST_NAMED} more"] * (len(reasons) > MOST_NAMED)
        lines = [*list(reasons.values())[:MOST_NAMED], *more, "--allow-unserved plans the day without them"]
        raise InputError("\n  ".join(["no plan can serve every order:", *lines]))
    return None


@contextmanager
def _stopping_on_interrupt(run: Run) -> Iterator[None]:
    """Ctrl-C lets the driver hand in what it has. A second one, or one during compiling, does not wait for that."""

    def stop(*_: Any) -> None:
        impatient = run.interrupted or run.engine.backend.compiler.busy
        run.stopped = run.interrupted = True
        if impatient:
            raise KeyboardInterrupt

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, stop)
    try:
        yield
    except KeyboardInterrupt:
        run.interrupted = True
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
