"""`solve`: checks the request, loads the problem on a device and hands it to a driver."""

import math
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from numbers import Integral, Real
from typing import Any

from routewarp.engine import devices
from routewarp.engine.devices import open_backend
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.keeping import Keep, check_kept, keeping
from routewarp.model.problem import Problem
from routewarp.model.result import Progress, Result
from routewarp.model.screening import blocking, hopeless, unservable
from routewarp.model.starting import Start, start_plan
from routewarp.search.attempts import Request, run_on
from routewarp.search.registry import ALGORITHMS
from routewarp.search.run import Budget, Run
from routewarp.search.settings import Config, load_settings
from routewarp.search.side_by_side import run_on_both

WORTH_A_GPU = 256  # Teams.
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
    if problem.rules and not hasattr(driver, "FLEET_PROGRAMS"):
        raise InputError(
            f"--algorithm {algorithm} cannot honour {' or '.join(problem.rules)}; memetic, the default, can"
        )
    given = None if start is None else start_plan(problem, start, allow_unserved)
    check_kept(problem, given)
    left_out = screen(problem, allow_unserved)

    budget, quiet = Budget(time_limit, iterations), lambda _: None
    request = Request(
        problem,
        algorithm,
        driver,
        settings,
        budget,
        seed,
        population,
        left_out,
        given,
        progress,
        log or quiet,
        main_memory_limit.get(),
    )
    return result_of(_run(request, backend, threads))


def _run(request: Request, backend: str, threads: int | None) -> Run:
    """`auto` takes a GPU only where that cannot make the plan worse or the run longer."""
    log = request.log
    if backend != "auto" or not devices.may_have_gpu():
        return run_on(request, open_backend(backend, threads, log), guard=_stopping_on_interrupt)
    if getattr(request.driver, "RUNS_ON_THE_HOST", False):
        log(f"Running on the CPU: {request.algorithm} has little work for a GPU.")
        backend = "cpu"
    elif request.budget.seconds is not None:
        return run_on_both(request, open_backend("cpu", threads, log), _stopping_on_interrupt)
    elif max(request.population or 0, getattr(request.settings, "width", 0)) < WORTH_A_GPU:
        log(f"Running on the CPU: with no time limit, a GPU pays from a width or population of {WORTH_A_GPU}.")
        backend = "cpu"
    return run_on(request, open_backend(backend, threads, log), guard=_stopping_on_interrupt)


def result_of(run: Run) -> Result:
    run.report(final=True)
    for doubt in run.doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)
    return Result(
        run.best.plan(),
        run.best.history,
        run.seconds(),
        run.iteration,
        run.algorithm,
        run.finder,
        run.interrupted,
        run.bound,
    )


def _require(name: str, value: Any, kind: type, least: int, most: float = math.inf) -> None:
    if value is not None and not (isinstance(value, kind) and least <= value <= most and value < math.inf):  # type: ignore[operator]
        limits = f"from {least}" + (f" to {most:,}" if most < math.inf else "")
        raise InputError(f"{name} must be a {'whole ' * (kind is Integral)}number {limits}, not {value!r}")


def screen(problem: Problem, allow_unserved: bool) -> list[int] | None:
    """The rows that no plan can serve, if orders may be left out; else None."""
    reasons = unservable(problem)
    if allow_unserved or "priorities" in problem.rules:
        return list(hopeless(problem, reasons))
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
