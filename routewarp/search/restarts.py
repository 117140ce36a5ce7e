"""Many short searches from nothing, for tiny problems whose feasible plans lie far apart.

Where roads are missing, vehicles differ or not everyone fits, two plans may differ in every route with no feasible step
between them.
"""

import math

from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.search.run import Run
from routewarp.search.solution import solution_of

MOST_NODES = 12
CHAINS = 24
STEPS = 6  # For each node, in each stage.
HEATS = (1.0, 0.1, 0.01, 0.0)  # Of the stages, as shares of the best plan's cost.


def restart_if_tiny(run: Run) -> None:
    """Offers what it finds to `run.best`."""
    engine, best = run.engine, run.best.solution
    if best is None or len(run.nodes) > MOST_NODES or run.halted():
        return
    if not (engine.fixed.is_sparse or engine.fixed.has_fleet or best.absent):
        return
    members = [Member(engine.reconciled([], ()), engine.fleet_limit, engine.price_row(), run.nodes)] * CHAINS
    annealer = Annealer(engine, members, Ruin(prize=math.inf))
    for heat in HEATS:
        annealer.run(STEPS * len(run.nodes), heat * best.cost, run.rng, run.halted)
    for routes, absent in filter(None, annealer.best()):
        run.best.offer(solution_of(engine, routes, absent))
