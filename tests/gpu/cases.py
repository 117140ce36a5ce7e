"""Work whose outcome must be the same on every back end. The simulator runs this file as a process of its own."""

import json
import sys
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from importlib import import_module
from pkgutil import walk_packages
from unittest.mock import patch

import numpy as np

import routewarp as rw
from routewarp.engine.agreement import answers
from routewarp.engine.devices import open_backend
from routewarp.engine.samples import sample_problem
from routewarp.generate import generate
from routewarp.search import construction, fleet, memetic, restarts
from tests import random_rules
from tests.naive import FEATURES, random_problem


def long_routes():
    """No windows, so it starts from savings; and routes so long that a piece holds most of each fixed."""
    rng, customers = np.random.default_rng(0), 120
    delivery = np.r_[0, rng.integers(1, 10, customers)]
    return rw.Problem(capacity=220, coordinates=rng.integers(0, 200, (customers + 1, 2)), delivery=delivery)


def under_rules(orders, without=()):
    """Nearly every rule at once, on a fleet that is large enough."""
    left_out = {"missing roads", "strict backhauls", "priorities", "kept routes", "pinned orders", *without}
    problem = random_rules.random_problem(1, [name for name in random_rules.RULES if name not in left_out], orders)
    return problem.replace(fleet=[replace(kind, number=orders // 2) for kind in problem.fleet])


PROBLEMS = {name: lambda name=name: random_problem(5, **FEATURES[name]) for name in FEATURES} | {
    "100": lambda: generate("mixed", 100, 1),
    "1000": lambda: generate("mixed", 1000, 1),
    "15": lambda: generate("mixed", 15, 1),
    "40": lambda: generate("mixed", 40, 1),
    "long routes": long_routes,
    "all, 50": lambda: random_problem(5, customers=50, **FEATURES["all"]),
    "coordinates": lambda: generate("mixed", 1600, 1),
    "fleet": lambda: sample_problem(2, reloads=True, has_fleet=True),
    "rules": lambda: under_rules(12),
    "rules, 60": lambda: under_rules(60),
    "rules for tabu": lambda: under_rules(8, without=["prizes", "alternatives", "shipments"]),
    "split": lambda: random_problem(5, batches=True, windows=False),
    "trips": lambda: random_problem(5, customers=12, capacities=2, reloads=True),
}
SMALL_PIECES = {"group_stops": 25, "group_routes": 1, "removed": 4}
# Settings by case. A case is named after its algorithm, unless it is a variant of the default solver.
VARIANTS = {
    "wide": {"iterations": 1, "population": 2, "config": {"width": 8, "removed": 4}},
    "pieces": {"iterations": 1, "population": 2, "config": SMALL_PIECES},
    "wide pieces": {"iterations": 1, "population": 1, "config": SMALL_PIECES | {"width": 16}},
    "wide thousand": {"iterations": 1, "population": 1, "config": {"width": 32}},
}
SEARCHES = VARIANTS | {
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
CASES = [
    ("evaluator", "plain"),
    ("evaluator", "all"),
    ("memetic", "40"),
    ("memetic", "all"),
    ("wide", "40"),
    ("wide", "all"),
    ("pieces", "100"),
    ("pieces", "long routes"),
    ("pieces", "all, 50"),
    ("wide pieces", "100"),
    ("wide pieces", "long routes"),
    ("tabu", "40"),
    ("tabu", "all"),
    ("mate", "15"),
    ("p-sa", "40"),
    ("vns-bsts", "15"),
    ("split-tabu", "split"),
    *((algorithm, "trips") for algorithm in ("sih", "vnd", "vnd-tabu", "alns", "mip")),
]
FLEET_CASES = [
    ("evaluator", "fleet"),
    ("memetic", "rules"),
    ("wide", "rules"),
    ("pieces", "rules, 60"),
    ("tabu", "rules for tabu"),
]


def programs():
    modules = (
        import_module(each.name) for each in walk_packages(rw.__path__, "routewarp.") if ".kernels." in each.name
    )
    found = (each for module in modules for each in vars(module).values())
    return {each.__name__: each for each in found if getattr(each, "is_program", False) is True}


def algorithm_of(case):
    return "memetic" if case in VARIANTS else case


@contextmanager
def in_miniature():
    """The executor is far slower than a core. So a small problem gets a large one's methods, and few steps."""
    with (
        patch.object(memetic, "ITERATION_STEPS", 4),
        patch.multiple(construction, FEWEST_FOR_SAVINGS=100, PACKINGS=2),
        patch.multiple(restarts, CHAINS=2, STEPS=1),
        patch.multiple(fleet, PIECE=30, PIECE_ROUTES=3, FIRST_TRY=4, LAST_TRY=8, LONGEST_LAUNCH=20),
    ):
        yield


def outcome(backend, case, problem, threads=None, **changes):
    if case == "evaluator":
        found = answers(open_backend(backend), PROBLEMS[problem]())
        return {name: value if isinstance(value, str) else value.tolist() for name, value in found.items()}
    settings = SEARCHES[case] | {"algorithm": algorithm_of(case), "backend": backend, "threads": threads} | changes
    with in_miniature() if case in VARIANTS or (case, problem) in FLEET_CASES else nullcontext():
        result = rw.solve(PROBLEMS[problem](), seed=4, allow_unserved=problem in ("rules", "rules, 60"), **settings)
    assert result.backend == backend
    return {"routes": result.plan.routes, "costs": [step.cost for step in result.history]}


if __name__ == "__main__":
    print(json.dumps(outcome("gpu", *sys.argv[1:])))
