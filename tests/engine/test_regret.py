import numpy as np
import pytest

from routewarp.engine import regret
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.engine.move_tables import best_places
from routewarp.engine.regret import choose_by_regret, insert_by_regret
from routewarp.engine.workspace import Workspace
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.sweep.moves import INSERT
from tests.naive import random_problem

NO = np.inf


@pytest.mark.parametrize(
    ("costs", "k", "expected"),
    [
        ([[1, 2, 3], [9, 4, 10], [5, 6, 30]], 1, 0),
        ([[1, 2, 3], [9, 4, 10], [5, 6, 30]], 2, 1),  # Regrets 1, 5 and 1.
        ([[1, 2, 3], [9, 4, 10], [5, 6, 30]], 3, 2),  # 3, 11 and 26.
        ([[7, 9], [5, 3]], 2, 1),  # Equal regrets: the cheaper.
        ([[-7, -9], [5, 3]], 2, 0),
        ([[1, 900], [NO, 50], [NO, NO]], 2, 1),  # One option left.
        ([[1, 900, NO], [NO, NO, 50]], 3, 1),
        ([[NO, NO]], 2, -1),
    ],
)
def test_the_choice_on_worked_examples(costs, k, expected):
    engine = Engine(random_problem(0), open_backend("cpu", 1))
    assert choose_by_regret(engine, np.minimum([costs], NO_MOVE).astype(np.int32), k).tolist() == [expected]


def naive_choice(costs, k):
    ranked = []
    for candidate, row in enumerate(costs):
        if least := sorted(row[np.isfinite(row)])[:k]:
            ranked.append((len(least), -sum(cost - least[0] for cost in least), least[0], candidate))
    return min(ranked)[-1] if ranked else -1


def one_by_one(engine, routes, pending, k, prices):
    workspace, nodes = Workspace.of(engine, [routes], 5), np.array([pending])
    workspace.set_prices(prices)
    while True:
        places = best_places(workspace, nodes, hard=True)
        costs = np.rint(places.change[0] * engine.fixed.cost_scale)
        candidate = naive_choice(costs, k)
        route = costs[candidate].argmin()
        if candidate < 0:
            return workspace.routes(0), nodes[nodes > 0].tolist()
        workspace.apply(np.array([[[INSERT, places.position[0, candidate, route], nodes[0, candidate]]]]))
        nodes[0, candidate] = 0


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("work", [1, regret.WORK_BETWEEN_STOPS])
@pytest.mark.parametrize(
    ("features", "weight"),
    [
        ({}, NO),
        ({}, 2.0),
        ({"vehicles": 2}, NO),
        ({"vehicles": 2, "extra_vehicle_cost": 9}, NO),
        ({"reloads": True}, 3.0),
    ],
)
def test_the_kernel_makes_the_same_choices_as_a_naive_loop(features, weight, work, k, monkeypatch):
    monkeypatch.setattr(regret, "WORK_BETWEEN_STOPS", work)
    engine = Engine(random_problem(k, 14, **features), open_backend("cpu", 1))
    prices = engine.price_row(weight, weight)
    members, pending = [[], [[3], [8]], [[1]]], [[*range(1, 15)], [14, 2, 9, 4, 11, 6], []]
    workspace = Workspace.of(engine, members, 5)
    workspace.set_prices(prices)
    left = insert_by_regret(workspace, pending, k)
    for s in range(3):
        assert (workspace.routes(s), left[s]) == one_by_one(engine, members[s], pending[s] or [0], k, prices)
    assert bool(left[0]) or features != {"vehicles": 2}


def test_when_told_to_stop_it_returns_what_is_pending():
    workspace = Workspace.of(Engine(random_problem(0), open_backend("cpu", 1)), [[[1]]], 3)
    assert insert_by_regret(workspace, [[4, 2]], stop=lambda: True) == [[4, 2]]
    assert insert_by_regret(workspace, [[]]) == [[]]
