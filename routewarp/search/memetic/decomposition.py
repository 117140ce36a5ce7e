"""Anneals large solutions in small pieces, which change from round to round.

That keeps a step's time independent of the problem's size and of the length of its routes. Every rule is hard in a
piece: penalties gained nothing there, and the repairs that they need cost up to 5% where the depot is far.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Routes
from routewarp.engine.pieces import Cut, Pieces
from routewarp.search.advancing import advance
from routewarp.search.memetic.education import Educator
from routewarp.search.memetic.settings import VERY_WIDE
from routewarp.search.solution import Solution, solution_of
from routewarp.search.step_budget import Phase

MOVABLE_A_ROUTE = 20  # About as many stops of a long route are in a piece.
STEP_GROWTH, FLEET_STEP_GROWTH = 2, 1.3  # A fleet's steps often empty a route besides.
LEAST_OPEN_SHARE = 0.35
FEWEST_GROUPS, FEWEST_TIGHT_GROUPS = 2, 4  # A tight fleet stays whole for longer, since a piece cannot skip nodes.
REACH, COVERAGE = 12, 0.7  # See `Cut`.
ROUNDS = 400  # In one phase. Far fewer hold back what one piece could pass to the next.
ROUND_STEPS = (1, 40)  # The least and the most for each node.
WIDE_LAUNCHES = 7  # Rounds of trials between two cuts. A cut takes about as long as one to four of them.
OFFERS = 20  # In one phase, so that progress reports and checkpoints keep up,
OFFERING_SHARE = 0.005  # but against the clock they take no more than this share of the time.


class Decomposition:
    def __init__(self, educator: Educator) -> None:
        self._educator, self._run, self._engine = educator, educator.budget.run, educator.budget.run.engine

    def _nodes(self, routes: Routes) -> int:
        """A fleet's chains also hold the alternatives and the optional orders that are not routed."""
        return self._engine.count if self._engine.fixed.has_fleet else sum(map(len, routes))

    def group_size(self, routes: Routes) -> float:
        """In nodes, of which a stop may have several."""
        settings = self._educator.settings
        nodes = self._nodes(routes)
        per_stop = max(nodes / self._engine.problem.num_customers, 1)
        each_route = nodes / max(len(routes), 1)
        if self._engine.fixed.has_fixed_stretches:
            each_route = min(each_route, MOVABLE_A_ROUTE)
        if self._engine.fixed.has_fleet:  # Whole routes make slow steps, so half as many must do.
            each_route /= 2
        return max(settings.group_stops * per_stop / self._open_share, settings.group_routes * each_route)

    @cached_property
    def _open_share(self) -> float:
        """Of the fleet, that may serve an order. The less it is, the more routes a piece needs to offer any choice."""
        problem = self._engine.problem
        if not self._engine.fixed.has_fleet:
            return 1
        shares = [each.allowed[problem.depots :].mean() for each in problem.classes]
        return max(float(np.average(shares, weights=[len(each.numbers) for each in problem.classes])), LEAST_OPEN_SHARE)

    def groups_in(self, routes: Routes) -> int:
        """About how many; 1 if the solution is better annealed whole."""
        share = self._nodes(routes) / self.group_size(routes)
        fewest = FEWEST_TIGHT_GROUPS if self._educator.is_tight else FEWEST_GROUPS
        return 1 if share < fewest else max(int(0.8 * share), 2)

    def _ruin(self, prize: float) -> Ruin:
        """Larger steps than on a small problem; but among very many trials, small ones conflict less."""
        ruin = self._educator.ruin(prize)
        if self._educator.width >= VERY_WIDE:
            return ruin
        growth = FLEET_STEP_GROWTH if self._engine.fixed.has_fleet else STEP_GROWTH
        return replace(ruin, removed=growth * ruin.removed, longest_string=3 * ruin.longest_string // 2)

    def educate(
        self, solutions: list[Solution], fleets: list[int], heat: float, phase: Phase, prize: float = 0
    ) -> list[Solution]:
        """The best that each of these feasible solutions reaches."""
        educator, run, engine = self._educator, self._run, self._engine
        cut = Cut(round(self.group_size(solutions[0].routes)), REACH, COVERAGE)
        starts, ruin = [(each.routes, each.absent) for each in solutions], self._ruin(prize)
        pieces = Pieces(engine, starts, fleets, engine.price_row(), cut, ruin, educator.width)
        pieces.typical_arc, offered, adopted, next_offer = educator.arc, 0, 0, 0.0
        while True:
            pieces.cut(run.rng)
            done, began = phase.done(), run.seconds()
            if done >= 1 or (done * OFFERS >= offered + 1 and began >= next_offer):
                offered, bests = math.floor(done * OFFERS), [solution_of(engine, *each) for each in pieces.best()]
                run.best.offer(min(bests))
                next_offer = 0 if run.budget.seconds is None else began + (run.seconds() - began) / OFFERING_SHARE
            if done >= 1:
                return bests
            if offered == math.floor(done * OFFERS) > adopted and (found := run.immigrant(min(bests))):
                adopted = offered
                pieces.restart(0, found.routes)
                continue
            per_node = np.clip(phase.expected_steps() / (ROUNDS * len(solutions) * engine.count), *ROUND_STEPS)
            pieces.open()
            pieces.bonus = 0 if prize else educator.bonus()
            chains = pieces.stock().movable / cut.size
            steps = (
                WIDE_LAUNCHES * pieces.steps_per_launch * pieces.gain(chains) if pieces.is_wide else per_node * cut.size
            )
            advance(run, pieces, steps, chains, phase, lambda: educator.temperature(heat, phase))
            pieces.write_back()
