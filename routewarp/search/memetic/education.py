"""Improves a batch of solutions by ruin-and-recreate under a falling temperature.

A chain crosses infeasible ground in one of two ways. A *penalised* one may break rules, at weights that adapt slowly;
that suits long routes with loose windows. A *roaming* one keeps every rule but may leave nodes out, at a price that
grows for each node as it waits; that suits a fleet that is only just enough. A *strict* one does neither,
and is the safest where the budget allows only one.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from routewarp.core.annealing import REWEIGH_EVERY
from routewarp.core.prices import DOUBLING, OWN_FLEET, WARP_WEIGHT
from routewarp.evaluator.annealer import Annealer, Member, Ruin
from routewarp.evaluator.engine import Routes
from routewarp.search.effort import Effort, Stint
from routewarp.search.fleet import PRIZE
from routewarp.search.memetic.settings import Settings
from routewarp.search.scales import typical_weights, vehicle_price
from routewarp.search.solution import Solution, solution_of

FIRST_WEIGHT = 4  # Typical weights.
WEIGHT_RANGE = (-3, 6)  # Doublings from there. Heavier ones only freeze a chain that is stuck.
CALIBRATING, SETTLED = 0.1, 0.006  # The most doublings of a weight in one adjustment.
PATIENCE_GROWTH = 4  # Over a stint, so that everyone is served by its end.
BATCH_COOLING = 0.35
OFFER_EVERY = 16  # Legs, so that progress reports and checkpoints keep up with a long stint.


PENALISED, ROAMING, STRICT = range(3)


class Pupil(NamedTuple):
    """Routes to be educated, which may be infeasible and leave nodes absent, and others that stay as they are."""

    routes: Routes
    absent: list[int]
    rest: Routes
    fleet: int  # The most routes in all.
    way: int = PENALISED
    leniency: float = 0.0  # Its weights start this many doublings low.


class Educator:
    def __init__(self, effort: Effort, settings: Settings, arc: float) -> None:
        self.effort, self.settings, self.arc, self.quickest = effort, settings, arc, CALIBRATING
        self._run, self._engine = effort.run, effort.run.engine
        weights = FIRST_WEIGHT * typical_weights(self._engine, arc)
        vehicle = vehicle_price(self._engine)
        self._prices = self._engine.price_row(weights[0], weights[1:], vehicle)
        self._hard = self._engine.price_row(vehicle=vehicle)
        self._weight_range = [self._prices[WARP_WEIGHT:].astype(np.int64) + end * DOUBLING for end in WEIGHT_RANGE]
        self.own_fleet = int(self._prices[OWN_FLEET])

    def member(self, routes: Routes, absent: list[int], spare: int, free: int, hard: bool) -> Member:
        """It may add `spare` routes; `free` of them come at no extra price, or if negative, that many pay it now."""
        prices = (self._hard if hard else self._prices).copy()
        prices[OWN_FLEET] = max(len(routes) + free, 0)
        slots = len(routes) + min(max(spare, 0), 2 + len(routes) // 8)
        return Member(routes, slots, prices, absent, adaptive=not hard, prize=PRIZE * self.arc)

    def annealer(self, members: list[Member], stint: Stint) -> Annealer:
        """Weights may move by `drift` doublings in the stint: enough to find their level, too slowly to swing."""
        settings, adjustments = self.settings, max(stint.expected_steps() / len(members) / REWEIGH_EVERY, 1)
        pace = min(2 * settings.drift / adjustments, self.quickest)
        ruin = Ruin(settings.removed, settings.longest_string, settings.crossing, settings.feasible_share, pace)
        return Annealer(self._engine, members, ruin)

    def temperature(self, heat: float, stint: Stint) -> float:
        # Batches give a plan many more ways to be slightly worse, so it melts sooner.
        melting = (self._engine.problem.num_customers / self._engine.count) ** BATCH_COOLING
        return float(self.arc * melting * heat * (min(self.settings.final_heat, heat) / heat) ** stint.done())

    def learn(self, annealer: Annealer, members: list[Member]) -> None:
        """Later chains start from the weights at which these ended."""
        weights = annealer.prices()[[member.adaptive for member in members], WARP_WEIGHT:]
        if len(weights):
            self._prices[WARP_WEIGHT:] = weights.clip(*self._weight_range).mean(axis=0)

    def educate(self, pupils: list[Pupil], heat: float, stint: Stint) -> list[Solution | None]:
        """The best state of each that is feasible and serves everyone, if it has one."""
        run, members = self._run, []
        for pupil in pupils:
            used = len(pupil.routes) + len(pupil.rest)
            spare, free = pupil.fleet - used, self.own_fleet - used
            members.append(self.member(pupil.routes, pupil.absent, spare, free, hard=pupil.way != PENALISED))
            members[-1].roaming = pupil.way == ROAMING
            members[-1].prices[WARP_WEIGHT:] -= int(pupil.leniency * DOUBLING) if pupil.way == PENALISED else 0
        annealer = self.annealer(members, stint)
        # One node absent throughout, by turns, would raise each node's price by `patience` arcs.
        nodes = sum(sum(map(len, pupil.routes)) for pupil in pupils)
        patience = self.settings.patience * self.arc * nodes / max(stint.expected_steps(), 1)
        for leg in count(1):
            if steps := stint.next_steps(annealer.leg, annealer.size):
                annealer.set_patience(patience * PATIENCE_GROWTH ** stint.done())
                annealer.run_leg(steps, self.temperature(heat, stint), run.rng, run.halted)
            if not steps or leg % OFFER_EVERY == 0:
                found = [
                    solution_of(self._engine, best[0] + pupil.rest) if best and not best[1] else None
                    for best, pupil in zip(annealer.best(), pupils, strict=True)
                ]
                for solution in filter(None, found):
                    run.best.offer(solution)
            if not steps:
                break
        self.learn(annealer, members)
        return found
