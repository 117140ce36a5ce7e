from itertools import combinations, groupby, pairwise, permutations

import numpy as np
import pytest

from routewarp import InputError, Plan, Problem, solve
from routewarp.engine.devices import open_backend
from routewarp.engine.engine import Engine
from routewarp.engine.workspace import Workspace
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.search.papers.vns_bsts import Settings
from routewarp.search.papers.vns_bsts.between_routes import MOVES, RoutePairs, search_between_routes
from routewarp.search.papers.vns_bsts.diversification import surcharge
from routewarp.search.papers.vns_bsts.first_stage import FirstStage
from routewarp.search.papers.vns_bsts.kernels import route_steps
from routewarp.search.papers.vns_bsts.kernels.geni import geni
from routewarp.search.papers.vns_bsts.kernels.lexicographic import Score, precedes
from routewarp.search.papers.vns_bsts.kernels.tabu_step import tabu_step
from routewarp.search.papers.vns_bsts.kernels.three_opt import three_opt
from routewarp.search.papers.vns_bsts.push_forward import best_places, push_forward
from routewarp.search.papers.vns_bsts.within_routes import SingleRoutes
from routewarp.search.run import Budget, Run
from tests import naive

QUICK = {"rounds": 2, "vns_patience": 20, "tabu_patience": 20}


def run_of(problem):
    return Run(Engine(problem, open_backend("cpu", 1)), "vns-bsts", Budget(), 1, None, None, None, lambda _: None)


def on_a_line(places, **changes):
    """The depot is at 0. Windows are wide unless given."""
    arguments = {"capacity": 10, "windows": [[0, 1000]] * (len(places) + 1), "objective": "vehicles"} | changes
    return Problem(distances=np.abs(np.subtract.outer([0, *places], [0, *places])), **arguments)


def one_route(seed, customers=7):
    """Asymmetric. The route in the order of the customers' numbers is feasible, and windows bar some others."""
    problem = naive.random_problem(seed, customers, capacity=1000, windows=False, objective="distance")
    wide = problem.replace(windows=[[0, 1000]] * (customers + 1))
    route = list(range(1, customers + 1))
    starts = np.array([stop.start for stop in Plan(wide, [route]).schedule[0][1:-1]])
    return wide.replace(windows=np.vstack([[0, 1000], np.c_[0 * starts, starts + 45]])), route


def cheapest(problem, routes):
    return min(plan.cost for route in routes if (plan := Plan(problem, [route])).feasible)


def test_each_level_of_the_order_outranks_the_later_ones():
    """The rules of the paper's Table 1, for twelve customers."""
    ranked = [
        Score(2, 6, -72, 90),  # 6 + 6: fewer routes, though worse on all else.
        Score(3, 1, -62, 80),  # 1 + 5 + 6: a smaller smallest route.
        Score(3, 2, -72, 70),  # 2 + 2 + 8: less even.
        Score(3, 2, -54, 10),  # 2 + 5 + 5: nearer to being emptied.
        Score(3, 2, -54, 20),
    ]
    for better, worse in combinations(ranked, 2):
        assert precedes(better, worse) and not precedes(worse, better)
    assert not precedes(ranked[0], ranked[0])


def test_the_evaluation_of_a_worked_example():
    """Before or after customer 1, customer 3 makes the route late: by 6 or by 4. The load is then 2 over."""
    windows = [[0, 1000], [10, 10], [20, 100], [11, 11]]
    problem = on_a_line([10, 20, 5], delivery=[0, 4, 4, 4], windows=windows)
    run = run_of(problem)
    [score] = FirstStage(run, Workspace.of(run.engine, [[[1, 2], [3]]], 2)).search(patience=0)
    assert score[:3] == (2, 1, -(2**2 + 1**2))
    assert score.violation / run.engine.fixed.cost_scale == pytest.approx(4 + 2)


def test_the_first_stage_empties_a_route_that_relocation_alone_cannot():
    """Loads of 6 + 3, 5 + 2 and 4 fit two vehicles of 10 only as 6 + 4 and 5 + 3 + 2."""
    run = run_of(on_a_line([1, 2, 3, 4, 5], delivery=[0, 6, 3, 5, 2, 4]))
    workspace = Workspace.of(run.engine, [[[1, 2], [3, 4], [5]]], 3)
    stage = FirstStage(run, workspace)
    assert stage.search(patience=0)[0].routes == 3
    assert stage.search(patience=500)[0].routes == 2
    assert sorted(sorted(route) for route in workspace.routes(0) if route) == [[1, 5], [2, 3, 4]]


