"""First solutions: cheapest feasible insertion, in a different order for each."""

from itertools import chain, islice

import numpy as np

from routewarp.engine.annealer import Annealer, Member, Ruin
from routewarp.engine.engine import Routes
from routewarp.search.groups import regions
from routewarp.search.run import Run
from routewarp.search.solution import Solution, joined

GROUP = 800  # Nodes. Insertion is quadratic within a group.
AT_ONCE = 20_000  # Nodes, between looks at the clock.
NO_RUIN = Ruin(removed=0)


def _complete(run: Run, partial: list[tuple[Routes, list[int]]]) -> list[Solution]:
    engine, hard = run.engine, run.engine.price_row()
    parts = [regions(engine, routes, absent, GROUP, run.rng) for routes, absent in partial]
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
