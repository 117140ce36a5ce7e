"""The best solution of a run, and the checked plan that a user gets for it."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from routewarp.engine.engine import Engine, Routes
from routewarp.engine.fixed_point import Precision
from routewarp.evaluator.population import Population
from routewarp.model.plan import Plan
from routewarp.model.result import Improvement
from routewarp.search.exchange import Exchange
from routewarp.search.solution import Solution, solution_of, without_routes

FAR_ABOVE = 8  # Times a plan's cost. An arc that dear only takes resolution from the others.


class Rescale(Exception):
    """The search should start again, with this precision."""

    def __init__(self, precision: Precision) -> None:
        self.precision = precision


class Incumbent:
    """Checking takes longer than many a step of search, so a plan is made only when it is asked for."""

    def __init__(
        self,
        engine: Engine,
        clock: Callable[[], float],
        unservable: Sequence[int] | None,
        exchange: Exchange | None = None,
    ) -> None:
        """`unservable` is None unless customers may be left out."""
        self._engine, self._clock, self._unservable = engine, clock, unservable
        self._exchange, self._everyone = exchange, engine.problem.customers
        self.solution: Solution | None = None
        self.history: list[Improvement] = []
        self._found: Plan | None = None
        self._given = Plan(engine.problem, [], unserved=self._everyone if self._may_skip else ())
        self._checked: Solution | None = None

    @property
    def _may_skip(self) -> bool:
        return self._unservable is not None

    def offer(self, found: Solution | Routes) -> bool:
        """Routes that keep their windows and capacities, and serve all who are not `absent`. True if the best yet."""
        solution = found if isinstance(found, Solution) else solution_of(self._engine, found)
        if len(solution.routes) > self._engine.fleet_limit:
            solution = without_routes(self._engine, solution, self._engine.fleet_limit)
        if self.solution is not None and solution.rank >= self.solution.rank:
            return False
        precision = self._engine.fixed.precision
        if precision.lenient and not self._engine.plan_of(solution.routes, self._everyone).feasible:
            raise Rescale(precision._replace(lenient=False))
        self.solution = solution
        complete = not solution.absent and not self._unservable
        requests = self._engine.problem.requests
        rank = (0, requests.total(requests.loss, self.left_out(solution)), *solution.rank[2:])
        if (complete or self._may_skip) and rank < self._given.rank:
            self.history.append(Improvement(self._clock(), solution.cost, len(solution.routes)))
        if self._exchange:
            self._exchange.publish(solution, self._engine.backend.name)
        if (complete or self._may_skip) and rank <= self._given.rank:
            self._check_ceiling(solution)
        return True

    def left_out(self, solution: Solution) -> list[int]:
        """The customers that it does not serve in full. One with several batches may be named more than once."""
        return [*self._engine.fixed.sites[solution.absent].tolist(), *(self._unservable or ())]

    def _check_ceiling(self, best: Solution) -> None:
        """Arcs far dearer than the best plan are cut off; and brought back if a better plan turns out to need them."""
        fixed = self._engine.fixed
        if 0 < FAR_ABOVE * best.cost < fixed.dearest or best.cost > 2 * fixed.precision.ceiling:
            is_bound = not best.absent and self._engine.problem.objective != "vehicles"
            raise Rescale(fixed.precision._replace(ceiling=best.cost, is_bound=is_bound))

    def continue_from(self, earlier: "Incumbent") -> None:
        self._given, self.history = earlier.plan(), earlier.history

    def offer_population(self, population: Population) -> bool:
        """The best of its feasible solutions, which must each serve everyone."""
        feasible = np.flatnonzero(population.feasible)
        if not len(feasible):
            return False
        cost, used = population.cost[feasible], population.vehicles[feasible]
        by_fleet = self._engine.problem.objective == "vehicles"
        best = np.lexsort((cost, used) if by_fleet else (used, cost))[0]
        # Fixed point rounds each arc up, so its cost may hide a gain this small.
        lowest = cost[best] - (self._engine.count + used[best]) / self._engine.fixed.cost_scale
        if self.solution and (0, 0, *((used[best], lowest) if by_fleet else (lowest, 0))) >= self.solution.rank:
            return False
        return self.offer(population._workspace.routes(feasible[best]))

    def offer_plan(self, plan: Plan) -> None:
        if plan.feasible and plan.rank < self._given.rank:
            self._given = plan
            self.history.append(Improvement(self._clock(), plan.cost, plan.vehicles))

    def plan(self) -> Plan:
        """The latest solution's plan, unless the user's is as good. Earlier calls make no difference to it."""
        if self.solution is not None and self.solution is not self._checked:
            solution = self.solution
            plan = self._engine.plan_of(solution.routes, self.left_out(solution) if self._may_skip else ())
            if plan.feasible or solution.absent or self._found is None:
                self._found = plan
            else:
                warnings.warn(
                    f"The checker rejected a plan of the search: {plan.violations[0]}", RuntimeWarning, stacklevel=2
                )
            self._checked = solution
        if self._found is None or (self._given.routes and self._given.rank <= self._found.rank):
            return self._given
        return self._found
