"""Improves a batch of solutions by ruin-and-recreate under a falling temperature.

A chain crosses infeasible ground in one of two ways. A *penalised* one may break rules, at weights that adapt slowly;
that suits long routes with loose windows. A *skipping* one keeps every rule but may leave nodes out, at a price that
grows for each node as it waits; that suits a fleet that is only just enough. A *strict* one does neither,
and is the safest where the budget allows only one.
"""

from dataclasses import replace
from typing import NamedTuple

from routewarp.engine.annealer import PENALISED, Annealer, Member
from routewarp.engine.chains import LAUNCH_WORK, Ruin
from routewarp.engine.engine import Routes
from routewarp.engine.prices import fleet_prices, weight_levels, with_fleet_prices, with_weight_levels
from routewarp.search.advancing import advance
from routewarp.search.fleet import PRIZE
from routewarp.search.memetic.settings import Settings
from routewarp.search.scales import typical_weights, vehicle_price, without_dear_vehicles
from routewarp.search.solution import Solution, solution_of
from routewarp.search.step_budget import Phase, StepBudget

FIRST_WEIGHT = 4  # Typical weights.
WEIGHT_RANGE = (-3, 6)  # Doublings from there. Heavier ones only freeze a chain that is stuck.
CALIBRATING, SETTLED = 0.1, 0.006  # The most doublings of a weight in one adjustment.
PATIENCE_GROWTH = 4  # Over a phase, so that everyone is served by its end.
BATCH_COOLING = 0.35
BONUS, BONUS_SHARE = 1.0, 0.6  # Typical arcs at first, and the share of the budget in which it wanes.
STRETCHES = 12  # At least, between which the patience grows.
OFFER_EVERY = 16  # Stretches, so that progress reports and checkpoints keep up with a long phase.


class Candidate(NamedTuple):
    """Routes to be educated, which may be infeasible and leave nodes absent, and others that stay as they are."""

    routes: Routes
    absent: list[int]
    rest: Routes
    fleet: int  # The most routes in all.
    way: int = PENALISED
    leniency: float = 0.0  # Its weights start this many doublings low.


class Educator:
    def __init__(self, budget: StepBudget, settings: Settings, arc: float, width: int) -> None:
        self.budget, self.settings, self.arc, self.quickest = budget, settings, arc, CALIBRATING
        self._run, self._engine = budget.run, budget.run.engine
        self.width = width
        # A real fleet that was cut to the least has so little room that even a lone chain had better skip.
        self.is_tight = self._run.problem.objective == "vehicles" and self._engine.fixed.has_fleet
        weights = FIRST_WEIGHT * typical_weights(self._engine, arc)
        vehicle = vehicle_price(self._engine)
        self._prices = without_dear_vehicles(
            self._engine, self._engine.price_row(weights[0], weights[1:], vehicle), arc
        )
        self._hard = without_dear_vehicles(self._engine, self._engine.price_row(vehicle=vehicle), arc)
        self._weight_range = [weight_levels(self._prices) + end for end in WEIGHT_RANGE]
        self.own_fleet = fleet_prices(self._prices).own_fleet

    def member(self, routes: Routes, absent: list[int], spare: int, free: int, way: int) -> Member:
        """It may add `spare` routes; `free` of them come at no extra price, or if negative, that many pay it now."""
        prices = with_fleet_prices(
            self._prices if way == PENALISED else self._hard, own_fleet=max(len(routes) + free, 0)
        )
        slots = len(routes) + min(max(spare, 0), 2 + len(routes) // 8)
        return Member(routes, slots, prices, absent, way)

    def annealer(self, members: list[Member], phase: Phase) -> Annealer:
        """Weights may move by `drift` doublings in the phase: enough to find their level, too slowly to swing."""
        settings = self.settings
        adjustments = max(phase.expected_steps() / len(members) / Annealer.STEPS_A_REWEIGHING, 1)
        pace = min(2 * settings.drift / adjustments, self.quickest)
        return Annealer(self._engine, members, replace(self.ruin(), adaptation=pace), self.width)

    def ruin(self, prize: float = 0) -> Ruin:
        settings = self.settings
        return Ruin(
            settings.removed,
            settings.longest_string,
            settings.crossing,
            settings.feasible_share,
            prize=prize or PRIZE * self.arc,
        )

    def temperature(self, heat: float, phase: Phase) -> float:
        # Batches give a plan many more ways to be slightly worse, so it melts sooner.
        melting = (self._engine.problem.num_customers / self._engine.count) ** BATCH_COOLING
        return float(self.arc * melting * heat * (min(self.settings.final_heat, heat) / heat) ** phase.done())

    def bonus(self) -> float:
        """On top of each prize. Hot routes are too long to earn their keep, and one that is given up seldom returns."""
        return BONUS * self.arc * max(1 - self.budget.share() / BONUS_SHARE, 0)

    def learn(self, annealer: Annealer, members: list[Member]) -> None:
        """Later chains start from the weights at which these ended."""
        weights = weight_levels(annealer.prices.read(0)[[member.way == PENALISED for member in members]])
        if len(weights):
            self._prices = with_weight_levels(self._prices, weights.clip(*self._weight_range).mean(axis=0))

    def educate(self, candidates: list[Candidate], heat: float, phase: Phase) -> list[Solution | None]:
        """The best state of each that is feasible and serves everyone, if it has one."""
        run, members = self._run, []
        for candidate in candidates:
            used = len(candidate.routes) + len(candidate.rest)
            spare, free = candidate.fleet - used, self.own_fleet - used
            members.append(self.member(candidate.routes, candidate.absent, spare, free, candidate.way))
            members[-1].rest = candidate.rest
            if candidate.way == PENALISED:
                prices = members[-1].prices
                members[-1].prices = with_weight_levels(prices, weight_levels(prices) - candidate.leniency)
        annealer = self.annealer(members, phase)
        # One node absent throughout, by turns, would raise each node's price by `patience` arcs.
        nodes = sum(sum(map(len, candidate.routes)) for candidate in candidates)
        patience = self.settings.patience * self.arc * nodes / max(phase.expected_steps(), 1)
        going, stretches = True, 0
        while going:
            annealer.bonus = self.bonus()
            annealer.patience = patience * PATIENCE_GROWTH ** phase.done()
            steps = LAUNCH_WORK // annealer.step_work * annealer.gain(annealer.size)
            going = advance(
                run,
                annealer,
                min(steps, max(phase.expected_steps() / len(members) / STRETCHES, 1)),
                annealer.size,
                phase,
                lambda: self.temperature(heat, phase),
            )
            stretches += 1
            if not going or stretches % OFFER_EVERY == 0:
                found = [
                    solution_of(self._engine, best[0] + candidate.rest) if best and not best[1] else None
                    for best, candidate in zip(annealer.best(), candidates, strict=True)
                ]
                for solution in filter(None, found):
                    run.best.offer(solution)
        self.learn(annealer, members)
        return found
