"""Starts and restarts the search. Its iteration, lines 6 to 16 of section 4.8, is in `kernels/batch_tabu.py`."""

from dataclasses import dataclass

import numpy as np

from routewarp.engine.engine import Engine, Routes
from routewarp.engine.prices import fleet_prices
from routewarp.engine.programs import ANNEALING
from routewarp.search.construction import construct
from routewarp.search.papers.split_tabu.kernels.batch_moves import ONE
from routewarp.search.papers.split_tabu.kernels.batch_tabu import Rules, search_batches
from routewarp.search.papers.split_tabu.searches import Searches
from routewarp.search.run import Run
from routewarp.search.settings import setting
from routewarp.search.solution import Solution

OVERRIDING_PRICE = 1 << 42  # In fixed point, a vehicle's price that no saving in distance makes up for.
HIGHEST_PENALTY = 1 << 38  # In fixed point. Times any excess, it stays inside 64 bits.
SPARE_ROUTES = 3  # That a search may open, where vehicles do not come first.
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
    capacity = engine.fixed.capacity
    deliveries, pickups = engine.fixed.node_loads().tolist()
    routes: Routes = []
    peak = collected = [0] * len(capacity)  # Of the last route.
    for node in (rng.permutation(engine.count) + 1).tolist():
        delivery, pickup = deliveries[node], pickups[node]
        collected = [collected[k] + pickup[k] for k in range(len(capacity))]
        peak = [max(peak[k] + delivery[k], collected[k]) for k in range(len(capacity))]
        if not routes or any(peak[k] > capacity[k] for k in range(len(capacity))):
            routes.append([])
            collected, peak = pickup, list(map(max, delivery, pickup))
        routes[-1].append(node)
    return routes


def _penalty(engine: Engine, amount: float) -> int:
    return max(round(min(amount * engine.fixed.cost_scale, HIGHEST_PENALTY)), 1)


def rules_of(engine: Engine, settings: Settings, fewest_routes: int, started_with: int) -> Rules:
    customers, by_fleet = engine.problem.num_customers, engine.problem.objective == "vehicles"
    price, soft_limit = fleet_prices(engine.price_row()), engine.problem.extra_vehicle_cost is not None
    return Rules(
        candidates=settings.candidates + settings.candidates_per_customer * customers,
        patience=settings.patience + settings.patience_per_customer * customers,
        shortest_tenure=settings.shortest_tenure,
        longest_tenure=settings.longest_tenure,
        whole_stop_share=round(settings.whole_stop_share * ONE),
        edge_weight=round(settings.edge_weight * ONE),
        overload_weight=round(settings.overload_weight * ONE),
        penalty_period=settings.penalty_period,
        least_penalty=_penalty(engine, settings.least_penalty),
        most_penalty=_penalty(engine, settings.most_penalty),
        fewest_routes=fewest_routes,
        most_routes=0 if by_fleet else min(started_with + SPARE_ROUTES, engine.fleet_limit),
        vehicle=OVERRIDING_PRICE if by_fleet else price.vehicle,
        extra_vehicle=price.extra_vehicle if soft_limit else OVERRIDING_PRICE,
        own_fleet=price.own_fleet,
    )


def _tabu_search(run: Run, settings: Settings, fewest_routes: int, given: Solution | None) -> tuple[int, int]:
    """One run of the paper's algorithm. Returns the fleet that it ended with, and that of its best solution."""
    engine, size = run.engine, run.population or settings.population
    starts: list[Routes] = []
    while len(starts) < size and not (starts and run.spent()):
        starts.append(given.routes if given else random_start(engine, run.rng))
    best = starts[0]
    run.best.offer(best)
    rules = rules_of(engine, settings, fewest_routes, max(map(len, starts)))
    seeds = run.rng.integers(1 << 30, size=len(starts))
    searches = Searches(engine, starts, rules, _penalty(engine, settings.first_penalty), seeds)
    while searches.going and not run.spent():
        left = rules.patience if run.budget.iterations is None else run.budget.iterations - run.iteration
        run.iteration += searches.iterate(left)
        found = searches.best()
        if found and found != best:
            best = found
            run.best.offer(best)
    return int(searches.fleets.min()), len(best)


def search(run: Run, settings: Settings) -> None:
    run.refuse("time windows or missing roads", "reloads", "--allow-unserved")
    if not run.limited:
        patience = rules_of(run.engine, settings, 0, 0).patience
        run.log(f"No limit was given: stopping after {patience:,} iterations with no gain.")
    if run.engine.fleet_limit < run.engine.count:
        # A random start may need more vehicles than there are, and any time limit should give a plan.
        construct(run, 1)
    run.phase = "tabu search"
    target = lower_bound = run.engine.fewest_routes()
    given = run.start
    while True:
        last_fleet, best_fleet = _tabu_search(run, settings, target, given)
        given = None  # Restarts are random, or each would search the same ground again.
        # Batches need not pack into the fleet that their total suggests. Then elimination must stop sooner.
        overreached = run.problem.objective == "vehicles" and last_fleet < best_fleet
        if run.spent() or not (run.limited or overreached):
            return
        assert run.best.solution is not None
        known_fleet = len(run.best.solution.routes)
        if overreached:
            halfway = (target + known_fleet + 1) // 2
            target = max(halfway, target + 1)
        else:
            target = max(min(target, known_fleet) - 1, lower_bound)
