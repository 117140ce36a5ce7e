"""The phases of the default solver, and how it shares the budget among them."""

import math
from functools import partial

import numpy as np

from routewarp.engine.annealer import PENALISED, SKIPPING, STRICT, Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.kinds import WIDE, kind_bits
from routewarp.engine.prices import fleet_prices, with_fleet_prices
from routewarp.engine.workspace import Workspace
from routewarp.search.advancing import advance
from routewarp.search.fleet import reduce_fleet, worth_reducing
from routewarp.search.memetic.crossover import cross
from routewarp.search.memetic.decomposition import Decomposition
from routewarp.search.memetic.education import SETTLED, Candidate, Educator
from routewarp.search.memetic.settings import Settings
from routewarp.search.memetic.survival import survivors
from routewarp.search.scales import most_vehicles, routes_for_placing, typical_arc
from routewarp.search.solution import Solution, solution_of, without_routes
from routewarp.search.step_budget import Phase, StepBudget

WARM_UP_STEPS, WARM_UP_SHARE, WARM_UP_HEAT = 40, 0.03, 0.05  # Steps for each node. It shows how long an arc is.
FLEET_STEPS = 10_000  # For each node, at most.
PRICED_FLEET_SHARE = 0.3  # Of `fleet_share`, where a vehicle has a price, since the annealing drops routes too.
PRIORITY_SHARE = 0.15  # Of the budget, for trying to serve everyone. That pays no heed to priorities.
FEWEST = 4  # Solutions in a population that breeds.
# Steps of the budget for each member, times the cube of the nodes: the larger the instance, the more one long
# annealing gains over several short ones.
MEMBER_STEPS = 0.25
WARM_START_HEAT = 0.25  # Of the founding heat: more would melt the user's plan.
SHARING_STEPS = 10  # For each node.
FEW_TEAMS, TEAMS_A_MEMBER = 8, 64  # A few teams take a member each. Of many, this many try steps on each member.
LAST_RESTART = 0.7  # Of the budget. A population founded later would not catch up.
LARGEST_DESCENT = 1500  # Nodes. A sweep is quadratic.


