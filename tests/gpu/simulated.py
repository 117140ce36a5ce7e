"""Run in a process of its own, since numba chooses the CUDA simulator when it is first imported."""

import json
import sys

import routewarp as rw
from routewarp.evaluator.agreement import answers
from routewarp.evaluator.devices import open_backend
from tests.naive import FEATURES, random_problem

SEARCHES = {"memetic": {"iterations": 3, "population": 2}, "tabu": {"iterations": 8, "population": 2}}


def outcome(backend, case, features, threads=None):
    if case == "kernels":
        found = answers(open_backend(backend), random_problem(5, customers=6, **FEATURES[features]))
        return {name: value if isinstance(value, str) else value.tolist() for name, value in found.items()}
    problem = random_problem(5, **FEATURES[features])
    result = rw.solve(problem, algorithm=case, backend=backend, threads=threads, seed=4, **SEARCHES[case])
    assert result.backend == backend
    return {"routes": result.plan.routes, "costs": [step.cost for step in result.history]}


if __name__ == "__main__":
    print(json.dumps(outcome("gpu", *sys.argv[1:])))
