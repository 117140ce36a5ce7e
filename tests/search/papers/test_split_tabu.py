import numpy as np
import pytest

from routewarp import InputError, Problem, solve
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.kernels.language.interpreted import ONE_LANE, CheckedTable
from routewarp.kernels.language.tables import store_int64
from routewarp.model.batches import Batches
from routewarp.search.papers.split_tabu.driver import Settings, random_start, rules_of
from routewarp.search.papers.split_tabu.kernels import batch_moves, batch_tabu
from routewarp.search.papers.split_tabu.kernels.batch_moves import ONE, Candidate, Span
from routewarp.search.papers.split_tabu.searches import Searches
from tests import naive


def engine_of(problem):
    return Engine(problem, open_backend("cpu", 1))


def interpreted(problem):
    fixed = engine_of(problem).fixed
    return fixed.instance(CheckedTable(fixed.nodes[None]), CheckedTable(fixed.arcs))


def batched(batches, capacity=10, **changes):
    """From (customer, delivery, pickup). Where each customer's are given largest first, batch k is node k + 1."""
    customer, delivery, pickup = np.array(batches).T
    distances = 1 - np.eye(customer.max() + 1)
    arguments = {"distances": distances, "objective": "vehicles", "capacity": capacity} | changes
    return Problem(batches=Batches(customer, delivery[:, None], pickup[:, None]), **arguments)


def table_of(*routes, rows=4):
    cells = np.zeros((1, rows, 16), np.int32)
    for row, route in zip(cells[0], routes, strict=False):
        row[: len(route) + 1] = [len(route), *route]
    return CheckedTable(cells)


def route_in(table, row):
    return [table[row, position] for position in range(1, table[row, 0] + 1)]


@pytest.mark.parametrize(
    ("rule", "sizes"), [("20/10/5/1/x", [200, 200, 100, 50, 10, 6]), ("25/10/5/1/x", [250, 250, 50, 10, 6])]
)
def test_a_demand_of_566_splits_as_in_the_paper(rule, sizes):
    problem = Problem(capacity=1000, delivery=[0, 566], distances=[[0, 1], [1, 0]], split=rule)
    assert sorted(problem.batches.delivery[:, 0], reverse=True) == pytest.approx(sizes)


def test_batch_combination_moves_a_later_batch_behind_the_first():
    """Figure 4: a, i, b, c, j, d, where i and j are one customer's."""
    instance = interpreted(batched([(1, 1, 0), (1, 1, 0), (2, 1, 0), (3, 1, 0), (4, 1, 0), (5, 1, 0)]))
    i, j, a, b, c, d = range(1, 7)
    drafts = table_of([a, i, b, c, j, d])
    assert batch_moves.combine_batches(instance, drafts, 0, 1)
    assert route_in(drafts, 1) == [a, i, j, b, c, d]
    assert not batch_moves.combine_batches(instance, drafts, 1, 2)


@pytest.mark.parametrize(("pickup", "route"), [(1, [1, 2, 3]), (6, [1, 3, 2])])
def test_batches_are_combined_only_where_the_load_allows(pickup, route):
    problem = batched([(1, 1, 0), (1, 0, pickup), (2, 6, 0)])
    engine = engine_of(problem)
    first, later = (np.argsort(engine.fixed.batch_of_node[1:-1]) + 1).tolist()[:2]
    node = {1: first, 2: later, 3: 3}
    routes, drafts = table_of([first, 3], [later]), table_of()
    job = batch_tabu.BatchTabu(None, routes, None, table_of(), None, None, rules_of(engine, Settings(), 1, 2), 9, 1)
    move = Candidate(batch_moves.REASSIGNMENT, Span(1, 1, 2), Span(0, 3, 3))
    change = batch_tabu._draft(interpreted(problem), job, 0, move, drafts, 0)
    assert route_in(drafts, change.rows[1]) == [node[each] for each in route]
    assert (change.used, change.excess) == (-1, 0)


def test_an_item_is_any_run_of_a_stop_around_the_picked_batch():
    """Figure 5: t, i, j and k are one stop, and i is picked."""
    instance = interpreted(batched([*[(1, 1, 0)] * 4, (2, 1, 0), (3, 1, 0)]))
    t, i, j, k, a, b = range(1, 7)
    route = [a, t, i, j, k, b]

    def items(whole_stop_share):
        spans = (batch_moves.create_item(instance, table_of(route), 0, 3, key, whole_stop_share) for key in range(100))
        return {tuple(route[span.first - 1 : span.stop - 1]) for span in spans}

    assert items(0) == {(i,), (i, j), (i, j, k), (t, i), (t, i, j), (t, i, j, k)}
    assert items(ONE) == {(t, i, j, k)}


