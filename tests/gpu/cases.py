"""Work whose outcome must be the same on every back end. The simulator runs this file as a process of its own."""

import json
import sys
from importlib import import_module
from pkgutil import walk_packages

import routewarp as rw
from routewarp.engine.agreement import answers
from routewarp.engine.devices import open_backend
from routewarp.generate import generate
from tests.naive import FEATURES, random_problem

PROBLEMS = {name: lambda name=name: random_problem(5, **FEATURES[name]) for name in FEATURES} | {
    "100": lambda: generate("mixed", 100, 1),
    "15": lambda: generate("mixed", 15, 1),
    "40": lambda: generate("mixed", 40, 1),
    "coordinates": lambda: generate("mixed", 1600, 1),
    "split": lambda: random_problem(5, batches=True, windows=False),
    "trips": lambda: random_problem(5, customers=12, capacities=2, reloads=True),
}
SEARCHES = {
    "memetic": {"iterations": 1, "population": 2},
    "tabu": {"iterations": 8, "population": 2},
    "mate": {"iterations": 2, "population": 4},
    "p-sa": {"iterations": 3, "population": 2},
    "vns-bsts": {"population": 1, "config": {"tabu_patience": 3, "vns_patience": 1, "rounds": 2}},
    "split-tabu": {"iterations": 12, "population": 2},
    "sih": {"iterations": 1, "population": 2},
    "vnd": {"population": 2},
    "vnd-tabu": {"iterations": 20, "population": 2},
    "alns": {"population": 2, "config": {"stale_iterations": 8}},
    "mip": {"iterations": 1, "population": 1},
}


def programs():
    modules = (
        import_module(each.name) for each in walk_packages(rw.__path__, "routewarp.") if ".kernels." in each.name
    )
    found = (each for module in modules for each in vars(module).values())
    return {each.__name__: each for each in found if getattr(each, "is_program", False) is True}


def outcome(backend, case, problem, threads=None, **changes):
    if case == "evaluator":
        found = answers(open_backend(backend), PROBLEMS[problem]())
        return {name: value if isinstance(value, str) else value.tolist() for name, value in found.items()}
    settings = SEARCHES[case] | changes
    result = rw.solve(PROBLEMS[problem](), algorithm=case, backend=backend, threads=threads, seed=4, **settings)
    assert result.backend == backend
    return {"routes": result.plan.routes, "costs": [step.cost for step in result.history]}


if __name__ == "__main__":
    print(json.dumps(outcome("gpu", *sys.argv[1:])))
