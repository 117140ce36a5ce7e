"""The checker and the screening against the brute force, for each rule and for mixtures of them."""

import pickle

import numpy as np
import pytest

from routewarp.model.keeping import check_kept
from routewarp.model.screening import blocking, unservable
from tests.optimum.fleet_brute_force import RULES, Driver, items_of, optimum, plan_of, random_mixture, random_problem
from tests.random_rules import NEED_WINDOWS

CASES = [(seed, [name]) for seed, name in enumerate(RULES)] + [(seed, random_mixture(seed)) for seed in range(100, 160)]
each_case = pytest.mark.parametrize(("seed", "rules"), CASES, ids=[f"{seed}-{len(rules)}" for seed, rules in CASES])


def random_route(problem, driver, rng):
    """Most follow the windows and keep shipments together, so that feasible ones turn up."""
    items = items_of(problem)
    chosen = {items[index] for index in rng.integers(len(items), size=rng.integers(1, 5))}
    chosen |= {item for item in items for row, _ in chosen if item[0] == problem.requests.partner[row] != row}
    route = sorted(sorted(chosen), key=lambda item: problem.windows[item[0], 0] + 60 * rng.random())
    if len(route) > 1 and rng.random() < (0.5 if driver.kind.reloads else 0.05):
        route.insert(rng.integers(1, len(route)), (int(rng.integers(problem.depots)), None))
    return tuple(route)


@each_case
def test_a_route_is_judged_and_priced_as_the_brute_force_does(seed, rules):
    problem, rng = random_problem(seed, rules), np.random.default_rng(seed)
    drivers = [Driver(problem, numbers[0]) for numbers in problem.roster.numbers]
    for driver in drivers * (30 // len(drivers)):
        route = random_route(problem, driver, rng)
        plan, price = plan_of(problem, {driver.number: route}, problem.customers), driver.price(route)
        assert any(fault.route == 0 for fault in plan.faults) == (price is None), (route, plan.violations)
        assert plan.feasible != bool(plan.faults)
        if price is not None:
            assert plan.days[0].cost == pytest.approx(price)
            assert problem.classes[problem.class_of(driver.number)].allowed[plan.routes[0]].all() or problem.kept


@each_case
def test_the_optimum_serves_no_order_that_is_named_as_unservable(seed, rules):
    problem = random_problem(seed, rules, orders=4)
    reasons, plan = unservable(problem), optimum(problem)
    if plan is not None:
        assert not blocking(problem, reasons)
        assert set(reasons).isdisjoint(set(problem.customers) - set(plan.unserved) & set(np.hstack([0, *plan.routes])))
        for driver, route in zip(plan.drivers, plan.routes, strict=True):
            assert problem.classes[problem.class_of(driver)].allowed[route].all()
        check_kept(problem, None)
        assert pickle.loads(pickle.dumps(plan)).rank == plan.rank


def test_no_route_at_all_serves_an_order_that_is_named():
    named = 0
    tight = ["windows", "a limit on driving", "a limit on distance", "a longest day", "release times", "breaks"]
    for seed in range(60):
        problem = random_problem(seed, {*tight[seed % 6 :: 2], *random_mixture(seed)} - {"split batches"}, orders=4)
        problem = problem.replace(durations=problem.durations * 2, kept=None)
        served = 0
        for number in np.hstack([each.numbers[0] for each in problem.classes]).tolist():
            served |= np.bitwise_or.reduce([0, *Driver(problem, number).best_routes()])
        reasons = unservable(problem)
        assert not [row for row in reasons if served >> (row - problem.depots) & 1], (seed, reasons)
        named += len(reasons)
    assert named > 20


@pytest.mark.parametrize("name", RULES)
def test_each_rule_changes_some_optimum(name):
    def ranks(rules):
        for seed in range(40):
            plan = optimum(random_problem(seed, rules, orders=4))
            yield plan and plan.rank

    base = ["a limit on stops"] if name == "extra vehicles" else ["windows"] * (name in NEED_WINDOWS)
    assert any(one != other for one, other in zip(ranks(base), ranks([*base, name]), strict=True))