@pytest.mark.parametrize(
    ("kind", "one", "other", "expected"),
    [
        (batch_moves.INTRA_SWAP, Span(0, 1, 3), Span(0, 4, 5), [[4, 3, 1, 2, 5]]),
        (batch_moves.INTRA_REVERSE, Span(0, 2, 3), Span(0, 4, 5), [[1, 4, 3, 2, 5]]),
        (batch_moves.REASSIGNMENT, Span(0, 2, 4), Span(1, 2, 2), [[1, 4, 5], [6, 2, 3, 7, 8]]),
        (batch_moves.INTER_SWAP, Span(0, 2, 4), Span(1, 2, 3), [[1, 7, 4, 5], [6, 2, 3, 8]]),
        (batch_moves.TAIL_SWAP, Span(0, 3, 6), Span(1, 2, 4), [[1, 2, 7, 8], [6, 3, 4, 5]]),
    ],
)
def test_the_five_moves(kind, one, other, expected):
    routes, drafts = table_of([1, 2, 3, 4, 5], [6, 7, 8]), table_of()
    for route, spans in zip(expected, [(one, other), (other, one)], strict=False):
        batch_moves.draft_route(routes, kind, *spans, drafts, 0)
        assert route_in(drafts, 0) == route


def test_excess_counts_legs_between_stops():
    """The legs carry 12, 15 and 7 in a vehicle of 10. Inside the first stop the load is no leg's."""
    instance, routes = interpreted(batched([(1, 0, 7), (1, 4, 0), (2, 8, 0)])), table_of([1, 2, 3])
    assert batch_moves.route_excess(instance, routes, 0, ONE, 0) == 2 * ONE
    assert batch_moves.route_excess(instance, routes, 0, 0, 10 * ONE) == (2 + 5) * ONE


def test_the_penalty_halves_doubles_or_stays_inside_its_range():
    rules = rules_of(engine_of(batched([(1, 1, 0)])), Settings(), 1, 1)._replace(least_penalty=3, most_penalty=20)
    cases = [(8, 10), (8, 0), (8, 9), (4, 10), (16, 0)]
    assert [batch_tabu.adjust_penalty(rules, *case) for case in cases] == [4, 16, 8, 3, 20]


def test_a_move_is_tabu_only_in_its_own_list_and_for_its_tenure():
    problem = batched([(customer, 1, 0) for customer in (1, 2, 3)])
    rules, instance = rules_of(engine_of(problem), Settings(longest_tenure=5), 1, 1), interpreted(problem)
    status, routes, drafts = table_of(), table_of([1, 2, 3]), table_of()
    status[0, batch_tabu.USED] = 1
    job = batch_tabu.BatchTabu(status, routes, None, table_of(), table_of(rows=5), None, rules, 9, 1)
    swap = Candidate(batch_moves.INTRA_SWAP, Span(0, 1, 2), Span(0, 3, 4))
    batch_tabu._perform(instance, job, 0, swap, drafts, batch_tabu._draft(instance, job, 0, swap, drafts, 0))
    assert route_in(routes, 0) == [3, 2, 1]
    for step in range(1, 8):
        status[0, batch_tabu.STEP] = step
        assert batch_tabu._is_tabu(instance, job, 0, swap) == (step <= 5)
        assert not batch_tabu._is_tabu(instance, job, 0, swap._replace(kind=batch_moves.INTRA_REVERSE))


def search_of(problem, *routes):
    rules = rules_of(engine_of(problem), Settings(), 1, len(routes))
    tables = table_of(), table_of(*routes), table_of(), table_of(), table_of(rows=rules.longest_tenure), table_of()
    job = batch_tabu.BatchTabu(*tables, rules, 9, 1)
    job.status[0, batch_tabu.USED] = len(routes)
    return job


def test_a_route_that_loses_its_last_item_is_eliminated():
    problem = batched([(customer, 1, 0) for customer in range(1, 6)])
    job, instance = search_of(problem, [1], [2, 3], [4, 5]), interpreted(problem)
    move = Candidate(batch_moves.REASSIGNMENT, Span(0, 1, 2), Span(1, 2, 2))
    batch_tabu._perform(instance, job, 0, move, job.drafts, batch_tabu._draft(instance, job, 0, move, job.drafts, 0))
    assert job.status[0, batch_tabu.USED] == 2
    assert [route_in(job.routes, row) for row in range(3)] == [[4, 5], [2, 1, 3], []]
    assert batch_tabu._cost_and_excess(job, 0) == (7 * engine_of(problem).fixed.cost_scale, 0)


