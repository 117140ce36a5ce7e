import json
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest
from click.testing import CliRunner

from routewarp import Evaluator, InputError
from routewarp.bench.counting import distinct_moves, moves_of
from routewarp.bench.throughput import KINDS, Throughput, timed_sweep
from routewarp.cli import main
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.engine import Engine
from routewarp.generate import generate
from routewarp.kernels.formulas.limits import PADDING
from tests import naive

NAMES = ("relocate", "swap", "2-opt*")


def routes_of(lengths):
    return [list(range(first, end)) for first, end in pairwise(np.cumsum([1, *lengths]).tolist())]


def unordered(routes):
    return frozenset(tuple(route) for route in routes if route)


@pytest.mark.parametrize("lengths", [[6], [1, 1, 2, 2, 3], [5, 1, 4], [4, 4, 2]])
def test_the_count_is_that_of_the_different_solutions_in_the_tables(lengths):
    routes = routes_of(lengths)
    evaluator = Evaluator(naive.random_problem(0, sum(lengths)), "cpu")
    population = evaluator.pack([routes], vehicles=len(routes) + 1)
    reached = {
        unordered(population.neighbour(0, name, i, j))
        for name in NAMES
        for i, j in np.argwhere(evaluator.evaluate(population, name).valid[0]).tolist()
    }
    assert distinct_moves(lengths) == len(reached - {unordered(routes)})


def test_the_count_is_a_brute_force_count_for_all_short_routes():
    for lengths in (each for size in (1, 2, 3) for each in combinations_with_replacement(range(1, 6), size)):
        routes = routes_of(lengths)
        reached = {unordered(after) for name in NAMES for after in naive.neighbours(routes, name)}
        assert distinct_moves(lengths) == len(reached - {unordered(routes)}), lengths


def test_reloads_and_the_order_inside_a_stop_are_not_counted():
    engine = Engine(naive.random_problem(0, customers=1, reloads=True, batches=True), CpuBackend(1))
    assert engine.count == 5
    # Three batches in a row have five other orders, and two have one.
    assert moves_of(engine, [[1, 2, 3, engine.reload, 4, 5], []]) == distinct_moves([5]) - 5 - 1


@pytest.fixture(scope="module")
def meter():
    return Throughput(generate("mixed", 40), CpuBackend(1))


def test_solutions_differ_and_each_has_every_customer_and_a_spare_route(meter):
    workspace, moves = meter.pack(300)
    solutions = [workspace.routes(solution) for solution in range(300)]
    assert len(set(map(unordered, solutions))) == 300
    for routes, row in zip(solutions, workspace.rows.read(0), strict=True):
        assert [] in routes
        assert sorted(row[(row != 0) & (row != PADDING)]) == list(range(1, 41))
    assert moves == sum(distinct_moves([len(route) for route in routes if route]) for routes in solutions)


def test_a_timed_sweep_uses_nothing_that_was_cached(meter):
    workspace, _ = meter.pack(3)
    before = workspace.choose(KINDS)
    workspace.rows.write(0, workspace.rows.read(0)[::-1])  # Behind the workspace's back.
    assert (before != before[::-1]).any()
    assert (timed_sweep(workspace)[0] == before[::-1]).all()


def test_memory_grows_with_the_population_until_it_goes_in_chunks(meter):
    small, large = meter.measure(100, 0), meter.measure(400, 0)
    assert 3 < large["memory_bytes"] / small["memory_bytes"] <= 4
    limit = small["memory_bytes"]
    chunked = Throughput(generate("mixed", 40), CpuBackend(1), memory_limit=limit).measure(400, 0)
    assert large["chunks"] == 1 < chunked["chunks"]
    assert chunked["memory_bytes"] < 1.1 * limit
    assert chunked["moves"] == large["moves"]


def test_one_customer_is_refused():
    with pytest.raises(InputError, match="two customers"):
        Throughput(generate("mixed", 1), CpuBackend(1))


def bench(*arguments):
    return CliRunner().invoke(main, ["bench", "throughput", "instances/random-25.txt", "--seconds", "0", *arguments])


def test_the_command_prints_one_object_for_each_size():
    lines = [json.loads(line) for line in bench("--population", "1, 4", "--json").stdout.splitlines()]
    assert [line["population"] for line in lines] == [1, 4]
    for line in lines:
        assert 25**2 < line["moves"] < 3 * 25**2
        assert 0 < line["slowest"] <= line["moves_per_second"] <= line["fastest"]
        assert list(line["seconds"]) == ["summaries", "sweep", "reduction", "transfer"]
    assert bench("--population", "7").stdout.splitlines()[-1].split()[0] == "7"


@pytest.mark.parametrize("sizes", ["0", "1,,2", "many", str(10**12)])
def test_a_bad_size_is_refused(sizes):
    result = bench("--population", sizes)
    assert result.exit_code == 2
    assert "population" in result.stderr
