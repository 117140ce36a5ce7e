import os

from click.testing import CliRunner

from routewarp import solve
from routewarp.bench.records import read_records
from routewarp.cli import main
from routewarp.cluster import grid
from routewarp.generate import generate


def dying_once(marker):
    def work(problem, case, cores, cancelled):
        if case == "fatal" or (case == "unlucky" and not os.path.exists(marker)):
            os.mkdir(f"{marker}-{os.getpid()}" if case == "fatal" else marker)
            os._exit(1)
        return problem.num_customers, cores

    return work


def test_a_dead_workers_run_goes_to_another_until_it_has_lost_too_many(empty, tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MOST_ATTEMPTS", 2)
    empty.add_workers(4)
    problem, outcomes, cases = generate("mixed", 5), [], ["unlucky", "fatal", "a", "b", "c"]
    work = dying_once(str(tmp_path / "died"))
    grid.spread(empty.address, work, cases, lambda _: problem, lambda *pair: outcomes.append(pair), print)
    assert sorted(outcomes) == sorted((case, None if case == "fatal" else (5, 1)) for case in cases)
    assert len(list(tmp_path.glob("died*"))) == 3


def test_the_command_records_what_one_machine_would(empty, tmp_path):
    empty.add_workers(2)
    path = tmp_path / "grid.yaml"
    path.write_text("instances: {generate: mixed, customers: [9, 12]}\nalgorithms: tabu\niterations: 5\nseeds: [1, 2]")
    arguments = ["bench", "run", str(path), "--out", str(tmp_path), "--scheduler", empty.address]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    records = read_records(tmp_path / "records.jsonl")
    found = sorted((each["case"]["customers"], each["case"]["seed"], each["result"]["routes"]) for each in records)
    assert found == [
        (size, seed, solve(generate("mixed", size), algorithm="tabu", iterations=5, seed=seed).plan.routes)
        for size in (9, 12)
        for seed in (1, 2)
    ]