@pytest.mark.parametrize(("best", "load", "route"), [(4, 1, [2, 1]), (3, 1, [1, 2]), (4, 6, [1, 2])])
def test_a_tabu_move_is_made_only_to_a_feasible_new_best(best, load, route):
    """Turning the route round takes it from 27 to 3, and both moves that would do so are tabu."""
    distances = [[0, 9, 1], [1, 0, 9], [9, 1, 0]]
    problem = batched([(1, load, 0), (2, load, 0)], distances=distances, objective="distance", vehicles=1)
    job = search_of(problem, [1, 2])
    for entry, kind in enumerate([batch_moves.INTRA_SWAP, batch_moves.INTRA_REVERSE], 1):
        for column, value in enumerate([9, kind, 1, 2]):
            job.tabu[entry, column] = value
    store_int64(job.status, 0, batch_tabu.BEST_VALUE, round(best * engine_of(problem).fixed.cost_scale))
    batch_tabu.search_batches(ONE_LANE, interpreted(problem), job, 0)
    assert route_in(job.routes, 0) == route


def test_the_list_has_150_plus_2n_candidates_where_most_draws_give_no_move(monkeypatch):
    """With one route only two kinds of move exist, and a third of their draws pick one stop twice."""
    problem, draft, drafted = batched([(customer, 1, 0) for customer in (1, 2, 3)]), batch_tabu._draft, []

    def noting(instance, job, search, move, *arguments):
        drafted.append(move)
        return draft(instance, job, search, move, *arguments)

    monkeypatch.setattr(batch_tabu, "_draft", noting)
    batch_tabu.search_batches(ONE_LANE, interpreted(problem), search_of(problem, [1, 2, 3]), 0)
    *candidates, made = drafted
    assert len(candidates) == 150 + 2 * 3
    assert made in candidates
    assert len(set(candidates)) == 2 * 3


def test_a_random_start_is_feasible():
    engine = engine_of(naive.random_problem(1, 20, capacities=2, batches=True, windows=False))
    assert engine.plan_of(random_start(engine, np.random.default_rng(0))).feasible


def test_three_customers_share_two_full_vehicles():
    """The demands of the paper's Figure 2. One customer must be split, so that there are six legs."""
    problem = Problem(
        capacity=10,
        delivery=[0, 5, 7, 8],
        pickup=[0, 8, 4, 8],
        distances=1 - np.eye(4),
        split="20/10/5/1/x",
        objective="vehicles",
    )
    plan = solve(problem, algorithm="split-tabu").plan
    assert (plan.feasible, plan.vehicles, plan.cost) == (True, 2, 6)


def test_batches_that_do_not_pack_into_the_least_fleet_are_still_routed_well():
    """Five batches of 6 total three vehicles and need five. The small ones all fit beside their customers' own."""
    problem = batched([(customer, size, 0) for customer in range(1, 6) for size in (6, 0)])
    plan = solve(problem, algorithm="split-tabu", config={"patience": 300}).plan
    assert (plan.feasible, plan.vehicles, plan.cost) == (True, 5, 10)


@pytest.mark.parametrize("objective", ["vehicles", "distance", "travel-time", "cost"])
def test_it_improves_on_its_start_and_a_seed_names_one_plan(objective):
    problem = naive.random_problem(2, 12, batches=True, windows=False, objective=objective)
    start, one, other = (
        solve(problem, algorithm="split-tabu", iterations=iterations, population=3, threads=threads).plan
        for iterations, threads in ((0, 1), (400, 1), (400, 2))
    )
    assert start.feasible and one.feasible and one.rank < start.rank
    assert one.routes == other.routes


def test_it_keeps_a_hard_fleet_limit_that_costs_distance():
    far = 9 - 9 * np.eye(4)
    far[0, 1:] = far[1:, 0] = 1
    batches = [(customer, 3, 0) for customer in (1, 2, 3)]
    for vehicles, cost in (None, 6), (2, 13), (1, 20):
        problem = batched(batches, distances=far, objective="distance", vehicles=vehicles)
        plan = solve(problem, algorithm="split-tabu", iterations=100).plan
        assert (plan.feasible, plan.cost) == (True, cost)


def test_only_the_first_search_begins_at_the_given_start(monkeypatch):
    begin, starts = Searches.__init__, []

    def noting(searches, engine, routes, *arguments):
        starts.extend(routes)
        begin(searches, engine, routes, *arguments)

    monkeypatch.setattr(Searches, "__init__", noting)
    problem, given = batched([(customer, 3, 0) for customer in range(1, 7)]), [[node] for node in range(1, 7)]
    solve(
        problem, algorithm="split-tabu", start=given, iterations=200, config={"patience": 1, "patience_per_customer": 1}
    )
    first, *later = starts
    assert sorted(first) == given
    assert {len(start) for start in later} == {2}  # A random start fills each vehicle in turn.
    assert len(set(map(str, later))) > 1


def test_one_batch():
    assert solve(batched([(1, 3, 2)]), algorithm="split-tabu", config={"patience": 5}).plan.routes == [[1]]


@pytest.mark.parametrize(("features", "name"), [({}, "time windows"), ({"windows": False, "reloads": True}, "reloads")])
def test_it_refuses_by_name(features, name):
    with pytest.raises(InputError, match=name):
        solve(naive.random_problem(0, **features), algorithm="split-tabu")