@pytest.mark.parametrize("seed", range(3))
def test_shaking_keeps_every_solution_feasible(seed):
    run = run_of(naive.random_problem(seed, 20))
    start = push_forward(run, 1)
    workspace = Workspace.of(run.engine, [start.routes] * 4, len(start.routes))
    for member, score in enumerate(FirstStage(run, workspace).search(patience=300)):
        plan = run.engine.plan_of(workspace.routes(member))
        sizes = [len(route) for route in plan.routes]
        assert plan.feasible and score[:3] == (len(sizes), min(sizes), -sum(np.square(sizes)))


def test_intensification_is_kept_only_where_it_empties_a_route():
    run = run_of(on_a_line([1, 2, 3, 4, 5], delivery=[0, 2, 2, 2, 1, 5]))
    members = [[[1, 2, 3], [4, 5], []], [[1, 2, 3], [4], [5]]]
    workspace = Workspace.of(run.engine, members, 3)
    FirstStage(run, workspace).empty_smallest(np.array([2, 3]))
    assert workspace.routes(0) == members[0]
    assert sum(map(bool, workspace.routes(1))) == 2


def test_push_forward_fills_one_route_at_a_time_from_the_farthest_customer():
    routes = push_forward(run_of(on_a_line([-3, 9, 4, -8], delivery=[0, 5, 5, 5, 5])), 1).routes
    assert [sorted(route) for route in routes] == [[2, 3], [1, 4]]


@pytest.mark.parametrize(("push_weight", "first_route"), [(0, [1, 2]), (1, [1, 3])])
def test_the_start_prefers_a_short_detour_to_a_long_wait(push_weight, first_route):
    """Only one more fits beside customer 1.

    Customer 2 is on the way, but opens late and delays the next stop by 35 or more.
    Customer 3 is a detour of 4, and delays it by as much.
    """
    windows = [[0, 1000], [0, 60], [50, 50], [0, 1000]]
    problem = on_a_line([10, 5, -2], delivery=[0, 5, 5, 5], windows=windows)
    routes = push_forward(run_of(problem), push_weight).routes
    assert first_route in map(sorted, routes)


@pytest.mark.parametrize("seed", range(3))
def test_a_place_costs_its_detour_plus_its_weighted_push(seed):
    """Solomon's c11 and c12, from the checker's costs and a plain timetable."""
    problem, everyone = one_route(seed)
    run, route, waiting = run_of(problem), everyone[::2], everyone[1::2]
    values, cuts = best_places(Workspace(run.engine, 1, 1), route, np.array(waiting), 0.5)

    def timetable(stops):
        clock, starts = 0, {}
        for here, there in pairwise([0, *stops, 0]):
            clock = starts[there] = max(clock + problem.duration(here, there), problem.windows[there, 0])
            clock += problem.service[there]
        return starts

    for customer, value, cut in zip(waiting, values, cuts, strict=True):
        prices = {}
        for at, follower in enumerate([*route, 0]):
            longer = [*route[:at], customer, *route[at:]]
            before, after = (Plan(problem, [each], unserved=everyone) for each in (route, longer))
            if after.feasible:
                push = max(timetable(longer)[follower] - timetable(route)[follower], 0)
                prices[at] = after.cost - before.cost + 0.5 * push
        assert value < NO_MOVE
        assert value / run.engine.fixed.cost_scale == pytest.approx(min(prices.values())) == prices[cut]


def test_tabu_search_between_routes_goes_beyond_a_local_optimum():
    problem = naive.random_problem(5, 25, objective="distance")
    run = run_of(problem)
    population = run.evaluator.pack([push_forward(run, 1).routes])
    run.evaluator.descend(population, moves=("relocate", "or-opt-2", "swap", "exchange", "2-opt*", "2-opt"))
    local = population.plan(0)
    workspace = RoutePairs.of(run.engine, [local.routes], local.vehicles + 1)
    [routes] = search_between_routes(run, Settings(), workspace, FirstStage(run, workspace))
    assert Plan(problem, routes).feasible and Plan(problem, routes).cost < local.cost


