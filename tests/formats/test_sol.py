import itertools

import numpy as np
import pytest
import vrplib

from routewarp.formats import matching, read_plan, sol
from routewarp.model.batches import Batches
from routewarp.model.errors import InputError, InputWarning
from routewarp.model.plan import Plan
from routewarp.model.problem import Problem
from tests.formats.shops import SAMPLES, four_shops, sample, three_shops


def one_customer(**arguments):
    return Problem(coordinates=[[0, 0], [3, 4]], **arguments)


def test_vrplib_opens_our_plans(tmp_path):
    plan = Plan(four_shops(reloads=True), [[1, 0, 2], [4]], unserved=[3])
    (tmp_path / "plan.sol").write_text(sol.dumps(plan))
    assert vrplib.read_solution(tmp_path / "plan.sol") == {"routes": [[1, 0, 2], [4]], "unserved": 3, "cost": 41}
    again = read_plan(tmp_path / "plan.sol", plan.problem)
    assert (again.routes, again.unserved, again.feasible) == (plan.routes, (3,), True)


@pytest.mark.parametrize(
    "text",
    [
        sample("plan.sol"),
        "route 1 : 1\t2  3 \nROUTE #2:4\ncost 31.00",
        "Instance name : shops\nAuthors : us\nSolution\nRoute 1 : 1 2 3\nRoute 2 : 4\nRoute 3 :\n",
        "Route #1: 0 1 2\n   3 0\n\nRoute #2: 0 4 0\n",
        "Routes: 2\nRoute #1 1, 2, 3\nRoute #2 4\n",
    ],
)
@pytest.mark.filterwarnings("error")
def test_plans_as_others_type_them(text):
    assert sol.loads(text, four_shops()).routes == [[1, 2, 3], [4]]


def test_a_stated_cost_that_differs_points_to_the_rounding():
    with pytest.warns(InputWarning, match="states a cost of 31.0, but costs 32 .* rounding nearest"):
        sol.loads("Route #1: 1 2 3\nRoute #2: 4\nCost: 31.0", four_shops(rounding="nearest"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1\nRoute #2: 2 x3", "line 2: 'x3' is not a stop"),
        ("Route #1: 1 2.5", "'2.5' is not a stop"),
        ("Route #1: 1 -2", "'-2' is not a stop"),
        ("Route #1: 1(2,-1)", "line 1"),
        ("Route #1: 1(2/3,1/1)", "each 1 number"),
        ("Route #1: 1 9", "lacks: 9"),
        ("", "is not a plan"),
        (sample("solomon.txt"), "is not a plan"),
    ],
)
def test_a_faulty_plan_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        sol.loads(text, four_shops())


def test_a_start_plan_loses_the_customers_that_are_gone():
    with pytest.warns(InputWarning, match="lacks them: 4"):
        assert read_plan(SAMPLES / "plan.sol", three_shops(), as_start=True).routes == [[1, 2, 3]]


def test_part_of_an_order_is_written_with_its_amounts():
    plan = Plan(three_shops(), [[1, 2, 0, 2, 3]], [[(0,), (1,), (), (2,), (3,)]])
    assert sol.dumps(plan).startswith("Route #1: 1 2(6,2) 0 2(7,0) 3\n")
    assert sol.loads(sol.dumps(plan), plan.problem).batches == plan.batches


def test_amounts_in_several_capacities_read_back():
    batches = Batches([1, 1], [[5 / 3, 1100], [10 / 3, 2200]], [[0, 0], [5, 9000]])
    plan = Plan(one_customer(capacity=[5, 12000], batches=batches), [[1], [1]], [[(1,)], [(0,)]])
    assert sol.loads(sol.dumps(plan), plan.problem).batches == [[(1,)], [(0,)]]


def test_matching_backtracks():
    """Taking the 5 for the first stop leaves no way to make the second."""
    problem = one_customer(capacity=10, batches=Batches([1] * 4, [5, 3, 3, 1], [0] * 4))
    plan = sol.loads("Route #1: 1(6,0)\nRoute #2: 1(5,0)\nRoute #3: 1(1,0)", problem)
    assert (plan.feasible, plan.batches) == (True, [[(1, 2)], [(0,)], [(3,)]])


def test_matching_agrees_with_brute_force():
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(60):
        batches = random.integers(0, 4, (5, 2)) * random.integers(0, 2, (5, 2))
        stops = random.integers(0, 4, (2, 2))
        possible = any(
            all((batches[np.array(owners) == stop].sum(axis=0) == stops[stop]).all() for stop in (0, 1))
            for owners in itertools.product(range(3), repeat=5)
        )
        dealt = matching.deal(batches.astype(float), stops.astype(float))
        assert (dealt is not None) == possible
        if possible:
            assert [batches[rows].sum(axis=0).tolist() for rows in dealt] == stops.tolist()
            assert not set(dealt[0]) & set(dealt[1])
        outcomes.add(possible)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("split", "second", "violation"),
    [
        ("50/x", "1(6,0)", "customer 1 has a batch cut in two: whole batches cannot make (6,0), (6,0)"),
        ("50/x", "1(5,0)", "customer 1 has a delivery of 12, but its stops add up to 11"),
        (None, "1(6,0)", "customer 1 is served in 2 parts, but orders may not be split (see --split)"),
    ],
)
def test_amounts_that_whole_batches_cannot_make_are_violations(split, second, violation):
    problem, text = one_customer(capacity=10, delivery=[0, 12], split=split), f"Route #1: 1(6,0)\nRoute #2: {second}\n"
    plan = sol.loads(text, problem)
    assert (plan.feasible, plan.violations) == (False, [violation])
    assert sol.dumps(plan).startswith(text)
    assert sol.loads(text, problem, as_start=True).routes == []
