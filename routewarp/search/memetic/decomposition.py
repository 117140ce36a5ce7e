"""Educates large solutions as groups of nearby routes, which are annealed as one batch and put back together.

The groups change from round to round. That keeps a step's time independent of the problem's size. Every rule is
hard in a group: penalties gained nothing there, and the repairs that they need cost up to 5% where the depot is far.
"""

import math
from itertools import chain, islice

import numpy as np

from routewarp.engine.annealer import Member
from routewarp.engine.engine import Routes
from routewarp.search.groups import clusters
from routewarp.search.memetic.education import Educator
from routewarp.search.solution import Solution, solution_of
from routewarp.search.step_budget import Phase

ROUNDS = 400  # In one phase. Far fewer hold back what one group could pass to the next.
ROUND_STEPS = (3, 40)  # The least and the most for each node.


class Decomposition:
    def __init__(self, educator: Educator) -> None:
        self._educator, self._run, self._engine = educator, educator.budget.run, educator.budget.run.engine

    def group_size(self, routes: Routes) -> float:
        """In nodes, of which a stop may have several."""
        settings, nodes = self._educator.settings, sum(map(len, routes))
        per_stop = max(nodes / self._engine.problem.num_customers, 1)
        return max(settings.group_stops * per_stop, settings.group_routes * nodes / max(len(routes), 1))

    def groups_in(self, routes: Routes) -> int:
        """About how many; 1 if the solution is better annealed whole."""
        share = sum(map(len, routes)) / self.group_size(routes)
        return 1 if share < 2 else max(int(0.8 * share), 2)

    def _groups(self, solution: Solution, fleet: int) -> tuple[list[Member], Routes]:
        """The vehicles to spare, and those that are free of an extra price, are dealt out among the groups."""
        groups, rest = clusters(self._engine, solution.routes, self.group_size(solution.routes), self._run.rng)
        spare, free = fleet - len(solution.routes), self._educator.own_fleet - len(solution.routes)
        turns, count = self._run.rng.permutation(len(groups)).tolist(), len(groups)
        return [
            self._educator.member(
                routes, [], (spare + turn) // count, free if free < 0 else (free + turn) // count, hard=True
            )
            for turn, routes in zip(turns, groups, strict=True)
        ], rest

    def _round(self, members: list[Member], per_node: float, heat: float, phase: Phase) -> list[Routes]:
        run, annealer = self._run, self._educator.annealer(members, phase)
        sizes = np.array([sum(map(len, member.routes)) for member in members])
        wanted = per_node * sizes.mean()
        launches = math.ceil(wanted / annealer.steps_per_launch)
        for _ in range(launches):
            if steps := phase.next_steps(math.ceil(wanted / launches), annealer.size):
                temperature = self._educator.temperature(heat, phase)
                annealer.run(np.ceil(steps * sizes / sizes.mean()), temperature, run.rng, run.halted)
        return [routes for routes, _ in annealer.last()]

    def educate(self, solutions: list[Solution], fleets: list[int], heat: float, phase: Phase) -> list[Solution]:
        """The best that each of these feasible solutions reaches."""
        bests = solutions
        while phase.done() < 1:
            per_node = np.clip(phase.expected_steps() / (ROUNDS * len(solutions) * self._engine.count), *ROUND_STEPS)
            parts = [self._groups(*pair) for pair in zip(solutions, fleets, strict=True)]
            results = iter(self._round([member for members, _ in parts for member in members], per_node, heat, phase))
            solutions = [
                solution_of(self._engine, [*chain(*islice(results, len(members)), rest)]) for members, rest in parts
            ]
            bests = list(map(min, bests, solutions))
            self._run.best.offer(min(bests))
        return bests
