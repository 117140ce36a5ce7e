"""A GPU beside the CPU of its machine: whether they agree, how fast they sweep, and their plans on equal time."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from routewarp.bench.figures import Row
from routewarp.bench.throughput import Throughput
from routewarp.engine.devices import open_backend
from routewarp.generate import generate
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.solver import solve

COLUMNS = {"cpu": "CPU", "gpu": "GPU", "auto": "Both"}  # By back end.
FAMILY = "mixed"  # Of generated instances, so that every machine measures the same ones.


@dataclass(frozen=True)
class Scope:
    """The defaults take about a minute for each back end."""

    customers: int = 1000  # For equality and for sweeps.
    width: int = 256  # Of the solve that must be equal. The CPU plays every team, so a GPU's full width would be slow.
    populations: tuple[int, ...] = (1, 16, 256)
    sweep_seconds: float = 1.0
    plan_customers: tuple[int, ...] = (100, 1000, 10_000)  # A population, pieces, and far more pieces than cores.
    plan_seconds: float = 10.0
    seeds: int = 2


class Comparison:
    """`faults` names what failed or differed, once `rows` has run."""

    def __init__(self, scope: Scope, has_gpu: bool, log: Callable[[str], None]) -> None:
        self._scope, self._log, self.faults = scope, log, list[str]()
        self._devices = ["cpu", "gpu"] if has_gpu else ["cpu"]
        self._backends = [*self._devices, *["auto"] * has_gpu]
        self._cpu_plan: Plan | None = None

    def rows(self) -> Iterator[Row]:
        scope = self._scope
        problem = generate(FAMILY, scope.customers)
        title = f"Plan of one iteration at width {scope.width:,}, {scope.customers:,} customers"
        yield self._row(title, self._devices, partial(self._fixed_plan, problem))
        for size in scope.populations:
            title = f"Million moves a second, {scope.customers:,} customers, population {size:,}"
            yield self._row(title, self._devices, partial(self._sweep_rate, problem, size))
        for customers in scope.plan_customers:
            title = f"Plan after {scope.plan_seconds:g} s, {customers:,} customers, mean of {scope.seeds} seeds"
            yield self._row(title, self._backends, partial(self._timed_plans, generate(FAMILY, customers)))

    def _row(self, title: str, backends: list[str], measure: Callable[[str], str]) -> Row:
        """One failure, such as a GPU with too little memory for a row, does not cost the rest of the table."""
        self._log(f"Measuring: {title}")
        row = {"Measure": title}
        for backend in backends:
            try:
                row[COLUMNS[backend]] = measure(backend)
            except Exception as error:  # The driver, CuPy and the compilers have no common base for theirs.
                row[COLUMNS[backend]] = "FAILED"
                self.faults.append(f"{title}, on {backend}: {type(error).__name__}: {error}")
        return row

    def _fixed_plan(self, problem: Problem, backend: str) -> str:
        config = {"width": self._scope.width}
        plan = solve(problem, iterations=1, population=1, config=config, backend=backend).plan
        if backend == "cpu":
            self._cpu_plan = plan
        elif self._cpu_plan is not None:
            if plan.routes == self._cpu_plan.routes:
                return "the same routes"
            self.faults.append("the GPU's plan for a fixed number of steps is not the CPU's")
            return f"DIFFERENT: {_described([plan])}"
        return _described([plan])

    def _sweep_rate(self, problem: Problem, size: int, backend: str) -> str:
        figures = Throughput(problem, open_backend(backend)).measure(size, self._scope.sweep_seconds)
        return f"{figures['moves_per_second'] / 1e6:,.1f}"

    def _timed_plans(self, problem: Problem, backend: str) -> str:
        scope = self._scope
        seeds = range(1, scope.seeds + 1)
        return _described([solve(problem, time_limit=scope.plan_seconds, seed=k, backend=backend).plan for k in seeds])


def _described(plans: list[Plan]) -> str:
    if not all(plan.feasible for plan in plans):
        return "no feasible plan"
    vehicles, cost = (statistics.mean(getattr(plan, name) for plan in plans) for name in ("vehicles", "cost"))
    return f"{vehicles:,g} vehicles, cost {cost:,.1f}"
