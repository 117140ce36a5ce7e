"""First solutions: by cheapest feasible insertion, in a different order for each, or by savings."""

import math
from itertools import chain, islice

import numpy as np

from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Routes
from routewarp.engine.filling import vehicle_loads
from routewarp.engine.savings import savings_routes
from routewarp.search.groups import regions
from routewarp.search.run import Run
from routewarp.search.solution import Solution, joined, solution_of

GROUP = 800  # Nodes. Insertion is quadratic within a group,
SMALL_GROUP = 120  # and a device with many slow teams should not wait for one of them.
FLEET_GROUP = 2000  # A border between two of a fleet's groups costs more, as a vehicle serves only one.
AT_ONCE = 20_000  # Nodes, between looks at the clock.
FEWEST_FOR_SAVINGS = 250  # Nodes. Fewer are melted so well that the start makes no difference.
SOON_SHORTENED = 0.5  # The weight of the arcs between stops, when two starts are compared.
PACKINGS = 12  # First solutions with batches. Some orders of insertion fill every vehicle, which steps are slow to do.
NO_RUIN = Ruin(removed=0)


def _complete_in_turn(run: Run, routes: Routes, absent: list[int]) -> Solution:
    """A fleet's regions draw on the same vehicles, so they take turns, each with its share of those that are left."""
    engine, done, out = run.engine, Routes(), list[int]()
    parts = regions(engine, engine.reconciled(routes, run.nodes), absent, FLEET_GROUP, run.rng)
    while parts:
        waiting, (own, wanted) = sum(len(nodes) for _, nodes in parts), parts.pop()
        rest = done + [route for others, _ in parts for route in others]
        share = (engine.fleet_limit - len(own) - len(rest)) * (len(wanted) + 1) / (waiting + 1)
        slots = len(own) + min(math.ceil(share), len(wanted) + sum(map(len, own)))
        annealer = Annealer(engine, [Member(own, slots, engine.price_row(), wanted, rest=rest)], NO_RUIN)
        annealer.run(1, 0.0, run.rng, lambda: False)
        own, wanted = annealer.last()[0]
        done, out = done + own, out + wanted
    solution = solution_of(engine, done, out)
    run.best.offer(solution)
    return solution


def _complete(run: Run, partial: list[tuple[Routes, list[int]]], group: int = GROUP) -> list[Solution]:
    engine, hard = run.engine, run.engine.price_row()
    if engine.fixed.has_fleet:
        return [_complete_in_turn(run, routes, absent) for routes, absent in partial]
    parts = [regions(engine, routes, absent, group, run.rng) for routes, absent in partial]
    members = [
        # Any node of an infeasible route may need a route of its own.
        Member(routes, len(absent) + sum(map(len, routes)) + 1, hard, absent)
        for routes, absent in chain.from_iterable(parts)
    ]
    annealer = Annealer(engine, members, NO_RUIN)
    annealer.run(1, 0.0, run.rng, lambda: False)
    results, solutions = iter(annealer.last()), []
    for groups in parts:
        solutions.append(joined(engine, islice(results, len(groups))))
        run.best.offer(solutions[-1])
    return solutions


def repair(run: Run, routes: Routes, sound: bool = False) -> Solution:
    """Any routes made feasible: nodes that break a rule are taken out, and put back with those that are missing."""
    engine, kept = run.engine, run.engine.reconciled(routes, run.nodes)
    if not (sound or engine.fixed.has_fleet):  # Repair is quadratic in a route's length, so a long one is cut up.
        kept = [nodes[first : first + GROUP] for nodes in kept for first in range(0, len(nodes), GROUP)]
    missing = engine.required(sorted(set(run.nodes) - set(engine.requests_in(chain(*kept)))))
    return _complete(run, [([*filter(None, map(engine.tidy, kept))], missing)])[0]


def _by_savings(run: Run, loads: np.ndarray) -> Solution:
    return solution_of(run.engine, savings_routes(run.engine, run.nodes, loads))


def _promise(run: Run, solution: Solution) -> float:
    """Its cost, with less weight on what annealing soon shortens: all but the arcs at the depot and the vehicles."""
    firsts, lasts = ([route[end] for route in solution.routes] for end in (0, -1))
    lasting = run.problem.arc_cost(0, firsts).sum() + run.problem.arc_cost(lasts, 0).sum()
    lasting += run.problem.fleet_cost(len(solution.routes))
    return float(lasting + SOON_SHORTENED * (solution.cost - lasting))


def first_solution(run: Run, in_small_groups: bool = False) -> Solution:
    """By insertion; but for a large problem with no times to keep by savings, which is far nearer the best."""
    fixed = run.engine.fixed
    if run.start is None and run.problem.batches is not None and len(run.nodes) <= 2 * GROUP:
        return min(construct(run, PACKINGS))
    if run.start is not None or len(run.nodes) < FEWEST_FOR_SAVINGS:
        return construct(run, 1)[0]
    if fixed.timed or not fixed.has_fixed_stretches:
        return _complete(run, [([], run.nodes)], SMALL_GROUP if in_small_groups else GROUP)[0]
    starts = [_by_savings(run, np.zeros(run.engine.reload, int))]
    run.best.offer(starts[0])
    if len(starts[0].routes) > run.engine.fewest_routes() + 1 and not run.spent():
        stops = len(run.nodes) // len(starts[0].routes)
        starts.append(_by_savings(run, vehicle_loads(run.engine, run.nodes, stops)))
        run.best.offer(starts[1])
    return min(starts, key=lambda each: (each.rank[0], _promise(run, each)))


def construct(run: Run, count: int) -> list[Solution]:
    """That many solutions, or at least one if the budget ends first. With a start plan, each is that plan.

    They may exceed the fleet, and where a customer can be reached only by way of others, it may be absent.
    """
    if run.start is not None:
        return [run.start] * count
    solutions: list[Solution] = []
    for batch in np.array_split(np.arange(count), min(count, 1 + count * len(run.nodes) // AT_ONCE)):
        if solutions and run.spent():
            break
        solutions += _complete(run, [([], run.nodes)] * len(batch))
    return solutions
