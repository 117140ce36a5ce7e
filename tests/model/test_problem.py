import pickle

import numpy as np
import pytest

from routewarp.model.batches import Batches
from routewarp.model.errors import InputError
from routewarp.model.problem import Problem

POINTS = [[0, 0], [3, 4], [0, 2.5]]


def small(**arguments):
    return Problem(**{"capacity": 10, "coordinates": POINTS} | arguments)


def test_arguments_are_normalised():
    problem = small(delivery=[0, 1, 2], service=5, finish_in_window=True, windows=[[0, 90], [0, 20], [0, np.inf]])
    assert problem.delivery.tolist() == [[0], [1], [2]]
    assert problem.pickup.tolist() == [[0]] * 3
    assert problem.service.tolist() == [0, 5, 5]
    assert problem.latest_start.tolist() == [90, 15, np.inf]


def test_a_problem_cannot_change_even_through_the_callers_array():
    delivery = np.array([0.0, 1, 2])
    problem = small(delivery=delivery)
    delivery[1] = 9
    assert pickle.loads(pickle.dumps(problem)).delivery[1] == 1
    with pytest.raises(AttributeError):
        problem.reloads = True
    with pytest.raises(ValueError, match="read-only"):
        problem.delivery[1] = 9


@pytest.mark.parametrize(("rounding", "lengths"), [("none", [2.5, 2.39]), ("nearest", [3, 2]), ("dimacs", [2.5, 2.3])])
def test_rounding(rounding, lengths):
    assert small(coordinates=[[0, 0], [0, 2.5], [2.39, 0]], rounding=rounding).distance(0, [1, 2]).tolist() == lengths


def test_great_circles_and_speed():
    problem = small(coordinates=[[0, 10], [90, 0], [0, 11]], geographic=True, speed=0.5)
    assert problem.distance(0, [1, 2]) == pytest.approx([10007.557, 111.195], abs=1e-3)
    assert problem.duration(0, 2) == pytest.approx(222.39, abs=1e-2)


@pytest.mark.parametrize(
    ("objective", "arc", "fleet"),
    [("vehicles", 7, 100), ("distance", 7, 100), ("travel-time", 3, 100), ("cost", 14, 160)],
)
def test_what_each_objective_charges(objective, arc, fleet):
    prices = {"vehicle_cost": 20, "distance_cost": 2, "vehicles": 1, "extra_vehicle_cost": 50}
    problem = Problem(
        capacity=1, distances=[[0, 7], [8, 0]], durations=[[0, 3], [np.inf, 0]], objective=objective, **prices
    )
    assert (problem.arc_cost(0, 1), problem.arc_cost(1, 0), problem.fleet_cost(3)) == (arc, np.inf, fleet)


def test_the_split_rule_cuts_deliveries_and_pickups_separately():
    batches = small(capacity=100, delivery=[0, 66.5, 0], pickup=[0, 30, 0], split="25/10/5/1/x").batches
    assert batches.customer.tolist() == [1] * 8 + [2]
    assert batches.delivery.ravel().tolist() == [25, 25, 10, 5, 1, 0.5, 0, 0, 0]
    assert batches.pickup.ravel().tolist() == [0, 0, 0, 0, 0, 0, 25, 5, 0]


def test_the_split_rule_follows_the_capacity_that_binds():
    problem = small(capacity=[10, 1000], delivery=[[0, 0], [3, 1200], [0, 0]], split="50/x")
    assert problem.batches.delivery[:3] == pytest.approx(np.array([[1.25, 500], [1.25, 500], [0.5, 200]]))
    assert len(problem.replace(split="100/x").batches.of(1)) == 2


def test_batches_give_the_totals():
    assert small(batches=Batches([1, 1, 2], [1, 2, 4], [0, 5, 0])).delivery.ravel().tolist() == [0, 3, 4]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"capacity": 0}, "capacity must be"),
        ({"coordinates": None}, "needs coordinates"),
        ({"coordinates": [[0, 0], [1]]}, "rows of equal length"),
        ({"coordinates": [[0, 0], [95, 0]], "geographic": True}, "latitude .* customer 1"),
        ({"delivery": [1, 2]}, r"delivery has shape \(2,\)"),
        ({"delivery": [1, 2, 3]}, "row 0 of delivery must be 0"),
        ({"pickup": [0, 1, np.nan], "ids": "DAB"}, "order B has nan"),
        ({"service": [1, 1, 1]}, "loading"),
        ({"distances": [[0, 1, 1], [1, 0, -1], [1, 1, 0]]}, "from customer 1 to customer 2 it has -1"),
        ({"objective": "speed"}, "one of vehicles, distance"),
        ({"vehicles": 1.5}, "whole number"),
        ({"extra_vehicle_cost": 5}, "`vehicles` must be given"),
        ({"ids": "DAA"}, "'A' is repeated"),
        ({"split": "5/25/x"}, "largest first"),
        ({"split": "half"}, "split rule 'half'"),
        ({"split": "0.00001/x", "delivery": [0, 9, 9]}, "more than 1,000,000 batches"),
        ({"batches": Batches([1], [1], [0])}, "each of customers 1 to 2"),
        ({"batches": Batches([1, 2], [1, 1], [0, 0]), "delivery": [0, 1, 2]}, "sum of a customer's batches"),
        ({"batches": Batches([1, 2], [1, 1], [0, 0]), "split": "5/x"}, "already come in batches"),
        ({"coordinates": np.broadcast_to(0.0, (100_002, 2))}, "limit of 100,000"),
        ({"coordinates": None, "distances": np.broadcast_to(0.0, (90_000, 90_000))}, "limit of 15,000"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        small(**arguments)
