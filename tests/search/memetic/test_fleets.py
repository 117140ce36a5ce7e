"""The default solver on fleets that are too large for a brute force."""

import numpy as np
import pytest

import routewarp as rw
from tests.random_rules import RULES, random_problem


def solve(problem, **settings):
    return rw.solve(problem, **{"iterations": 3, "backend": "cpu", "threads": 1} | settings).plan


def test_a_far_village_is_served_for_prizes_of_which_none_pays_the_way_alone():
    rng = np.random.default_rng(0)
    town, village, hamlet = rng.uniform(-9, 9, (40, 2)), rng.uniform(99, 103, (30, 2)), rng.uniform(-103, -99, (5, 2))
    problem = rw.Problem(
        capacity=40,
        coordinates=np.vstack([[0, 0], town, village, hamlet]),
        delivery=[0, *[1] * 75],
        windows=[[0, 999]] * 76,
        prize=dict.fromkeys(range(41, 76), 15),
    )
    assert solve(problem, iterations=10).unserved == tuple(range(71, 76))


def test_a_large_order_pushes_small_ones_out_into_as_many_vehicles_as_they_need():
    angles = np.linspace(0, 6, 31)
    problem = rw.Problem(
        fleet=[rw.Vehicle("truck", 1, capacity=30), rw.Vehicle("bike", 10, capacity=3)],
        coordinates=np.vstack([[0, 0], np.c_[np.cos(angles), np.sin(angles)]]),
        delivery=[0, *[1] * 30, 30],
    )
    assert solve(problem, start=rw.Plan(problem, [list(range(1, 31))])).feasible


@pytest.mark.parametrize("width", [1, 16])
def test_pieces_keep_nearly_every_rule_at_once(width):
    rules = [name for name in RULES if name not in ("missing roads", "priorities", "kept routes", "pinned orders")]
    problem = random_problem(3, rules, orders=120)
    problem = problem.replace(fleet=[rw.Vehicle(**vars(kind) | {"number": None}) for kind in problem.fleet])
    first, longer = (
        solve(problem, iterations=count, allow_unserved=True, config={"group_stops": 15, "width": width})
        for count in (0, 2)
    )
    assert (first.violations, longer.violations) == ([], [])
    assert longer.rank < first.rank


def test_split_orders_beyond_the_size_of_a_matrix_keep_their_own_places():
    """With no matrix, kernels work arcs out from coordinates, which are held by site and not by batch."""
    rng, customers = np.random.default_rng(0), 1600
    places = np.vstack([[50, 50], rng.uniform(0, 100, (customers, 2))])
    problem = rw.Problem(capacity=100, coordinates=places, delivery=[0, *[7] * customers], split="5/x")
    batches = [[tuple(problem.batches.of(customer))] for customer in problem.customers]
    plan = rw.Plan(problem, [[customer] for customer in problem.customers], batches)
    assert rw.Evaluator(problem, backend="cpu").pack([plan]).cost[0] == pytest.approx(plan.cost, rel=1e-4)
