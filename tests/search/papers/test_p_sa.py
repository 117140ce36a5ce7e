from collections import Counter

import numpy as np
import pytest

from routewarp import Problem
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine, split_row
from routewarp.engine.workspace import int64_at
from routewarp.kernels.language.interpreted import CheckedTable
from routewarp.search.papers.p_sa.chains import Chains, best_holders, best_to_follow
from routewarp.search.papers.p_sa.driver import HOT_SHARE, Schedule
from routewarp.search.papers.p_sa.kernels.linked_routes import SLOT_OF_NODE
from routewarp.search.papers.p_sa.kernels.random_moves import move_at
from tests import naive


def walked(problem, start, slots, by_fleet, steps, temperature, size=30):
    engine = Engine(problem, open_backend("cpu", 1))
    chains = Chains(engine, size, start, slots, best_to_follow(problem, 3), by_fleet)
    chains.walk(steps, temperature, np.random.default_rng(0), lambda: False)
    return chains


def routes_in(buffer):
    return [[route for route in split_row(row)[0] if route] for row in buffer.read(0)]


def test_a_best_travels_down_the_line_until_it_meets_one_as_good():
    assert best_holders(np.array([7, 9, 5, 6, 5, 8, 2])).tolist() == [0, 0, 2, 2, 4, 4, 6]


def test_the_papers_cost_counts_routes_and_the_shortest():
    problem = Problem(capacity=1, coordinates=[(x, 0) for x in range(8)])
    assert walked(problem, [[1, 2], [3, 4, 5, 6, 7]], 3, True, 0, 0).best_cost() == 2 * 7 + 2


@pytest.mark.parametrize("by_fleet", [True, False])
@pytest.mark.parametrize("features", [{}, {"windows": False}, {"vehicles": 3, "extra_vehicle_cost": 11}])
def test_chains_stay_feasible_and_their_running_cost_is_exact(by_fleet, features):
    problem = naive.random_problem(4, 12, **features)
    chains = walked(problem, [[node] for node in range(1, 13)], 12, by_fleet, 3000, 4)
    engine = chains._engine
    assert all(engine.plan_of(routes).feasible for routes in routes_in(chains._current))
    for routes, least in zip(routes_in(chains._best), int64_at(chains._best_cost.read(0), 0), strict=True):
        assert len(routes) < 12
        by_objective = engine.plan_of(routes).cost * engine.fixed.cost_scale
        assert least == (12 * len(routes) + min(map(len, routes)) if by_fleet else pytest.approx(by_objective))


def test_one_step_reaches_exactly_the_papers_neighbourhood():
    problem, start = Problem(capacity=1, coordinates=[(x, 0) for x in range(9)]), [[1, 2, 3, 4, 5], [6, 7, 8]]
    items = [[(node, None) for node in route] for route in start]
    expected = {naive.canonical(items)}
    for name in "relocate", "or-opt-2", "or-opt-3", "2-opt*", "swap", "swap-2-1", "swap-2-2":
        for routes in naive.neighbours(items, name, may_open=False):
            if not name.startswith("swap") or set(routes[0]) != set(items[0]):  # Swaps are between routes.
                expected.add(naive.canonical(routes))
    found = routes_in(walked(problem, start, 2, False, 1, 1e9, size=40_000)._current)
    distinct = {tuple(map(tuple, routes)) for routes in found}
    assert {naive.canonical([[(node, None) for node in route] for route in each]) for each in distinct} == expected


def test_the_odds_of_the_moves_between_routes_and_inside_one():
    problem = Problem(capacity=1, coordinates=[(x, 0) for x in range(12)])
    state = CheckedTable(walked(problem, [[1, 2, 3, 4, 5, 6], [7, 8, 9, 10, 11]], 2, False, 0, 0)._states.read())
    draws = np.random.default_rng(0).integers(-(1 << 31), 1 << 31, 20_000).tolist()

    def moves_of_customer_1(target):
        return [move_at(state, state[SLOT_OF_NODE, 1], state[SLOT_OF_NODE, target], bits) for bits in draws]

    def shares(sizes):
        return pytest.approx({size: count / len(draws) for size, count in Counter(sizes).items()}, abs=0.01)

    or_opt, tails = {(size, 0): 1 / 12 for size in (1, 2, 3)}, {(6, 4): 1 / 4}
    interchange, swap_or_shift = {(a, b): 1 / 16 for a in (1, 2) for b in (1, 2)}, {(1, 0): 1 / 8, (1, 1): 1 / 8}
    between = sum(map(Counter, (or_opt, tails, interchange, swap_or_shift)), Counter())
    assert shares((move.one.size, move.other.size) for move in moves_of_customer_1(7)) == dict(between)
    assert shares(move.one.size for move in moves_of_customer_1(6)) == {1: 17 / 24, 2: 5 / 24, 3: 2 / 24}


def test_a_cold_chain_only_descends_and_a_hot_one_climbs():
    problem, optimum = Problem(capacity=1, coordinates=[(x, 0) for x in range(7)]), [[1, 2, 3, 4, 5, 6]]
    cold, hot = (walked(problem, optimum, 1, False, 200, temperature) for temperature in (0, 50))
    assert {*map(cold._engine.cost_of, routes_in(cold._current))} == {12}
    assert max(map(hot._engine.cost_of, routes_in(hot._current))) > 12


def test_a_chain_takes_its_left_neighbours_best_if_that_beats_its_current_solution():
    """Equation 16, one chain after another, on costs from the checker."""
    chains = walked(naive.random_problem(4, 12), [[node] for node in range(1, 13)], 12, False, 300, 6, size=60)
    cost, current, best = chains._engine.cost_of, routes_in(chains._current), routes_in(chains._best)
    cases = set()
    for chain in range(1, 60):
        offer = best[chain - 1]
        cases.add((cost(offer) < cost(current[chain]), cost(offer) < cost(best[chain])))
        current[chain], best[chain] = min(current[chain], offer, key=cost), min(best[chain], offer, key=cost)
    assert cases == {(False, False), (True, False), (True, True)}
    chains.pass_on()
    assert (routes_in(chains._current), routes_in(chains._best)) == (current, best)


def test_the_master_hands_out_the_best_of_all():
    chains = walked(naive.random_problem(4, 12), [[node] for node in range(1, 13)], 12, False, 40, 1)
    costs = int64_at(chains._best_cost.read(0), 0)
    chains.pass_on()
    chains.distribute()
    assert chains.best_cost() == costs.min() < costs[-1]
    assert routes_in(chains._current) == [chains.best()] * 30


def test_a_budget_is_shared_among_the_temperatures():
    schedule = Schedule(first=1000, warm=100, frozen=1, begins=0.5, ends=1)
    deadlines = [schedule.deadline(temperature) for temperature in (1000, 100, 10, 1, 0)]
    assert deadlines == pytest.approx([0.5, 0.5 + HOT_SHARE / 2, 0.75 + HOT_SHARE / 4, 1, 1])
