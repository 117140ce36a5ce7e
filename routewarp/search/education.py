"""Improves a batch of solutions by ruin-and-recreate under a falling temperature, with adaptive penalties.

A large solution is cut into groups of nearby routes, which are annealed as members of the batch and put back together.
The groups change from round to round. That keeps a step's time independent of the problem's size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from routewarp.core.prices import OWN_FLEET, WARP_WEIGHT
from routewarp.evaluator.annealer import Annealer, Member, Ruin
from routewarp.search.effort import Effort, Stint
from routewarp.search.groups import route_groups
from routewarp.search.scales import typical_weights
from routewarp.search.solution import Solution, solution_of

Cooling = tuple[float, float]  # The first and the last temperature, in typical arcs.


@dataclass(frozen=True)
class Grouping:
    stops: float  # In a group,
    routes: float  # but at least this many routes' worth.
    steps: float  # For each node, before the groups change.


class Educator:
    def __init__(self, effort: Effort, arc: float, ruin: Ruin, grouping: Grouping) -> None:
        self._effort, self._run, self._engine = effort, effort.run, effort.run.engine
        self._arc, self._ruin, self._grouping = arc, ruin, grouping
        weights = typical_weights(self._engine, arc)
        # Where vehicles come first the fleet is capped. A price that high would buy any violation.
        self._by_fleet = self._engine.problem.objective == "vehicles"
        self._prices = self._engine.price_row(weights[0], weights[1:], 0 if self._by_fleet else None)

    def group_size(self, solution: Solution) -> float:
        nodes = sum(map(len, solution.routes))
        per_stop = self._engine.count / self._engine.problem.num_customers
        return max(self._grouping.stops * per_stop, self._grouping.routes * nodes / max(len(solution.routes), 1))

    def is_large(self, solution: Solution) -> bool:
        return sum(map(len, solution.routes)) >= 1.5 * self.group_size(solution)

    def _members(self, solution: Solution, fleet: int, whole: bool) -> list[Member]:
        """The vehicles to spare, and those that are free of an extra price, are dealt out among the groups."""
        size = np.inf if whole else self.group_size(solution)
        groups = route_groups(self._engine, solution.routes, solution.absent, size, self._run.rng)
        spare, free = fleet - len(solution.routes), int(self._prices[OWN_FLEET]) - len(solution.routes)
        members = []
        for turn, (routes, absent) in zip(self._run.rng.permutation(len(groups)).tolist(), groups, strict=True):
            prices = self._prices.copy()
            prices[OWN_FLEET] = max(len(routes) + (free if free < 0 else (free + turn) // len(groups)), 0)
            slots = len(routes) + min(max(spare + turn, 0) // len(groups), 2 + len(routes) // 8)
            members.append(Member(routes, slots, prices, absent, adaptive=True))
        return members

    def _learn(self, annealer: Annealer) -> None:
        self._prices[WARP_WEIGHT:] = np.median(annealer.prices()[:, WARP_WEIGHT:], axis=0)

    def _temperature(self, cooling: Cooling, done: float) -> float:
        return float(self._arc * cooling[0] * (cooling[1] / cooling[0]) ** done)

    def educate(self, solutions: list[Solution], fleets: list[int], stint: Stint, cooling: Cooling) -> list[Solution | None]:
        """The best feasible state that each reaches with at most its fleet, if any. They may start infeasible."""
        annealer = Annealer(self._engine, [self._members(*pair, whole=True)[0] for pair in zip(solutions, fleets)], self._ruin)
        while steps := stint.next_steps(annealer.leg, annealer.size):
            annealer.run_leg(steps, self._temperature(cooling, stint.done()), self._run.rng, self._run.spent)
        self._learn(annealer)
        found = [solution_of(self._engine, *best) if best else None for best in annealer.best()]
        for solution in filter(None, found):
            self._run.best.offer(solution)
        return found

    def educate_in_groups(self, solutions: list[Solution], fleets: list[int], stint: Stint, cooling: Cooling) -> list[Solution]:
        """The same for feasible solutions that are large."""
        bests = list(solutions)
        while stint.done() < 1:
            parts = [self._members(*pair, whole=False) for pair in zip(solutions, fleets)]
            members = [*chain(*parts)]
            annealer = Annealer(self._engine, members, self._ruin)
            sizes = np.array([sum(map(len, member.routes)) for member in members])
            left = self._grouping.steps * sizes.mean()
            while left > 0 and (steps := stint.next_steps(annealer.leg, annealer.size)):
                annealer.forget_best()
                annealer.run_leg(np.ceil(steps * sizes / sizes.mean()), self._temperature(cooling, stint.done()), self._run.rng, self._run.spent)
                left -= steps
            self._learn(annealer)
            results = iter(annealer.best())
            solutions = []
            for part in parts:
                routes, absent = zip(*(next(results) or (member.routes, member.absent) for member in part), strict=True)
                solutions.append(solution_of(self._engine, [*chain(*routes)], [*chain(*absent)]))
            bests = list(map(min, bests, solutions))
            self._run.best.offer(min(bests))
        return bests
