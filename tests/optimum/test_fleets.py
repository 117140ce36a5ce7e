"""Each rule of fleets and orders, and random mixtures of them: `solve` must find the optimum.

`python -m tests.optimum.test_fleets 0 1000` tries more mixtures, for that range of seeds.
"""

import sys

import pytest

import routewarp as rw
from tests.optimum.fleet_brute_force import optimum
from tests.random_rules import RULES, fewer_kinds, random_mixture, random_problem


def fault_of(problem, allow_unserved=False, **settings):
    best = optimum(problem, allow_unserved)
    settings = {"iterations": 10, "backend": "cpu", "threads": 1} | settings
    try:
        plan = rw.solve(problem, allow_unserved=allow_unserved, **settings).plan
    except rw.InputError as error:
        return best and f"refused, but {best.routes} is a plan: {error}"
    if best is None:
        return f"{plan.routes} is called feasible" if plan.feasible else None
    if plan.rank != pytest.approx(best.rank):
        return f"{plan.drivers, plan.routes, plan.rank} is not {best.drivers, best.routes, best.rank}"
    return None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rule", RULES)
def test_the_plan_is_the_optimum_under_each_rule(rule):
    for seed in range(4):
        assert fault_of(random_problem(seed, fewer_kinds([rule, "a mixed fleet"][: 1 + seed % 2]))) is None, seed


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(60))
def test_so_it_is_under_a_mixture(seed):
    assert fault_of(random_problem(seed, fewer_kinds(random_mixture(seed))), allow_unserved=seed % 3 == 0) is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(100, 115))
def test_so_it_is_for_the_wide_search(seed):
    assert fault_of(random_problem(seed, fewer_kinds(random_mixture(seed))), config={"width": 64}) is None


@pytest.mark.parametrize("seed", range(200, 215))
def test_tabu_keeps_every_rule_that_it_takes_and_comes_near(seed):
    refused = {"prizes", "priorities", "alternatives", "shipments", "missing roads"}
    problem = random_problem(seed, fewer_kinds([rule for rule in random_mixture(seed) if rule not in refused]))
    if best := optimum(problem, False):
        plan = rw.solve(problem, algorithm="tabu", iterations=300, backend="cpu", threads=1).plan
        assert plan.feasible
        assert plan.cost <= 1.1 * best.cost


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        rules = fewer_kinds(random_mixture(seed))
        if fault := fault_of(random_problem(seed, rules), allow_unserved=seed % 3 == 0):
            print(seed, rules, fault, flush=True)
