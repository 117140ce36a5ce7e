"""First solutions: by cheapest feasible insertion, in a different order for each, or by savings."""

from itertools import chain, islice

import numpy as np

from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Routes
from routewarp.engine.filling import vehicle_loads
from routewarp.engine.savings import savings_routes
from routewarp.search.fleet import fewest_possible
from routewarp.search.groups import regions
from routewarp.search.run import Run
from routewarp.search.solution import Solution, joined, solution_of

GROUP = 800  # Nodes. Insertion is quadratic within a group,
SMALL_GROUP = 120  # and a device with many slow teams should not wait for one of them.
AT_ONCE = 20_000  # Nodes, between looks at the clock.
FEWEST_FOR_SAVINGS = 250  # Nodes. Fewer are melted so well that the start makes no difference.
SOON_SHORTENED = 0.5  # The weight of the arcs between stops, when two starts are compared.
PACKINGS = 12  # First solutions with batches. Some orders of insertion fill every vehicle, which steps are slow to do.
NO_RUIN = Ruin(removed=0)


def _complete(run: Run, partial: list[tuple[Routes, list[int]]], group: int = GROUP) -> list[Solution]:
    engine, hard = run.engine, run.engine.price_row()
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
    wanted = set(run.nodes)
    kept: Routes = []
    for route in routes:
        nodes = []
        for node in route:
            if node in wanted or node == run.engine.reload:
                nodes.append(node)
                wanted.discard(node)
        # Repair is quadratic in a route's length, so a long one is cut up unless the plan is known to be `sound`.
        pieces = [nodes] if sound else [nodes[first : first + GROUP] for first in range(0, len(nodes), GROUP)]
        kept += map(run.engine.tidy, pieces)
    return _complete(run, [([route for route in kept if route], sorted(wanted))])[0]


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
    if fixed.timed or fixed.has_reloads_or_batches:
        return _complete(run, [([], run.nodes)], SMALL_GROUP if in_small_groups else GROUP)[0]
    starts = [_by_savings(run, np.zeros(run.engine.reload, int))]
    run.best.offer(starts[0])
    if len(starts[0].routes) > fewest_possible(run.engine) + 1 and not run.spent():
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
