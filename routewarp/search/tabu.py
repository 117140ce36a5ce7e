"""A population of tabu searches in step, each of which takes the best allowed move of its whole neighbourhood.

The adaptive penalties, the memory of customers and routes, and the surcharge on frequent moves follow Cordeau,
Laporte and Mercier (2001).
"""

from dataclasses import dataclass

import numpy as np

from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.fleet_engine import FleetEngine
from routewarp.engine.kinds import BASIC, kind_bits
from routewarp.engine.programs import ANNEALING, DESCENT
from routewarp.engine.workspace import Workspace
from routewarp.evaluator.moves import Moves
from routewarp.evaluator.population import Population
from routewarp.evaluator.tabu_memory import TabuMemory
from routewarp.search.construction import NO_RUIN, construct
from routewarp.search.fleet import reduce_fleet, worth_reducing
from routewarp.search.run import Run
from routewarp.search.scales import typical_arc, typical_weights, vehicle_price
from routewarp.search.settings import setting
from routewarp.search.solution import Solution, without_routes
from routewarp.search.step_budget import StepBudget

WEIGHT_RANGE = 100  # A weight stays within this factor of where it began.
SPARE_ROUTES = 3
MOST_EMPTYING_NODES = 250  # An attempt on a larger problem takes no more steps.
MOVES = (*BASIC, "or-opt-2")
PROGRAMS = FLEET_PROGRAMS = (*ANNEALING, *DESCENT)


@dataclass(frozen=True)
class Settings:
    population: int = 2
    shortest_tenure: int = 5
    longest_tenure: int = setting(15, not_below="shortest_tenure")
    diversification: float = setting(0.01, least=0)
    first_weight: float = 10.0
    reweigh_every: int = 2
    reweigh_factor: float = setting(1.3, least=1)
    round_length: int = 300
    emptying_share: float = setting(0.6, least=0, most=1)
    emptying_steps: int = 200
    stuck_steps: int = 150
    stale_rounds: int = 10


class _Searches:
    def __init__(self, run: Run, settings: Settings, starts: list[Solution]) -> None:
        self.run, self.settings, self.size = run, settings, len(starts)
        engine, self.arc = run.engine, typical_arc(run.engine, min(starts))
        self.slots = min(max(len(start.routes) + bool(start.absent) for start in starts) + SPARE_ROUTES, engine.count)
        drivers = engine.lineup(self.slots + len(run.problem.kept)) if isinstance(engine, FleetEngine) else []
        self.workspace = Workspace(engine, self.size, len(drivers) or self.slots, drivers)
        self.population = Population(self.workspace)
        tenures = (settings.shortest_tenure, settings.longest_tenure)
        self.memory = TabuMemory(
            self.population, tenures, settings.diversification * self.arc, int(run.rng.integers(1 << 31))
        )
        self.first_weights = settings.first_weight * typical_weights(engine, self.arc)
        self.weights = np.tile(self.first_weights, (self.size, 1))
        self.infeasible_for = np.zeros(self.size, int)
        self.fleet = np.full(self.size, min(self.slots, engine.fleet_limit))
        self.restart(np.arange(self.size), starts)

    def prices(self) -> np.ndarray:
        return self.run.engine.price_row(self.weights[:, 0], self.weights[:, 1:], vehicle_price(self.run.engine))

    def restart(self, members: np.ndarray, starts: list[Solution]) -> None:
        """Routes beyond a member's fleet are emptied into its others, whatever rules that breaks."""
        engine, prices = self.run.engine, self.prices()
        if self.run.problem.objective == "vehicles":  # A fleet's moves cannot squeeze past its hard rules.
            fewest = [len(start.routes) + engine.fixed.has_fleet * len(start.absent) or 1 for start in starts]
            self.fleet[members] = np.minimum(self.fleet[members], fewest)
        squeezed = [without_routes(engine, start, self.fleet[m]) for m, start in zip(members, starts, strict=True)]
        batch = [
            Member(each.routes, self.fleet[m], prices[m], each.absent)
            for m, each in zip(members, squeezed, strict=True)
        ]
        annealer = Annealer(engine, batch, NO_RUIN)
        annealer.run(1, 0.0, self.run.rng, lambda: False)
        # What a blink left out goes on the end of a route, since the moves keep every node in the solution.
        idle = self.workspace.lineup[:1]
        self.workspace.put(
            members, [[*routes[1:], [*(routes or [idle])[0], *absent]] for routes, absent in annealer.last()]
        )
        self.memory._clear(members)
        self.infeasible_for[members] = 0
        self.workspace.set_prices(prices)

    def reweigh(self) -> None:
        broken = np.c_[self.population.time_warp, self.population.excess_load] > 0
        self.weights *= np.where(broken, self.settings.reweigh_factor, 1 / self.settings.reweigh_factor)
        self.weights = self.weights.clip(self.first_weights / WEIGHT_RANGE, self.first_weights * WEIGHT_RANGE)
        self.workspace.set_prices(self.prices())

    def round(self) -> bool:
        """Whether it found a new best solution."""
        run, workspace, improved = self.run, self.workspace, False
        kinds = kind_bits(MOVES, run.problem.reloads)
        lowest = np.zeros(self.size, np.int64)  # Aspiration levels: each member's best feasible value of the round.
        for step in range(self.settings.round_length):
            if run.spent():
                break
            if step % self.settings.reweigh_every == 0:
                self.reweigh()
            values = workspace.values()
            self.infeasible_for = np.where(self.population.feasible, 0, self.infeasible_for + 1)
            lowest = np.where(self.population.feasible & ((values < lowest) | (lowest == 0)), values, lowest)
            level = np.minimum(lowest, values)
            moves = Moves(
                workspace, workspace.choose(kinds, bias=self.memory._bias, aspiration=level, fleet_limit=self.fleet)
            )
            self.memory.forbid_return(moves)
            workspace.apply()
            improved |= run.best.offer_population(self.population)
            run.iteration += 1
        return improved

    def empty_routes(self) -> bool:
        """Try the best solution with fewer routes, or find a place for those that it leaves out. True on success."""
        run, best = self.run, self.run.best.solution
        if best is None or not (best.absent or run.share() < self.settings.emptying_share):
            return False
        budget = StepBudget(run)
        phase = budget.phase(steps=self.settings.emptying_steps * min(len(run.nodes), MOST_EMPTYING_NODES))
        reduce_fleet(budget, best, self.arc, 1, worth_reducing(run.engine, self.arc), phase)
        return run.best.solution is not best

    def regroup(self, turn: int) -> None:
        """After an emptying all take up the best solution. Otherwise one in four does, and any that is stuck."""
        everyone = self.empty_routes()
        members = np.flatnonzero(
            everyone | (self.infeasible_for > self.settings.stuck_steps) | (np.arange(self.size) % 4 == turn % 4)
        )
        if len(members) and self.run.best.solution and not self.run.spent():
            self.weights[members] = self.first_weights
            self.restart(members, [self.run.best.solution] * len(members))


def search(run: Run, settings: Settings) -> None:
    run.refuse("priorities", "prizes", "alternatives", "shipments", "--allow-unserved")
    if not run.limited:
        run.log(
            f"No limit was given: stopping after {settings.stale_rounds * settings.round_length:,} steps with no gain."
        )
    searches = _Searches(run, settings, construct(run, run.population or settings.population))
    run.phase, turn, stale = "tabu search", 0, 0
    while not run.spent() and (run.limited or stale < settings.stale_rounds):
        stale = 0 if searches.round() else stale + 1
        searches.regroup(turn)
        turn += 1
