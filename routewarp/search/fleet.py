"""Fleet reduction: empty a route, then ruin and recreate until its nodes have all found a place.

Rules are hard, so the price is on those left out, and it grows with each step that they stay out. The absence
counters are from Christiaens and Vanden Berghe (2020).
"""

from collections.abc import Callable

import numpy as np

from routewarp.engine.annealer import Annealer, Member, Ruin
from routewarp.engine.engine import Engine, Routes
from routewarp.model.problem import Problem
from routewarp.search.groups import regions
from routewarp.search.solution import Solution, joined
from routewarp.search.step_budget import Phase, StepBudget

DEAR_VEHICLE = 1.5  # Arcs. A cheaper vehicle is dropped by the search's own steps.
REGION = 1000  # Nodes. Room for an absent node may have to come from far off, so regions are as large as is quick.
# In typical arcs: the temperature, the price of leaving a node out, and its growth in a step.
HEAT, PRIZE, PATIENCE = 1.0, 2.0, 0.1
REGION_ROUTES = 4  # At least, on average.
REDRAW_LAUNCHES = 200  # With no gain, after which a solution of several regions is divided anew.
KEPT_FLEET_SIZES = 2  # Larger fleets than the least, from which the annealing may start too.
LONGEST_LAUNCH = 300  # Steps. Most routes are emptied in far fewer, and what is left of the launch is then lost.


def fewest_possible(engine: Engine) -> int:
    """A lower bound from the loads."""
    problem = engine.problem
    if problem.reloads:
        return 1
    loads = np.maximum(problem.delivery.sum(axis=0), problem.pickup.sum(axis=0))
    return max(int(np.ceil((loads / problem.capacity).max() - 1e-9)), 1)


def fleet_matters(problem: Problem, used: int, arc: float) -> bool:
    """Whether one vehicle less is worth a search of its own."""
    return (
        problem.objective == "vehicles" or problem.fleet_cost(used) - problem.fleet_cost(used - 1) > DEAR_VEHICLE * arc
    )


def worth_reducing(engine: Engine, arc: float) -> Callable[[int], bool]:
    """For `reduce_fleet`: go on while one vehicle less may be possible, and matters."""
    fewest = fewest_possible(engine)
    return lambda used: used > fewest and fleet_matters(engine.problem, used, arc)


def seeker(engine: Engine, routes: Routes, absent: list[int], fleet: int, arc: float) -> Member:
    """A chain that looks for a place for every node with that many routes."""
    return Member(routes, fleet, engine.price_row(vehicle=0), absent, prize=PRIZE * arc, patience=PATIENCE * arc)


class _Reduction:
    """Each region of a solution has its chains. When one succeeds, all of that region's go on from there."""

    def __init__(self, budget: StepBudget, solution: Solution, arc: float, chains: int) -> None:
        self._engine, self._rng, self._arc = budget.run.engine, budget.run.rng, arc
        nodes = sum(map(len, solution.routes)) + len(solution.absent)
        size = max(REGION, REGION_ROUTES * nodes / max(min(len(solution.routes), self._engine.fleet_limit), 1))
        self.parts = regions(self._engine, solution.routes, solution.absent, size, self._rng)
        self.region_of = np.arange(max(chains, len(self.parts))) % len(self.parts)
        self._spare = max(self._engine.fleet_limit - len(solution.routes), 0)

    def attempt(self, region: int) -> Member:
        """Place the region's absent nodes, or if it has none, empty one of its shortest routes."""
        routes, absent = self.parts[region]
        if absent:
            return seeker(self._engine, routes, absent, len(routes) + min(self._spare, len(absent)), self._arc)
        routes = sorted(routes, key=len)
        emptied = routes.pop(self._rng.integers(min(len(routes), 3)))
        absent = [node for node in emptied if node != self._engine.reload]
        return seeker(self._engine, routes, absent, len(routes), self._arc)


def reduce_fleet(
    budget: StepBudget, solution: Solution, arc: float, chains: int, wanted: Callable[[int], bool], phase: Phase
) -> list[Solution]:
    """Serve every node, then drop routes while `wanted(routes)`. Returns the last few solutions on the way."""
    run, best_by_fleet_size = budget.run, [solution]
    stale = REDRAW_LAUNCHES
    while best_by_fleet_size[-1].absent or wanted(len(best_by_fleet_size[-1].routes)):
        if stale >= REDRAW_LAUNCHES:
            reduction, stale = _Reduction(budget, best_by_fleet_size[-1], arc, chains), 0
            annealer = Annealer(run.engine, [reduction.attempt(k) for k in reduction.region_of.tolist()], Ruin())
        steps = phase.next_steps(min(annealer.steps_per_launch, LONGEST_LAUNCH), annealer.size)
        if not steps:
            break
        annealer.run(steps, HEAT * arc, run.rng, run.halted)
        left = annealer.fewest_absent()
        better = np.flatnonzero(left < [max(len(reduction.parts[region][1]), 1) for region in reduction.region_of])
        stale = 0 if len(better) or len(reduction.parts) == 1 else stale + 1
        if not len(better):
            continue
        found = annealer.best()
        for region in np.unique(reduction.region_of[better]).tolist():
            members = np.flatnonzero(reduction.region_of == region)
            winner = members[left[members].argmin()]
            reduction.parts[region] = found[winner] or reduction.parts[region]
            if left[winner] == 0:
                annealer.replace(members, [reduction.attempt(region) for _ in members])
        best_by_fleet_size = [*best_by_fleet_size[-KEPT_FLEET_SIZES:], joined(run.engine, reduction.parts)]
        run.best.offer(best_by_fleet_size[-1])
    return best_by_fleet_size
