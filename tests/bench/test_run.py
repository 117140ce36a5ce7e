"""`bench run`, from the command to the records."""

import json

import pytest
from click.testing import CliRunner

from routewarp import Plan, solve
from routewarp.bench import runner
from routewarp.bench.records import open_journal, read_records
from routewarp.cli import main
from routewarp.generate import generate

GRID = "instances: {generate: mixed, customers: 12}\nalgorithms: tabu\nbackends: cpu\niterations: 5\nseeds: [1, 2, 3]\n"


@pytest.fixture
def records(tmp_path):
    return tmp_path / "out" / "records.jsonl"


@pytest.fixture
def run(tmp_path, records, monkeypatch):
    monkeypatch.setattr("routewarp.bench.plots.plots", lambda *_: ())

    def run(*options, grid=GRID):
        (tmp_path / "grid.yaml").write_text(grid)
        arguments = ["bench", "run", str(tmp_path / "grid.yaml"), "--out", str(records.parent), *options]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    return run


def seeds(records):
    return [json.loads(line)["case"]["seed"] for line in records.read_text().splitlines()]


def breaking_at(seed, error):
    def broken(problem, **arguments):
        if arguments["seed"] == seed:
            raise error
        return solve(problem, **arguments)

    return broken


def test_a_record_has_the_plan_that_solve_gives(run, records):
    assert run().exit_code == 0
    problem, record = generate("mixed", 12), read_records(records)[1]
    plan = solve(problem, algorithm="tabu", iterations=5, seed=2, backend="cpu").plan
    assert record["result"]["routes"] == plan.routes
    assert record["result"]["cost"] == Plan(problem, record["result"]["routes"]).cost
    assert record["result"]["history"][-1][1:] == [pytest.approx(plan.cost), plan.vehicles]
    assert {"python", "routewarp", "numba"} <= set(record["machine"]["versions"])


@pytest.mark.parametrize("lost", [0, 1, 2, 100, 10**6])
def test_each_run_is_recorded_once_wherever_the_file_was_cut(run, records, lost):
    run()
    whole = records.read_bytes()
    records.write_bytes(whole[: max(len(whole) - lost, 0)])
    assert run().exit_code == 0
    assert seeds(records) == [1, 2, 3]
    assert (records.read_bytes() == whole) == (lost < 2)  # Without only its line end, a record is still whole.


def test_a_grid_can_grow(run, records):
    run()
    before = records.read_bytes()
    run(grid=GRID.replace("[1, 2, 3]", "[4, 1, 2, 3]"))
    assert records.read_bytes().startswith(before)
    assert seeds(records) == [1, 2, 3, 4]


def test_ctrl_c_records_no_half_run(run, records, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(runner, "solve", breaking_at(2, KeyboardInterrupt))
        assert (run().exit_code, seeds(records)) == (130, [1])
    assert (run().exit_code, seeds(records)) == (0, [1, 2, 3])


def test_a_failed_run_is_recorded_and_retried_only_when_asked(run, records, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(runner, "solve", breaking_at(2, MemoryError("no room")))
        assert run().exit_code == 1
    again = run()
    assert (again.exit_code, "MemoryError: no room" in again.stdout) == (1, True)
    assert [record["error"] for record in read_records(records)] == [None, "MemoryError: no room", None]
    assert (run("--retry-failed").exit_code, seeds(records)) == (0, [1, 3, 2])
    assert not records.with_name("failures.csv").exists()


def test_a_folder_in_use_is_refused(run, records):
    with open_journal(records.parent):
        result = run()
    assert (result.exit_code, "another `bench run`" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "message"), [("{", "", "line 1: is not a record"), ('"version": 1', '"version": 2', "newer")]
)
def test_records_that_cannot_be_read_are_left_alone(run, records, old, new, message):
    run()
    records.write_text(damaged := records.read_text().replace(old, new, 1))
    result = run()
    assert (result.exit_code, message in result.stderr, records.read_text()) == (2, True, damaged)
