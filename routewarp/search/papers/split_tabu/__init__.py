"""The tabu search of Qiu, Fu, Eglese and Tang (2018) for deliveries and pickups in discrete batches.

Its iteration, lines 6 to 16 of the paper's pseudocode, is `kernels/batch_tabu.py`. See docs/methods/split-tabu.md.
"""

from dataclasses import dataclass

import numpy as np

from routewarp.engine.engine import Engine, Routes
from routewarp.engine.prices import fleet_prices
from routewarp.engine.programs import ANNEALING
from routewarp.search.construction import construct
from routewarp.search.fleet import fewest_possible
from routewarp.search.papers.split_tabu.kernels.batch_moves import WHOLE
from routewarp.search.papers.split_tabu.kernels.batch_tabu import Rules, search_batches
from routewarp.search.papers.split_tabu.searches import Searches
from routewarp.search.run import Run
from routewarp.search.settings import setting

PRIORITY = 1 << 42  # In fixed point, a vehicle's price that no saving in distance makes up for.
HIGHEST_PENALTY = 1 << 38  # In fixed point. Times any excess, it stays inside 64 bits.
SPARE_ROUTES = 3
PROGRAMS = (*ANNEALING, search_batches)


@dataclass(frozen=True)
class Settings:
    population: int = 1
    patience: int = setting(4500, most=1e9)
    patience_per_customer: int = setting(10, least=0, most=1e4)
    candidates: int = setting(150, most=1e6)
    candidates_per_customer: int = setting(2, least=0, most=1e3)
    shortest_tenure: int = setting(5, most=1e4)
    longest_tenure: int = setting(8, most=1e4, not_below="shortest_tenure")
    first_penalty: float = 1.0
    least_penalty: float = 0.000001
    most_penalty: float = setting(200000.0, not_below="least_penalty")
    penalty_period: int = setting(10, most=1e9)
    whole_stop_share: float = setting(0.5, least=0, most=1)
    edge_weight: float = setting(0.0, least=0, most=100)
    overload_weight: float = setting(10.0, least=0, most=100)


def random_start(engine: Engine, rng: np.random.Generator) -> Routes:
    """Batches in random order, each on the end of the last route if it fits, and otherwise on a new one."""
    fixed = engine.fixed
    delivery, pickup = fixed.node_loads().tolist()
    routes: Routes = []
    peak = collected = [0] * len(fixed.capacity)
    for node in (rng.permutation(engine.count) + 1).tolist():
        collected = [*map(int.__add__, collected, pickup[node])]
        peak = [*map(max, map(int.__add__, peak, delivery[node]), collected)]
        if not routes or any(map(int.__gt__, peak, fixed.capacity)):
            routes.append([])
            collected, peak = pickup[node], [*map(max, delivery[node], pickup[node])]
        routes[-1].append(node)
    return routes


def _penalty(engine: Engine, amount: float) -> int:
    return max(round(min(amount * engine.fixed.cost_scale, HIGHEST_PENALTY)), 1)


def rules_of(engine: Engine, settings: Settings, fewest: int, started_with: int) -> Rules:
    customers, by_fleet = engine.problem.num_customers, engine.problem.objective == "vehicles"
    price, soft_limit = fleet_prices(engine.price_row()), engine.problem.extra_vehicle_cost is not None
    return Rules(
        candidates=settings.candidates + settings.candidates_per_customer * customers,
        patience=settings.patience + settings.patience_per_customer * customers,
        shortest_tenure=settings.shortest_tenure,
        longest_tenure=settings.longest_tenure,
        whole_share=round(settings.whole_stop_share * WHOLE),
        edge=round(settings.edge_weight * WHOLE),
        load_weight=round(settings.overload_weight * WHOLE),
        penalty_period=settings.penalty_period,
        least_penalty=_penalty(engine, settings.least_penalty),
        most_penalty=_penalty(engine, settings.most_penalty),
        fewest=fewest,
        most=0 if by_fleet else min(started_with + SPARE_ROUTES, engine.fleet_limit),
        vehicle=PRIORITY if by_fleet else price.vehicle,
        extra_vehicle=price.extra_vehicle if soft_limit else PRIORITY,
        own_fleet=price.own_fleet,
    )


def _tabu_search(run: Run, settings: Settings, fewest: int) -> tuple[int, int]:
    """One run of the paper's algorithm. Returns the fleet that it ended with, and that of its best solution."""
    engine, size = run.engine, run.population or settings.population
    starts: list[Routes] = []
    while len(starts) < size and not (starts and run.spent()):
        starts.append(run.start.routes if run.start else random_start(engine, run.rng))
    best = starts[0]
    run.best.offer(best)
    rules = rules_of(engine, settings, fewest, max(map(len, starts)))
    keys = run.rng.integers(1 << 30, size=len(starts))
    searches = Searches(engine, starts, rules, _penalty(engine, settings.first_penalty), keys)
    while searches.going and not run.spent():
        left = rules.patience if run.budget.iterations is None else run.budget.iterations - run.iteration
        run.iteration += searches.iterate(left)
        if (found := searches.best()) and found != best:
            run.best.offer(best := found)
    return int(searches.fleets.min()), len(best)


def search(run: Run, settings: Settings) -> None:
    run.refuse("time windows or missing roads", "reloads", "--allow-unserved")
    if not run.limited:
        patience = rules_of(run.engine, settings, 0, 0).patience
        run.log(f"No limit was given: stopping after {patience:,} iterations with no gain.")
    if run.engine.fleet_limit < run.engine.count:
        # A random start may need more vehicles than there are, and any time limit should give a plan.
        construct(run, 1)
    run.phase, fewest = "tabu search", fewest_possible(run.engine)
    fleet = fewest
    while True:
        ended_with, reached = _tabu_search(run, settings, fleet)
        # Batches need not pack into the fleet that their total suggests. Then elimination must stop sooner.
        overreached = run.problem.objective == "vehicles" and ended_with < reached
        if run.spent() or not (run.limited or overreached):
            return
        assert run.best.solution is not None
        known = len(run.best.solution.routes)
        fleet = max((fleet + known + 1) // 2, fleet + 1) if overreached else max(min(fleet, known) - 1, fewest)
