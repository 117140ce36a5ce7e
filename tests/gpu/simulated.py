"""Run in a process of its own, since numba chooses the CUDA simulator when it is first imported."""

import json
import sys

import numpy as np

import routewarp as rw
from routewarp.core import route_steps
from routewarp.evaluator.agreement import answers
from routewarp.evaluator.devices import open_backend
from routewarp.evaluator.engine import Engine
from routewarp.evaluator.workspace import Workspace
from routewarp.search import vns_bsts
from routewarp.search.p_sa.chains import Chains, neighbours
from routewarp.search.regret import insert_by_regret
from routewarp.search.run import Budget, Run
from routewarp.search.vns_bsts.first_stage import FirstStage
from routewarp.search.vns_bsts.within_routes import SingleRoutes
from tests.naive import FEATURES, random_problem

SEARCHES = {
    "memetic": {"iterations": 3, "population": 2},
    "tabu": {"iterations": 8, "population": 2},
    "split-tabu": {"iterations": 12, "population": 1, "config": {"candidates": 8}},
    "alns": {"population": 1, "config": {"stale_iterations": 2}},
}
PROBLEMS = FEATURES | {
    "split": {"customers": 5, "batches": True, "windows": False},
    "trips": {"customers": 5, "capacities": 2, "reloads": True},
}


def papers_kernels(backend):
    """Those of the methods whose whole run would take the simulator too long."""
    problem = random_problem(5, customers=6, capacity=1000).replace(windows=[[0, 200]] * 7)
    engine, singles = Engine(problem, open_backend(backend)), [[node] for node in range(1, 7)]
    run = Run(engine, "vns-bsts", Budget(), 1, None, None, None, lambda _: None)
    filled, joined = Workspace.of(engine, [[[1]]], 4), Workspace.of(engine, [singles], 6)
    insert_by_regret(filled, [[2, 3, 4, 5]], 3)
    FirstStage(run, joined).search(3)
    chains = Chains(engine, 2, singles, 6, neighbours(problem, 3), False)
    chains.walk(60, 2.0, run.rng, lambda: False)
    found = [filled.routes(0), joined.routes(0), chains.best()]
    routes = SingleRoutes(run, vns_bsts.Settings(), [[1, 2, 3, 4, 5, 6]])
    for program in route_steps.geni, route_steps.tabu_step, route_steps.three_opt:
        routes._step(program, np.array([True]), 0)
        found.append(routes.routes())
    return found


def outcome(backend, case, features, threads=None):
    if case == "kernels":
        found = answers(open_backend(backend), random_problem(5, customers=6, **FEATURES[features]))
        return {name: value if isinstance(value, str) else value.tolist() for name, value in found.items()}
    if case == "papers":
        return papers_kernels(backend)
    problem = random_problem(5, **PROBLEMS[features])
    result = rw.solve(problem, algorithm=case, backend=backend, threads=threads, seed=4, **SEARCHES[case])
    assert result.backend == backend
    return {"routes": result.plan.routes, "costs": [step.cost for step in result.history]}


if __name__ == "__main__":
    print(json.dumps(outcome("gpu", *sys.argv[1:])))
