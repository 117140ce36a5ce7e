"""The paper's Algorithms 1, 2 and 4. The children of a generation go through each step together."""

import math
from dataclasses import dataclass

import numpy as np

from routewarp.engine.engine import Routes
from routewarp.engine.kinds import kind_bits
from routewarp.engine.programs import ANNEALING, DESCENT, PLACES, REGRET
from routewarp.engine.regret import insert_by_regret
from routewarp.engine.workspace import Workspace
from routewarp.search.construction import construct
from routewarp.search.correlation import LATENESS_PENALTY, Correlation
from routewarp.search.papers.mate.crossover import assemble_routes
from routewarp.search.papers.mate.removal import Removal
from routewarp.search.rcrs import rcrs, refuse_beyond_rcrs
from routewarp.search.run import Run
from routewarp.search.settings import setting
from routewarp.search.solution import Solution, solution_of, without_routes

MOVES = kind_bits(("2-opt", "2-opt*", "relocate", "or-opt-2", "swap", "exchange"), reloads=False)
SMALL_PROBLEM = 100  # Customers.
PAIRS_PER_BATCH = 20_000_000  # Of customers. A larger generation is split, to come back to the clock in time.
SPARE_ROUTES = 2  # A child has room for this many more than its parents,
ROUTES_PER_SPARE = 16  # and for one more with each this many.
PROGRAMS = (*ANNEALING, *DESCENT, *PLACES, *REGRET)


@dataclass(frozen=True)
class Settings:
    small_population: int = 36
    large_population: int = 16
    stale_generations: int = 50
    least_removed: float = setting(0.2, most=1)
    most_removed: float = setting(0.4, most=1, not_below="least_removed")
    lateness_penalty: float = setting(LATENESS_PENALTY, least=0)
    tighten_fleet: bool = True


def weight_grid(size: int) -> np.ndarray:
    """Algorithm 2's pairs (lambda, gamma). If the size is no square, they are spread over the next larger grid."""
    steps = np.linspace(0, 1, math.isqrt(size - 1) + 1)
    grid = np.array([(room, radial) for room in steps for radial in steps])
    return grid[np.linspace(0, len(grid) - 1, size).round().astype(int)]


class _Mate:
    def __init__(self, run: Run, settings: Settings) -> None:
        self.run, self.settings, self.customers = run, settings, set(run.nodes)
        self.fleet = run.engine.fleet_limit  # The paper's J.
        self.removal = Removal(Correlation(run.problem, settings.lateness_penalty), len(run.nodes))

    def slots(self, solutions: list[Solution]) -> int:
        used = max(len(solution.routes) for solution in solutions)
        return min(used + SPARE_ROUTES + used // ROUTES_PER_SPARE, self.fleet)

    def complete(self, partial: list[Routes], parents: list[Solution]) -> list[Solution]:
        """Insert the missing customers by regret, and descend to a local optimum."""
        run = self.run
        workspace = Workspace.of(run.engine, partial, self.slots(parents))
        missing = [sorted(self.customers.difference(*routes)) for routes in partial]
        absent = insert_by_regret(workspace, missing, k=2, stop=run.spent)
        while not run.spent() and workspace.improve(MOVES, most=1):
            pass
        # Where a detour is quicker, a removal can leave a route late. Then the parent stays.
        return [
            solution_of(run.engine, workspace.routes(k), absent[k]) if feasible else parents[k]
            for k, feasible in enumerate(workspace.feasible())
        ]

    def remove(self, solution: Solution) -> Routes:
        share = self.run.rng.uniform(self.settings.least_removed, self.settings.most_removed)
        removed = self.removal.choose(max(round(share * len(self.customers)), 1), self.run.rng)
        return [kept for route in solution.routes if (kept := [node for node in route if node not in removed])]

    def escape(self, optima: list[Solution]) -> list[Solution]:
        """Algorithm 4's loop: removal and reinsertion on each solution, for as long as that improves it."""
        improving = list(range(len(optima)))
        while improving and not self.run.spent():
            parents = [optima[k] for k in improving]
            trials = self.complete([*map(self.remove, parents)], parents)
            better = {k: trial for k, trial in zip(improving, trials, strict=True) if trial.rank < optima[k].rank}
            optima = [better.get(k, old) for k, old in enumerate(optima)]
            improving = list(better)
        return optima

    def children(self, firsts: list[Solution], seconds: list[Solution]) -> list[Solution]:
        most, rng = self.slots(firsts), self.run.rng
        inherited = [
            assemble_routes(one.routes, two.routes, most, rng) for one, two in zip(firsts, seconds, strict=True)
        ]
        return self.escape(self.complete(inherited, firsts))

    def evolve(self, population: list[Solution]) -> None:
        """Algorithm 1."""
        run, best, stale = self.run, min(population), 0
        batch = max(PAIRS_PER_BATCH // len(self.customers) ** 2, 1)
        run.best.offer(best)
        while stale < self.settings.stale_generations:
            firsts = [population[k] for k in run.rng.permutation(len(population))]
            seconds = firsts[1:] + firsts[:1]
            population = []
            for k in range(0, len(firsts), batch):
                if run.spent():
                    return
                parents = firsts[k : k + batch]
                children = self.children(parents, seconds[k : k + batch])
                population += [min(pair, key=lambda each: each.rank) for pair in zip(children, parents, strict=True)]
                run.best.offer(min(population))
            stale += 1
            if min(population).rank < best.rank:
                best, stale = min(population), 0
            run.iteration += 1


def next_fleet(run: Run, last: int) -> int:
    """Where vehicles come first, a further run has one fewer than the best plan, unless the last run failed at that."""
    best = run.best.solution
    if run.problem.objective != "vehicles" or best is None or best.absent:
        return run.engine.fleet_limit
    fewer = len(best.routes) - 1
    return fewer if run.engine.fewest_routes() <= fewer < last else run.engine.fleet_limit


def search(run: Run, settings: Settings) -> None:
    refuse_beyond_rcrs(run)
    if not run.limited:
        run.log(f"No limit was given: stopping after {settings.stale_generations} generations with no gain.")
    construct(run, 1)  # A plan for a limit that ends before RCRS does. It takes no part in the search.
    usual_size = settings.small_population if len(run.nodes) <= SMALL_PROBLEM else settings.large_population
    size, mate = run.population or usual_size, _Mate(run, settings)
    while True:
        run.phase = "RCRS"
        if not (starts := rcrs(run, weight_grid(size))):
            return
        run.phase = "evolving"
        if run.start:
            starts[0] = run.start
        mate.evolve([without_routes(run.engine, start, mate.fleet) for start in starts])
        if not run.limited:
            return
        if settings.tighten_fleet:
            mate.fleet = next_fleet(run, mate.fleet)
