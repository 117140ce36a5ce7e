"""Solutions to measure on: all different, and with about the fleet that a search would work with."""

from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Engine, Routes, row_of, split_row
from routewarp.search.construction import construct
from routewarp.search.run import Budget, Run
from routewarp.search.scales import typical_arc

PARENTS = 8
LAUNCHES = 10  # Of ruin and recreate. They shed most of the routes that a construction has too many.
SHUFFLED_SHARE, LEAST_SHUFFLED = 0.05, 8  # Of the nodes, so that copies differ in all but the tiniest instances.


def parents(engine: Engine, seed: int) -> tuple[list[Routes], float]:
    """A few solutions of independent short searches, and the cost of a typical arc."""
    run = Run(engine, "throughput", Budget(), seed, None, None, None, lambda _: None)
    starts, hard = construct(run, PARENTS), engine.price_row()
    arc = typical_arc(engine, min(starts))
    annealer = Annealer(engine, [Member(each.routes, len(each.routes), hard, each.absent) for each in starts], Ruin())
    for _ in range(LAUNCHES):
        annealer.run(min(annealer.steps_per_launch, 2 * engine.count), arc, run.rng, lambda: False)
    return [[*routes, absent] if absent else routes for routes, absent in annealer.last()], arc


def offspring(engine: Engine, originals: list[Routes], count: int, seed: int) -> Iterator[Routes]:
    """Copies of each in turn, in which a few nodes have traded places at random."""
    rng = np.random.default_rng(seed)
    rows = [np.array(row_of(routes, 0)) for routes in originals]
    for row in map(np.copy, islice(cycle(rows), count)):
        places = np.flatnonzero(row % engine.reload)
        shuffled = min(len(places), max(round(SHUFFLED_SHARE * len(places)), LEAST_SHUFFLED))
        chosen = rng.choice(places, shuffled, replace=False)
        row[chosen] = row[np.roll(chosen, 1)]
        yield split_row(row)[0]
