"""Carries out one run, here or on a worker."""

from collections.abc import Callable
from typing import Any

import psutil

from routewarp.bench.case import PEER, Case
from routewarp.bench.machine import describe_machine
from routewarp.bench.throughput import Throughput
from routewarp.engine.devices import open_backend, open_gpu
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem
from routewarp.solver import main_memory_limit, solve

THROUGHPUT_SECONDS = 1.0
CURVE_STEP = 1.05  # Of improvements closer together in time than this ratio, a record keeps the last.


def perform(
    problem: Problem, case: Case, cores: int | None = None, cancelled: Callable[[], bool] = lambda: False
) -> dict[str, Any]:
    """The outcome for its record. A failure is an outcome too; Ctrl-C is not."""
    machine, threads = describe_machine(), case.threads or cores
    try:
        if case.task == "throughput":
            device = open_backend(case.backend, threads)
            meter = Throughput(problem, device, case.seed, main_memory_limit.get() if device.name == "cpu" else None)
            result = meter.measure(case.population or 1, THROUGHPUT_SECONDS)
        else:
            result = _solve(problem, case, threads, cancelled)
        machine["gpu"] = getattr(open_gpu(), "device", None) if result["backend"] == "gpu" else None
    except Exception as error:  # Whatever it is, the other runs go on.
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return {"machine": machine, "error": cause}
    return {"machine": machine, "result": result}


def _solve(problem: Problem, case: Case, threads: int | None, cancelled: Callable[[], bool]) -> dict[str, Any]:
    process, peak = psutil.Process(), 0

    def watch(*_: Any) -> bool:
        nonlocal peak
        peak = max(peak, process.memory_info().rss)
        return cancelled()

    if case.algorithm == PEER:
        from routewarp.bench.peer import solve_with_pyvrp

        result = solve_with_pyvrp(problem, case.time_limit, case.iterations, case.seed, watch)
    else:
        names = "time_limit", "iterations", "seed", "algorithm", "population", "backend"
        arguments = {name: getattr(case, name) for name in names}
        result = solve(problem, **arguments, config=case.settings, threads=threads, progress=watch)
    if result.interrupted:
        raise KeyboardInterrupt
    plan, curve = result.plan, list[tuple[float, float, int]]()
    for seconds, cost, vehicles in result.history:
        if len(curve) > 1 and seconds < CURVE_STEP * curve[-2][0]:
            curve.pop()
        curve.append((round(seconds, 4), cost, vehicles))
    return {
        "feasible": plan.feasible,
        "cost": plan.cost if plan.feasible else None,
        "vehicles": plan.vehicles,
        "bound": result.bound,
        "seconds": result.seconds,
        "iterations": int(result.iterations),
        "backend": result.backend,
        "process_bytes": peak,
        "history": curve,
        "routes": plan.routes,
        "batches": plan.batches,
        **({"drivers": plan.drivers} if problem.vehicles_differ else {}),
    }
