"""The command's own logic, around a stand-in for the search."""

import shutil
import signal
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import routewarp
from routewarp import report
from routewarp.cli import main
from routewarp.formats import read, read_history, read_plan
from routewarp.model.errors import InputError
from routewarp.model.plan import Plan
from routewarp.model.result import Improvement, Progress, Result
from tests.formats.shops import SAMPLES

SHOPS = SAMPLES / "wang-chen.txt"
BEST, WORSE, OVERLOADED = [[1, 2, 3], [4]], [[1, 2], [3], [4]], [[1, 2, 3, 4]]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs `routewarp solve` in an empty folder, with the given function as the search."""
    monkeypatch.chdir(tmp_path)

    def run(search, *arguments, instance=SHOPS):
        solver = SimpleNamespace(solve=search)
        monkeypatch.setitem(sys.modules, "routewarp.solver", solver)
        monkeypatch.setattr(routewarp, "solver", solver, raising=False)
        return CliRunner().invoke(main, ["solve", str(instance), *map(str, arguments)], catch_exceptions=False)

    return run


def finds(routes, **fields):
    return lambda problem, **_: Result(Plan(problem, routes), [Improvement(1, 31, 2)], 2, 9, "tabu", "cpu", **fields)


def never(problem, **_):
    pytest.fail("the search must not start")


def at(seconds, problem, routes):
    plan = Plan(problem, routes)
    return Progress(seconds, 1, "search", plan.cost, plan.vehicles, plan.feasible, plan)


def stored(path):
    return read_plan(path, read(SHOPS)).routes


def test_every_output_is_written(run):
    result = run(finds(BEST, bound=27.9), "--out", "plan.sol", "--out", "plan.json")
    assert (result.exit_code, stored("plan.sol"), stored("plan.json")) == (0, BEST, BEST)
    assert read_history("plan.json") == [(1, 31, 2)]
    assert "objective vehicles, rounding none" in result.stdout
    assert "lower bound 27.90, gap 10.00%" in result.stdout


def test_with_no_output_the_routes_are_printed(run):
    assert run(finds(BEST)).stdout.endswith("Route #1: 1 2 3\nRoute #2: 4\nCost: 31\n")


def test_options_reach_the_solver(run):
    seen = {}

    def search(problem, progress, log, start, **settings):
        seen.update(settings, start=start.routes, objective=problem.objective)
        return finds(BEST)(problem)

    options = "--time-limit 1.5 --iterations 3 --seed 4 --algorithm tabu --config c.yaml --population 5 --threads 2"
    run(
        search,
        *options.split(),
        "--backend",
        "cpu",
        "--allow-unserved",
        "--objective",
        "cost",
        "--start",
        SAMPLES / "plan.sol",
    )
    assert seen == {
        "time_limit": 1.5,
        "iterations": 3,
        "seed": 4,
        "algorithm": "tabu",
        "config": Path("c.yaml"),
        "population": 5,
        "threads": 2,
        "backend": "cpu",
        "allow_unserved": True,
        "objective": "cost",
        "start": BEST,
    }


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--out", "missing/plan.sol", "does not exist"),
        ("--out", "plan.pdf", ".sol"),
        ("--checkpoint", "missing/plan.sol", "does not exist"),
        ("--checkpoint", "plan.png", "must end in .sol or .json"),
        ("--start", "absent.sol", "absent.sol: cannot be read"),
        ("--time-limit", "nan", "finite"),
        ("--time-limit", "-1", "--time-limit"),
        ("--threads", "0", "--threads"),
    ],
)
def test_bad_usage_is_found_before_the_search(run, option, value, message):
    result = run(never, option, value)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_order_sheet_is_never_an_output(run):
    shutil.copytree(Path(__file__).parents[2] / "instances" / "skip-truck", "day")
    result = run(never, "--out", "day/orders.csv", instance="day/problem.yaml")
    assert (result.exit_code, "is an input" in result.stderr) == (2, True)
    Path("orders.csv").write_text("an earlier plan")
    run(finds([[1]]), "--out", "orders.csv", instance="day/problem.yaml")
    assert "W001" in Path("orders.csv").read_text()


@pytest.mark.parametrize(
    ("error", "status"), [(InputError("no GPU"), 2), (MemoryError(), 2), (KeyboardInterrupt(), 130)]
)
def test_a_search_that_gives_no_plan_leaves_the_old_file(run, error, status):
    def search(problem, **_):
        raise error

    Path("plan.sol").write_text("old")
    assert (run(search, "--out", "plan.sol").exit_code, Path("plan.sol").read_text()) == (status, "old")


def test_no_feasible_plan_exits_1_with_violations_and_advice(run):
    result = run(finds(OVERLOADED), "--out", "plan.sol")
    assert (result.exit_code, stored("plan.sol")) == (1, OVERLOADED)
    assert "load is 30.5 on leaving the depot" in result.stdout
    assert "--allow-unserved" in result.stderr
    assert "--allow-unserved" not in run(finds(OVERLOADED), instance=SAMPLES / "lkh.vrpspdtw").stderr  # no fleet limit


def escapes(problem, progress, **_):
    progress(at(1, problem, BEST))
    raise KeyboardInterrupt


@pytest.mark.parametrize("search", [finds(BEST, interrupted=True), escapes])
def test_ctrl_c_exits_130_with_the_best_plan_written(run, search):
    assert (run(search, "--out", "plan.sol").exit_code, stored("plan.sol")) == (130, BEST)


def test_ctrl_c_while_writing_does_not_cost_the_plan(run, monkeypatch):
    write = report.write
    monkeypatch.setattr(report, "write", lambda *given, **_: (signal.raise_signal(signal.SIGINT), write(*given)))
    run(finds(BEST), "--out", "plan.sol")
    assert stored("plan.sol") == BEST


def loses_folder(problem, progress, **_):
    Path("gone").rmdir()
    progress(at(0, problem, WORSE))
    return finds(BEST)(problem)


@pytest.mark.parametrize("option", ["--out", "--checkpoint"])
def test_one_failed_file_does_not_stop_the_search_or_the_others(run, option):
    Path("gone").mkdir()
    assert run(loses_folder, option, "gone/plan.sol", "--out", "plan.json").exit_code == 2
    assert stored("plan.json") == BEST


def test_a_plan_that_cannot_be_written_is_kept_elsewhere_or_printed(run, tmp_path, monkeypatch):
    Path("gone").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = run(loses_folder, "--out", "gone/plan.sol")
    (kept,) = tmp_path.glob("*.json")
    assert (str(kept) in result.stderr, stored(kept)) == (True, BEST)

    Path("gone").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    assert "Route #1: 1 2 3\n" in run(loses_folder, "--out", "gone/plan.sol").stdout


def test_a_checkpoint_lags_by_at_most_its_interval_and_never_gets_worse(run):
    held = []

    def search(problem, progress, **_):
        for seconds, routes in ((0, OVERLOADED), (4, WORSE), (5, WORSE), (11, OVERLOADED)):
            progress(at(seconds, problem, routes))
            held.append(stored("best.json"))
        return finds(BEST)(problem)

    run(search, "--checkpoint", "best.json", "--checkpoint-interval", 5)
    assert [*held, stored("best.json")] == [OVERLOADED, OVERLOADED, WORSE, WORSE, BEST]


def test_a_log_gets_few_plain_lines_on_standard_error(run):
    def search(problem, progress, log, **_):
        log("Compiling")
        for tenths in range(100):
            progress(at(tenths / 10, problem, BEST if tenths > 4 else WORSE))
        return finds(BEST)(problem)

    assert run(search).stderr.splitlines() == [
        "Compiling",
        "   0.0 s  cost 51.00  vehicles 3  search, iteration 1",
        "   1.0 s  cost 31.00  vehicles 2  search, iteration 1",
    ]