def test_the_first_tabu_search_leaves_the_moves_inside_a_route_to_the_second():
    """Putting 1, 2, 3 in order would save 2. Customer 4 fills a vehicle, so no move between routes gains anything."""
    run, routes = run_of(on_a_line([1, 2, 3, -5], delivery=[0, 1, 1, 1, 10])), [[2, 1, 3], [4]]
    workspace = RoutePairs.of(run.engine, [routes] * 2, 2)
    assert search_between_routes(run, Settings(), workspace, FirstStage(run, workspace)) == [routes] * 2
    assert Workspace.of(run.engine, [routes], 2).improve(MOVES)
    within = SingleRoutes(run, Settings(), routes)
    within.tabu_search()
    assert Plan(run.problem, within.routes()).cost == 6 + 10


def three_opt_neighbours(route):
    for i, j, k in combinations(range(len(route) + 1), 3):
        for first, second in permutations([route[i:j], route[j:k]]):
            for one, other in (1, 1), (1, -1), (-1, 1), (-1, -1):
                yield route[:i] + first[::one] + second[::other] + route[k:]


@pytest.mark.parametrize("seed", range(3))
def test_a_step_of_three_opt_is_the_best_feasible_one(seed):
    problem, route = one_route(seed)
    routes = SingleRoutes(run_of(problem), Settings(), [route])
    routes._step(three_opt, np.array([True]), 0)
    assert Plan(problem, routes.routes()).cost == cheapest(problem, three_opt_neighbours(route))


def triples(route):
    return {(*one, other[1]) for one, other in pairwise(pairwise([0, *route, 0]))}


@pytest.mark.parametrize("seed", range(3))
def test_the_second_tabu_list_bars_the_triples_that_a_move_broke(seed):
    problem, route = one_route(seed)
    routes, going = SingleRoutes(run_of(problem), Settings(), [route]), np.array([True])
    routes._status[:, route_steps.TENURE], routes._status[:, route_steps.ASPIRATION] = 6, -(1 << 30)
    items = [[(customer, None) for customer in route]]
    names = "relocate", "or-opt-2", "swap", "swap-2-1", "swap-2-2"
    neighbours = [[item[0] for item in one] for name in names for [one] in naive.neighbours(items, name, False)]
    visited = [route]
    for step in range(6):
        routes._step(tabu_step, going, step)
        visited += routes.routes()
    assert Plan(problem, [visited[1]]).cost == cheapest(problem, neighbours)
    assert all(Plan(problem, [each]).feasible for each in visited)
    assert len(set(map(tuple, visited))) == len(visited)
    first_broken = tuple(routes._broken_triples.read((0, slice(None), 0)))
    assert first_broken in triples(route) - triples(visited[1])


def test_the_surcharge_of_equation_11():
    """Alpha is up to 0.1, f is 600, and this is iteration 20."""
    rng = np.random.default_rng(0)
    drawn = [surcharge(0.1, 600, 20, rng) for _ in range(1000)]
    assert (min(drawn), np.mean(drawn), max(drawn)) == pytest.approx((0, 1.5, 3), abs=0.1)


@pytest.mark.parametrize(
    ("first_arc", "step", "aspiration", "price", "expected"),
    [
        (11, 1, 0, 0, [1, 2, 4, 3]),  # It is tabu.
        (8, 1, -2, 0, [1, 2, 4, 3]),  # It gains 2, which only equals the best,
        (8, 1, -1, 0, [2, 1, 3, 4]),  # or beats it.
        (11, 2, 0, 1, [2, 1, 3, 4]),  # The bar has lifted: 1 + 1 is below 3,
        (11, 2, 0, 3, [1, 2, 4, 3]),  # and 1 + 3 is not.
        (8, 2, 0, 9, [2, 1, 3, 4]),  # A gain pays nothing.
    ],
)
def test_aspiration_and_diversification_within_a_route(first_arc, step, aspiration, price, expected):
    """Swapping 3 and 4 adds 3. Swapping 1 and 2 adds `first_arc` - 10, and remakes a triple that step 0 broke."""
    distances = np.full((5, 5), 100)
    for route in [1, 2, 3, 4], [2, 1, 3, 4], [1, 2, 4, 3]:
        distances[[0, *route], [*route, 0]] = 10
    distances[0, 2], distances[2, 4] = first_arc, 13
    run = run_of(Problem(capacity=1, distances=distances, windows=[[0, 1000]] * 5))
    routes, scale = SingleRoutes(run, Settings(), [[1, 2, 3, 4]]), run.engine.fixed.cost_scale
    routes._broken_triples.write((0, slice(None), 0), [0, 2, 1])
    columns = [route_steps.TENURE, route_steps.ASPIRATION, route_steps.SURCHARGE]
    routes._status[0, columns] = 1, aspiration * scale, price * scale
    routes._step(tabu_step, np.array([True]), step)
    assert routes.routes() == [expected]