class Evolution:
    def __init__(self, budget: StepBudget, settings: Settings, first: Solution) -> None:
        self.budget, self.run, self.engine, self.settings = budget, budget.run, budget.run.engine, settings
        self.first, self.nodes = first, len(budget.run.nodes)
        self.by_fleet = self.run.problem.objective == "vehicles"
        self.width = settings.width
        self.teams = min(self.width, max(self.width // TEAMS_A_MEMBER, FEW_TEAMS))  # Members side by side.
        self.educator = Educator(budget, settings, typical_arc(self.engine, first), self.width)
        self.decomposition = Decomposition(self.educator)
        # Of penalised and of skipping children. The next child's way is drawn from these, by Thompson sampling.
        self.successes, self.failures = np.zeros((2, 3))
        self.breeds = True  # Else the budget is better spent on one long annealing.

    def evolve(self) -> None:
        best_by_fleet_size = self._reduce_fleet(self._warm_up(self.first))
        if found := self.run.immigrant(best_by_fleet_size[-1]):
            best_by_fleet_size = [found]
        if best_by_fleet_size[-1].absent or len(best_by_fleet_size[-1].routes) > self.engine.fleet_limit:
            return self._serve_most()
        best_by_fleet_size = [
            each for each in best_by_fleet_size if not each.absent and len(each.routes) <= self.engine.fleet_limit
        ]
        while not self.run.spent():
            size = self._population_size(best_by_fleet_size[-1])
            population = self._found(best_by_fleet_size[-1:] if self.by_fleet else best_by_fleet_size, size)
            self._breed(population, size)
            if self.by_fleet:
                best_by_fleet_size = [
                    min(
                        best_by_fleet_size[-1],
                        self.run.best.solution or best_by_fleet_size[-1],
                        key=lambda each: len(each.routes),
                    )
                ]

    def _fleet(self, solution: Solution, more: int) -> int:
        return most_vehicles(self.engine, len(solution.routes), more, self.educator.arc)

    def _warm_up(self, solution: Solution) -> Solution:
        if not solution.absent:
            phase = self.budget.phase(WARM_UP_SHARE, WARM_UP_STEPS * self.nodes)
            solution = min([solution, *self._anneal([solution], [len(solution.routes)], WARM_UP_HEAT, phase)])
            self.run.best.offer(solution)
            self.educator.arc, self.educator.quickest = typical_arc(self.engine, solution), SETTLED
        return solution

    def _reduce_fleet(self, solution: Solution) -> list[Solution]:
        run, budget, arc, limit = self.run, self.budget, self.educator.arc, self.engine.fleet_limit
        run.phase, fewest, width = "fleet reduction", self.engine.fewest_routes(), self.width
        has_priorities = "priorities" in run.problem.rules
        if solution.absent or len(solution.routes) > limit:
            phase = budget.phase(PRIORITY_SHARE if has_priorities else 0.3 if run.allow_unserved else 0.7)
            solution = reduce_fleet(budget, solution, arc, width, lambda used: used > limit >= fewest, phase)[-1]
        if solution.absent and has_priorities:
            return [solution]
        if solution.absent or len(solution.routes) > limit:
            solution = without_routes(self.engine, solution, limit)
            phase = budget.phase(0.6 if run.allow_unserved else 1)
            solution = reduce_fleet(budget, solution, arc, width, lambda _: False, phase)[-1]
        if solution.absent:
            return [solution]
        # A fleet's steps are slower, so there it goes on for as long as it succeeds.
        renewal = self._reducing_phase if self.educator.is_tight else None
        wanted = worth_reducing(self.engine, arc)
        return reduce_fleet(budget, solution, arc, width, wanted, self._reducing_phase(), renewal)

    def _reducing_phase(self) -> Phase:
        is_priced = not (self.by_fleet or self.run.problem.extra_vehicle_cost)
        share, now = self.settings.fleet_share * (PRICED_FLEET_SHARE if is_priced else 1), self.budget.share()
        return self.budget.phase(now + share * (1 - now), FLEET_STEPS * self.nodes * self.width**0.5)

    def _serve_most(self) -> None:
        """Not everyone fits: shorten the routes, and leave out no more than now."""
        run, best = self.run, self.run.best.solution
        run.phase, phase = "serving as many as fit", self.budget.phase()
        assert best is not None
        fleet = len(best.routes) if self.by_fleet and not self.engine.fixed.has_fleet else self.engine.fleet_limit
        if self.decomposition.groups_in(best.routes) > 1:
            self.decomposition.educate([best], [fleet], self.settings.child_heat, phase, prize=math.inf)
            return
        slots = routes_for_placing(self.engine, best) if self.engine.fixed.has_fleet else len(best.routes) + 2
        member = Member(best.routes, min(self.engine.fleet_limit, slots), self.engine.price_row(), best.absent)
        annealer = Annealer(self.engine, [member], Ruin(prize=math.inf), self.width)
        temperature = partial(self.educator.temperature, self.settings.founding_heat, phase)
        while advance(run, annealer, phase.expected_steps() / 20 + 1, 1, phase, temperature):
            run.best.offer(solution_of(self.engine, *(annealer.best()[0] or (best.routes, best.absent))))
        run.best.offer(solution_of(self.engine, *(annealer.best()[0] or (best.routes, best.absent))))

    def _population_size(self, solution: Solution) -> int:
        """As many as the budget can educate well, and enough to keep the device busy."""
        if self.run.population:
            self.breeds = self.run.population > 1
            return self.run.population
        groups = self.decomposition.groups_in(solution.routes)
        affordable = self.budget.steps_left() / (MEMBER_STEPS * self.nodes**3)
        self.breeds = affordable >= (1 if groups == 1 else FEWEST)
        size = int(min(max(affordable, FEWEST), self.settings.largest_population)) if self.breeds else 1
        at_once = self.teams if groups == 1 else 1
        return at_once * math.ceil(size / at_once)

    def _anneal(self, starts: list[Solution], fleets: list[int], heat: float, phase: Phase) -> list[Solution]:
        if self.decomposition.groups_in(starts[0].routes) > 1:
            return self.decomposition.educate(starts, fleets, heat, phase)
        # Which way through infeasible ground is best differs by instance, so the members differ in it.
        alone = SKIPPING if self.educator.is_tight else STRICT
        candidates = [
            Candidate(
                start.routes,
                [],
                [],
                fleet,
                (PENALISED, SKIPPING)[k % 2] if self.breeds else alone,
                self.settings.leniency * k / len(starts),
            )
            for k, (start, fleet) in enumerate(zip(starts, fleets, strict=True))
        ]
        return [*filter(None, self.educator.educate(candidates, heat, phase))]

    def _found(self, best_by_fleet_size: list[Solution], size: int) -> list[Solution]:
        """The first population. Where vehicles have a price, its members try the last few sizes of fleet."""
        run, budget, settings = self.run, self.budget, self.settings
        run.phase, warm = "annealing", run.start is not None
        starts = [
            best_by_fleet_size[-1 - (k + k // len(best_by_fleet_size)) % len(best_by_fleet_size)] for k in range(size)
        ]
        fleets = [
            self._fleet(start, 0 if len(best_by_fleet_size) > 1 and self.breeds else self.nodes) for start in starts
        ]
        founding = budget.steps_left() * settings.founding_share / size
        if self.breeds and founding > settings.child_steps * min(run.problem.num_customers, settings.group_stops):
            until = budget.share() + settings.founding_share * (1 - budget.share())
            phase = budget.phase(until, size * settings.founding_steps * self.nodes)
        else:  # Children would be worth less than their steps.
            phase = budget.phase(0.99 if self.nodes <= LARGEST_DESCENT else 1)
        heat = settings.founding_heat * (WARM_START_HEAT if warm and not self.breeds else 1)
        founders = self._descend(self._anneal(starts, fleets, heat, phase))
        return survivors(self.engine, founders + (best_by_fleet_size if warm or len(founders) < 2 else []), size)

    def _share_vehicles(self, solutions: list[Solution]) -> list[Solution]:
        """A trip costs the same on any vehicle, so steps that cost nothing can empty one that has a tiny price."""
        if not solutions or not self.run.problem.reloads or self.by_fleet or self.nodes > LARGEST_DESCENT:
            return solutions
        prices = self.engine.price_row()
        prices = with_fleet_prices(prices, vehicle=fleet_prices(prices).vehicle + 1)
        annealer = Annealer(self.engine, [Member(each.routes, len(each.routes), prices) for each in solutions], Ruin())
        phase = self.budget.phase(steps=SHARING_STEPS * self.nodes * len(solutions))
        while steps := phase.next_steps(annealer.steps_per_launch, annealer.size):
            annealer.run(steps, 0.0, self.run.rng, self.run.halted)
        return [min(old, solution_of(self.engine, *new)) for old, new in zip(solutions, annealer.last(), strict=True)]

    def _descend(self, solutions: list[Solution]) -> list[Solution]:
        """Whole-neighbourhood descent, for the moves that ruin-and-recreate is slow to find, such as reversals.

        A fleet's sweep is too slow to pay.
        """
        if solutions and self.nodes <= LARGEST_DESCENT and not self.engine.fixed.has_fleet and not self.run.spent():
            members = [each.routes for each in solutions]
            workspace = Workspace.of(self.engine, members, max(map(len, members)))
            kinds, fleets = kind_bits(WIDE, self.run.problem.reloads), [*map(len, members)]
            while not self.run.spent() and workspace.improve(kinds, fleets):
                pass
            ends = [solution_of(self.engine, workspace.routes(k)) for k in range(len(members))]
            solutions = [
                min(*pair) if ok else pair[0] for *pair, ok in zip(solutions, ends, workspace.feasible(), strict=True)
            ]
        solutions = self._share_vehicles(solutions)
        for solution in solutions:
            self.run.best.offer(solution)
        return solutions

    def _child(self, population: list[Solution]) -> Candidate:
        """Of two parents from binary tournaments; the population is in order of fitness."""
        rng = self.run.rng
        first, second = (min(rng.integers(max(len(population) - taken, 1), size=2)) for taken in (0, 1))
        host, donor = population[first], population[(second + (second >= first)) % len(population)]
        child = cross(
            self.engine,
            host.routes,
            donor.routes,
            self._fleet(host, 1),
            self.decomposition.group_size(host.routes),
            rng,
        )
        _, skipping, penalised = rng.beta(1 + self.successes, 1 + self.failures)
        return child._replace(way=SKIPPING if skipping > penalised else PENALISED)

    def _breed(self, population: list[Solution], size: int) -> None:
        """Until the budget ends, or the population is stale and there is time for another."""
        run, settings, stale = self.run, self.settings, 0
        run.phase, brood = "breeding", self.teams * math.ceil(size / 4 / self.teams)
        while not run.spent() and (stale < settings.stale_children or self.budget.share() > LAST_RESTART):
            children = [self._child(population) for _ in range(brood)]
            nodes = sum(sum(map(len, child.routes)) + len(child.absent) for child in children)
            stops = nodes * run.problem.num_customers / self.engine.count
            phase = self.budget.phase(steps=min(settings.child_steps * stops, max(self.budget.steps_left(), brood)))
            educated = self.educator.educate(children, settings.child_heat, phase)
            median, known = sorted(population)[len(population) // 2], {each.rank for each in population}
            for child, result in zip(children, educated, strict=True):
                good = result and result < median and result.rank not in known
                (self.successes if good else self.failures)[child.way] += 1
            grown = self._descend([*filter(None, educated)])
            stale = 0 if grown and min(grown) < min(population) else stale + brood
            grown += filter(None, [run.immigrant(min(population))])
            population = survivors(self.engine, population + grown, size)
