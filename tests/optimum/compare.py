"""Compares `solve` with the brute force. `python -m tests.optimum.compare 0 2000` does so for that range of seeds."""

import sys
import warnings
from collections import Counter
from fractions import Fraction

import routewarp as rw
from tests.optimum.brute_force import ALLOWED, BruteForce
from tests.optimum.wild import random_recipe, wild_problem

ITERATIONS = 10
FLOAT_NOISE = Fraction(1, 10**14)  # Of a cost. A float64 cannot tell plans apart that are closer.
TIE, RELATIVE_TIE = Fraction(1, 10**7), Fraction(1, 10**9)  # Within both, docs/precision.md calls two costs equal.


def _solved(problem, allow_unserved):
    """The plan, or None if the problem is refused, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            plan = rw.solve(
                problem, iterations=ITERATIONS, allow_unserved=allow_unserved, backend="cpu", threads=1
            ).plan
        except rw.InputError:
            plan = None
    return plan, [str(each.message) for each in caught]


def fault_of(problem, allow_unserved):
    """What is wrong with the answer of `solve`, or None; and its warnings."""
    best, (plan, said) = BruteForce(problem).best(), _solved(problem, allow_unserved)
    if plan is None or not plan.feasible:
        has_plan = allow_unserved or not best.unserved
        return (
            f"{'refused' if plan is None else 'no plan'}: the best is {float(best.cost)}" if has_plan else None
        ), said
    found = BruteForce(problem, ALLOWED).score(plan.routes)
    if found is None or found.unserved != len(plan.unserved):
        return f"infeasible: {plan.routes}", said
    if found > best._replace(cost=best.cost * (1 + FLOAT_NOISE) + min(TIE, best.cost * RELATIVE_TIE)):
        return f"worse: {(*found[:2], float(found.cost))} against {(*best[:2], float(best.cost))}", said
    return None, said


def main(seeds):
    """Each problem is solved as it is, and again with orders allowed to be left out."""
    counts = Counter()
    for seed in seeds:
        problem = wild_problem(recipe := random_recipe(seed))[0]
        for allow_unserved in False, True:
            fault, said = fault_of(problem, allow_unserved)
            counts[(fault or "right").split(":")[0] + (", with a warning" if said else "")] += 1
            if fault:
                print(f"{recipe}, {allow_unserved=}\n  {fault}", *said, sep="\n  ", flush=True)
    print(f"{len(seeds)} problems, each solved twice with {ITERATIONS} iterations: {dict(counts)}")


if __name__ == "__main__":
    main(range(int(sys.argv[1]), int(sys.argv[2])))
