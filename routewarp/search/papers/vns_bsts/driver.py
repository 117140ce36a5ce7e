"""The rounds of section 4.1: a first stage that reduces the fleet, and a second that reduces the distance."""

import math
from itertools import chain, islice

import numpy as np

from routewarp.engine.engine import Routes
from routewarp.engine.programs import ANNEALING, DESCENT
from routewarp.evaluator.tabu_memory import require_tabu_memory
from routewarp.search.papers.vns_bsts.between_routes import RoutePairs, search_between_routes
from routewarp.search.papers.vns_bsts.first_stage import FirstStage
from routewarp.search.papers.vns_bsts.kernels.geni import geni
from routewarp.search.papers.vns_bsts.kernels.insertion_cost import price_push_forward
from routewarp.search.papers.vns_bsts.kernels.lexicographic import search_neighbourhoods
from routewarp.search.papers.vns_bsts.kernels.tabu_step import tabu_step
from routewarp.search.papers.vns_bsts.kernels.three_opt import three_opt
from routewarp.search.papers.vns_bsts.push_forward import push_forward
from routewarp.search.papers.vns_bsts.settings import Settings
from routewarp.search.papers.vns_bsts.within_routes import SingleRoutes
from routewarp.search.run import Run
from routewarp.search.solution import Solution, solution_of

SPARE_ROUTES = 3  # That TS-I may open, where vehicles do not come first.
PROGRAMS = (*ANNEALING, search_neighbourhoods, three_opt, tabu_step, geni, *DESCENT, price_push_forward)


def _search_within_routes(run: Run, settings: Settings, members: list[Routes]) -> list[Routes]:
    routes = SingleRoutes(run, settings, [*chain(*members)])
    routes.post_optimise()  # Of TS-I.
    routes.tabu_search()
    routes.post_optimise()
    found = iter(routes.routes())
    return [list(islice(found, len(member))) for member in members]


def _round(run: Run, settings: Settings, start: Solution) -> Solution:
    """Both stages, for each member of the population. Returns the best that any ended with."""
    engine, size = run.engine, run.population or settings.population
    spare = 0 if run.problem.objective == "vehicles" else SPARE_ROUTES
    workspace = RoutePairs(engine, size, len(start.routes) + spare)
    workspace.put(np.arange(size), [start.routes] * size)
    if len(start.routes) > engine.fleet_limit:
        workspace.set_prices(engine.price_row(vehicle=np.inf))
    require_tabu_memory(workspace)  # Now, and not when the first stage has spent the time.
    first_stage = FirstStage(run, workspace)
    run.phase = "VNS"
    first_stage.search(math.ceil(settings.vns_patience * engine.count / size))
    run.phase = "TS-I"
    members = search_between_routes(run, settings, workspace, first_stage)
    run.phase = "TS-II"
    members = _search_within_routes(run, settings, members)
    return min(solution_of(engine, routes, start.absent) for routes in members)


def search(run: Run, settings: Settings) -> None:
    run.refuse("reloads", "split batches", "--allow-unserved")
    if not run.limited:
        run.log(f"No limit was given: stopping after {settings.rounds} rounds of both stages.")
    best, rounds = run.start or push_forward(run, settings.push_weight), 0
    while best.routes and not run.spent() and (run.limited or rounds < settings.rounds):
        best = min(best, _round(run, settings, best))
        run.best.offer(best)
        rounds += 1
