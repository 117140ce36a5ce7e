"""The master of the paper's Figure 4: it starts the chains, cools them as in Figure 2, and gathers their best."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routewarp.engine.programs import ANNEALING, PLACES
from routewarp.search.construction import construct, repair
from routewarp.search.fleet import fleet_matters
from routewarp.search.papers.p_sa.chains import Chains, best_to_follow
from routewarp.search.papers.p_sa.kernels.metropolis import run_chain
from routewarp.search.rcrs import rcrs, refuse_beyond_rcrs
from routewarp.search.run import Run
from routewarp.search.scales import typical_arc
from routewarp.search.settings import setting
from routewarp.search.solution import Solution, solution_of

# Between these temperatures the chains make their gains: in customers of the shortest route, and in typical arcs.
FLEET_WARM, FLEET_FROZEN = 0.4, 0.1
ARCS_WARM, ARCS_FROZEN = 1.0, 0.04
HOT_SHARE = 0.03  # Of a stage's budget, at most, goes to the temperatures above those.
PROGRAMS = (*ANNEALING, run_chain, *PLACES)


@dataclass(frozen=True)
class Settings:
    population: int = 66
    first_temperature: float = 1.0
    cooling: float = setting(0.96, most=0.9999)
    steps: float = 1.0
    stale_temperatures: int = 40
    room_weight: float = setting(0.2, least=0, most=1)
    radial_weight: float = setting(1.0, least=0, most=1)
    exchange_every: float = 10.0
    neighbours: int = 12
    fleet_share: float = setting(0.6, least=0, most=1)


class Schedule(NamedTuple):
    """A stage's temperatures, and the shares of the run's budget at which it begins and must end."""

    first: float
    warm: float
    frozen: float
    begins: float
    ends: float

    def deadline(self, temperature: float) -> float:
        """The share of the budget by which a temperature must be over, for the chains to end cold."""
        log_temperatures = np.log([self.frozen, self.warm, max(self.first, self.warm)])
        done = np.interp(math.log(max(temperature, self.frozen)), log_temperatures, [1, HOT_SHARE, 0])
        return self.ends - (self.ends - self.begins) * (1 - float(done))


class _Master:
    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.settings, self.size = run, settings, run.population or settings.population
        self.neighbours = best_to_follow(run.problem, settings.neighbours)
        self.steps_per_temperature = math.ceil(settings.steps * len(run.nodes) ** 2)
        self.steps_per_exchange = min(math.ceil(settings.exchange_every * len(run.nodes)), self.steps_per_temperature)

    def hold_temperature(self, chains: Chains, temperature: float, deadline: float) -> bool:
        """False if the budget had no room for it."""
        run, steps = self.run, 0
        while steps < self.steps_per_temperature and run.share() < deadline and not run.spent():
            chains.walk(self.steps_per_exchange, temperature, run.rng, run.spent)
            chains.pass_on()
            steps += self.steps_per_exchange
            run.iteration += 1
        if steps:
            chains.distribute()
        return steps > 0

    def anneal(self, chains: Chains, best: Solution, schedule: Schedule, wanted_routes: int = 0) -> Solution:
        """Until the best stands still, or has no more than the wanted routes."""
        run, best_cost = self.run, chains.best_cost()
        temperature, stale = schedule.first, 0
        while stale < self.settings.stale_temperatures and len(best.routes) > wanted_routes:
            if run.share() >= schedule.ends or run.spent():
                break
            deadline = schedule.deadline(temperature) if run.limited else 1
            if self.hold_temperature(chains, temperature, deadline) and temperature < schedule.warm:
                stale += 1
            if chains.best_cost() < best_cost:
                best_cost, stale = chains.best_cost(), 0
                best = solution_of(run.engine, chains.best(), best.absent)
                run.best.offer(best)
            temperature *= self.settings.cooling
        return best

    def reduce_fleet(self, start: Solution) -> Solution:
        """Under the paper's cost with sigma = 1."""
        run, engine, used = self.run, self.run.engine, len(start.routes)
        wanted_routes = engine.fewest_routes()
        if not fleet_matters(engine, used, typical_arc(engine, start)):
            wanted_routes = max(wanted_routes, engine.fleet_limit)
        run.phase = "reducing the fleet"
        chains = Chains(engine, self.size, start.routes, used, self.neighbours, by_fleet=True)
        first, now = self.settings.first_temperature * chains.best_cost(), run.share()
        schedule = Schedule(first, FLEET_WARM, FLEET_FROZEN, now, now + (1 - now) * self.settings.fleet_share)
        return self.anneal(chains, start, schedule, wanted_routes)

    def reduce_cost(self, start: Solution) -> None:
        """Under the problem's objective. Unless vehicles come first, the fleet has room to double."""
        run, engine, used = self.run, self.run.engine, len(start.routes)
        routes = used if run.problem.objective == "vehicles" else max(min(2 * used + 2, engine.fleet_limit), used)
        run.phase = "annealing"
        chains = Chains(engine, self.size, start.routes, routes, self.neighbours, by_fleet=False)
        first, arc = self.settings.first_temperature * start.cost, typical_arc(engine, start)
        self.anneal(chains, start, Schedule(first, ARCS_WARM * arc, ARCS_FROZEN * arc, run.share(), 1))


def search(run: Run, settings: Settings) -> None:
    refuse_beyond_rcrs(run)
    if not run.limited:
        run.log(f"No limit was given: stopping after {settings.stale_temperatures} temperatures with no gain.")
    construct(run, 1)  # A plan for a limit that ends before RCRS does. It takes no part in the search.
    master, weights = _Master(run, settings), np.array([[settings.room_weight, settings.radial_weight]])
    starts = [run.start] if run.start else rcrs(run, weights)
    while starts:
        # No move brings in a customer, and RCRS leaves out those that it could reach only by way of others.
        start = repair(run, starts[0].routes) if starts[0].absent else starts[0]
        run.best.offer(start)
        if not start.routes:
            return
        master.reduce_cost(master.reduce_fleet(start))
        starts = rcrs(run, weights) if run.limited else []