def test_a_geni_insertion_of_type_one():
    """Customer 1 goes between i = 2 and j = 4, with k = 6: 2, 1, then 4 back to 3, then 6 back to 5, then 7."""
    before, after = [1, 2, 3, 4, 5, 6, 7], [2, 1, 4, 3, 6, 5, 7]
    distances = np.full((8, 8), 10)
    for origin, target in pairwise([0, *after, 0]):
        distances[origin, target] = distances[target, origin] = 1
    run = run_of(Problem(capacity=1, distances=distances, windows=[[0, 1000]] * 8))
    routes = SingleRoutes(run, Settings(), [before])
    [change] = routes._step(geni, np.array([True]), 0)
    assert routes.routes() == [after]
    assert change / run.engine.fixed.cost_scale == 8 - (4 * 1 + 4 * 10)


def test_geni_ends_each_tabu_search(monkeypatch):
    """Line 14 of Algorithm 2, which both searches follow."""
    launch, names = Engine.launch, []

    def noting(engine, program, *arguments):
        names.append(program.__name__)
        launch(engine, program, *arguments)

    monkeypatch.setattr(Engine, "launch", noting)
    solve(naive.random_problem(3, 20), algorithm="vns-bsts", config=QUICK | {"rounds": 1})
    steps = [name for name in names if name in ("select_moves", "tabu_step", "three_opt", "geni")]
    assert [name for name, _ in groupby(steps)] == [
        *("select_moves", "three_opt", "geni"),
        *("tabu_step", "three_opt", "geni"),
    ]


@pytest.mark.parametrize("objective", ["vehicles", "distance", "travel-time", "cost"])
def test_it_improves_on_its_start_and_a_seed_names_one_plan(objective):
    problem = naive.random_problem(3, 20, objective=objective)
    one, other = (solve(problem, algorithm="vns-bsts", config=QUICK, threads=threads).plan for threads in (1, 2))
    assert one.feasible and one.rank < Plan(problem, push_forward(run_of(problem), 1).routes).rank
    assert one.routes == other.routes


def test_it_comes_down_to_a_hard_fleet_limit():
    loads, windows = [0, 6, 5, 2, 4, 3], [[0, 25]] * 6
    problem = on_a_line([1, 2, 3, 4, 5], delivery=loads, windows=windows, objective="distance", vehicles=2)
    assert len(push_forward(run_of(problem.replace(vehicles=None)), 1).routes) == 3
    assert solve(problem, algorithm="vns-bsts", config=QUICK).plan.feasible


@pytest.mark.parametrize("limit", [{}, {"iterations": 0}, {"iterations": 5}])
def test_one_customer(limit):
    assert solve(on_a_line([4]), algorithm="vns-bsts", config=QUICK, **limit).plan.routes == [[1]]


@pytest.mark.parametrize(("feature", "name"), [("reloads", "reloads"), ("batches", "split batches")])
def test_it_refuses_by_name(feature, name):
    with pytest.raises(InputError, match=name):
        solve(naive.random_problem(0, **{feature: True}), algorithm="vns-bsts")


def test_a_tabu_memory_that_cannot_fit_is_refused_before_the_first_stage(monkeypatch):
    monkeypatch.setattr("routewarp.evaluator.tabu_memory.bytes_of", lambda _: 1 << 50)
    monkeypatch.setattr(FirstStage, "search", lambda *_: pytest.fail("the first stage began"))
    with pytest.raises(InputError, match="The tabu memory of 8 solutions"):
        solve(on_a_line([4, 5]), algorithm="vns-bsts")
