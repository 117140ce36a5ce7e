"""A start on sparse roads, where most orders can be reached only by way of others.

Insertion cannot grow such routes, since each of their parts is infeasible. So every missing road gets a *bridge*, an
arc at a toll, and the routes are annealed until they take none.
"""

import math

import numpy as np

from routewarp.engine.annealer import Annealer, Member
from routewarp.engine.chains import Ruin
from routewarp.engine.engine import Engine, Routes, row_of
from routewarp.engine.fixed_point import Precision
from routewarp.search.construction import construct, repair
from routewarp.search.run import Run
from routewarp.search.solution import Solution, without_routes

LARGEST = 3000  # Customers. Bridges need a second matrix.
TOLL = 1000.0
DETOUR = 0.2  # Of the toll, more for the bridge that saves the longest way round. It draws loose ends together.
FEW_ROADS = 20  # For each site. With more, every way round is short.
HEAT = 0.22  # Tolls.
RUIN = Ruin(removed=3, crossing=0.5, prize=4 * TOLL)  # Small steps, as most of a route has only one way to go.
LAUNCH_STEPS = 50  # For each node.
PATIENCE, MOST_PATIENCE = 15, 2000  # Steps without one bridge less: for each pair of nodes, and at most for each node.
NEEDY = 5  # Times the patience, where there is no plan otherwise.
MOST_SHARE = 0.6  # Of a time limit.
SPARE_ROUTES = 2  # Beyond the roads that leave the depot.


def _missing_roads(engine: Engine) -> np.ndarray:
    """[origin, target]. A huge number counts as no road."""
    problem, fixed, sites = engine.problem, engine.fixed, np.arange(engine.problem.num_customers + 1)
    costs, times = problem.arc_cost(sites[:, None], sites), problem.duration(sites[:, None], sites)
    return (costs >= fixed.usual_cost) | ((times >= fixed.usual_time) & fixed.timed)


def _avoidable(missing: np.ndarray) -> np.ndarray:
    """Without the arcs of a site that has no better way in, or none out."""
    roads = ~missing & ~np.eye(len(missing), dtype=bool)
    return missing & roads.any(axis=1)[:, None] & roads.any(axis=0)


def _tolls(missing: np.ndarray) -> np.ndarray:
    if (~missing).sum() > FEW_ROADS * len(missing):
        return missing * TOLL
    from scipy.sparse.csgraph import shortest_path

    hops = shortest_path(~missing, method="D", unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    return missing * np.round(TOLL * (1 + DETOUR * hops / hops.max()))


def _bridged(engine: Engine, missing: np.ndarray) -> Engine:
    """Only bridges cost anything, and they take no time."""
    problem, sites = engine.problem, np.arange(len(missing))
    durations = np.where(missing, 0, problem.duration(sites[:, None], sites))
    twin = problem.replace(
        distances=_tolls(missing), durations=durations, objective="distance", extra_vehicle_cost=None
    )
    return Engine(twin, engine.backend, precision=Precision(engine.fixed.precision.lenient))


def _faults(engine: Engine, missing: np.ndarray, routes: Routes, absent: list[int]) -> int:
    """Bridges, counting two for each node that is left out."""
    sites = engine.fixed.sites[row_of(routes, 0)]
    return int(missing[sites[:-1], sites[1:]].sum()) + 2 * len(absent)


def _patience(run: Run, first: Solution) -> float:
    steps = len(run.nodes) * min(PATIENCE * len(run.nodes), MOST_PATIENCE)
    if run.allow_unserved or not first.absent:
        return steps
    return NEEDY * steps if run.budget.seconds is None else math.inf


def _fewest_bridges(run: Run, missing: np.ndarray, first: Solution) -> Routes:
    engine, patience = _bridged(run.engine, missing), _patience(run, first)
    slots = min(run.engine.fleet_limit, int((~missing[0, 1:]).sum()) + SPARE_ROUTES)
    kept = without_routes(run.engine, first, slots)
    annealer = Annealer(engine, [Member(kept.routes, slots, engine.price_row(), kept.absent)], RUIN)
    steps, avoidable = min(annealer.steps_per_launch, LAUNCH_STEPS * len(run.nodes)), _avoidable(missing)
    best, fewest, waited = first.routes, math.inf, 0
    while fewest and waited < patience and not run.halted() and run.share() < MOST_SHARE:
        annealer.run(steps, HEAT * TOLL, run.rng, run.halted)
        routes, absent = annealer.best()[0] or (first.routes, first.absent)
        waited += steps
        if (faults := _faults(engine, avoidable, routes, absent)) < fewest:
            best, fewest, waited = routes, faults, 0
    return best


def start_on_sparse_roads(run: Run) -> Solution | None:
    """`run.start`, unless that or a first solution leaves orders out or takes roads that should not be taken."""
    engine = run.engine
    if not engine.fixed.is_sparse or engine.fixed.has_fleet or run.problem.num_customers > LARGEST:
        return run.start
    missing = _missing_roads(engine)
    if not missing.any():
        return run.start
    avoidable, known, first = _avoidable(missing), run.best.plan(), construct(run, 1)[0]
    if not _faults(engine, avoidable, first.routes, first.absent):
        return run.start
    if known.routes:  # From an attempt with another precision.
        first = min(first, repair(run, engine.nodes_of(known.routes, known.batches), sound=True))
    if not _faults(engine, avoidable, first.routes, first.absent):
        return first
    run.phase = "finding roads"
    return min(first, repair(run, _fewest_bridges(run, missing, first), sound=True))
