"""PyVRP as an entry in an experiment. It runs with its own defaults, and our checker judges its plans."""

import math
import time
import warnings
from collections.abc import Callable
from typing import Any

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import StoppingCriterion

from routewarp.bench.peer_model import model_of
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from routewarp.model.result import Improvement, Result

FLEET_SHARE = 0.3  # Of the budget, for finding the fleet where that matters. PyVRP does worse without it.
WATCH_SECONDS = 0.1
SNAPSHOT_STEP = 1.05  # Of solutions closer together in time than this ratio, only the last is kept for checking.


class _Observer(pyvrp.IteratedLocalSearchCallbacks):
    """Keeps the clock and the feasible solutions of all stages. They are checked afterwards, off the clock."""

    def __init__(self, time_limit: float | None, iterations: int | None, watch: Callable[[], bool]) -> None:
        self._limits = [math.inf if limit is None else limit for limit in (time_limit, iterations)]
        self._watch, self._next_watch, self._cancelled = watch, 0.0, False
        self._began, self.iterations = time.perf_counter(), 0
        self.found: list[tuple[float, Any]] = []
        self._kept = 0  # Solutions of earlier stages, which a later one need not beat.

    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def stop_at(self, share: float) -> StoppingCriterion:
        def stop(best_cost: int) -> bool:
            now = self.seconds()
            if now >= self._next_watch:
                self._next_watch, self._cancelled = now + WATCH_SECONDS, self._watch()
            return self._cancelled or now >= share * self._limits[0] or self.iterations >= share * self._limits[1]

        return stop

    def on_iteration(self, *_: Any, **__: Any) -> None:
        self.iterations += 1

    def on_best(self, best: Any) -> None:
        if best.is_feasible():
            if len(self.found) > self._kept + 1 and self.seconds() < SNAPSHOT_STEP * self.found[-2][0]:
                self.found.pop()
            self.found.append((self.seconds(), best))

    def on_end(self, result: Any) -> None:
        self.on_best(result.best)
        self._kept = len(self.found)


def solve_with_pyvrp(
    problem: Problem, time_limit: float | None, iterations: int | None, seed: int, watch: Callable[[], bool]
) -> Result:
    """Building the model is not on its clock. `watch` is called ten times a second, and stops the run with True."""
    data = model_of(problem)
    observer = _Observer(time_limit, iterations, watch)
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=observer))
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        if data.num_vehicle_types > 1:
            # Offered extra vehicles, PyVRP keeps some that it does not need. It gets them if the fleet will not do.
            own, trial = data.replace(vehicle_types=data.vehicle_types()[:1]), observer.stop_at(FLEET_SHARE)
            pyvrp.solve(own, lambda best_cost: bool(observer.found) or trial(best_cost), seed, False, params=params)
            data = own if observer.found else data
        if problem.objective == "vehicles" and data.num_vehicle_types == 1:
            fleet = pyvrp.minimise_fleet(data, observer.stop_at(FLEET_SHARE), seed, params)
            data = data.replace(vehicle_types=[fleet])
        last = pyvrp.solve(data, observer.stop_at(1), seed, False, params=params).best
    seconds, history, best = observer.seconds(), [], None
    for found_at, solution in [*observer.found, (seconds, last)]:
        plan = _plan_of(problem, solution)
        if best is None or plan.rank < best.rank:
            best = plan
            history += [Improvement(found_at, plan.cost, plan.vehicles)] * plan.feasible
    assert best is not None
    return Result(best, history, seconds, observer.iterations, "pyvrp", "cpu")


def _plan_of(problem: Problem, solution: Any) -> Plan:
    """PyVRP counts clients from 0. A plan drops the depot visits at a route's ends, and keeps the rest as reloads."""
    return Plan(problem, [[(visit.idx + 1) * visit.is_client() for visit in route] for route in solution.routes()])
