import signal
import socket

import pytest
from click.testing import CliRunner

from routewarp import InputError, Plan, read, read_plan
from routewarp.cli import main
from routewarp.cluster import connection, islands, remote
from routewarp.cluster.islands import solve_on_cluster
from tests.cluster.loopback import until

INSTANCE = "instances/mixed-100.txt"
PROBLEM = read(INSTANCE)
TABU = {"algorithm": "tabu", "backend": "cpu", "population": 1}
ENDLESS = 10**9


def once_there_is_a_plan(action):
    done = []

    def progress(state):
        if state.plan and not done:
            done.append(state.plan)
            action()

    return progress


def command(address, *options):
    return CliRunner().invoke(main, ["solve", INSTANCE, "--algorithm", "tabu", "--scheduler", address, *options])


def test_each_round_starts_every_island_from_the_best_plan_with_its_own_seed(shared, monkeypatch):
    turns, heard, hear = [], [], islands._Archipelago.hear

    def spy(ticket, start, settings):
        turns.append((start and start.rank, min(heard, default=None), settings))
        return remote.Round(ticket, start, settings)

    def listening(whole, news):
        heard.extend([news.migrant.rank] if news.migrant else [])
        hear(whole, news)

    monkeypatch.setattr(islands, "Round", spy)
    monkeypatch.setattr(islands._Archipelago, "hear", listening)
    result = solve_on_cluster(shared.address, PROBLEM, iterations=100, **TABU)
    assert [settings["iterations"] for *_, settings in turns] == [50, 50, 30, 30, 20, 20]
    assert len({settings["seed"] for *_, settings in turns}) == 6
    assert all(start == best for start, best, _ in turns)
    assert (result.plan.feasible, result.plan.rank, result.iterations) == (True, min(heard), 100)
    assert solve_on_cluster(shared.address, PROBLEM, iterations=100, **TABU).plan.routes == result.plan.routes


def test_the_command_keeps_its_time_limit_start_config_and_checkpoint(shared, tmp_path):
    best, config = tmp_path / "best.json", tmp_path / "tabu.yaml"
    assert command(shared.address, "--time-limit", "0.5", "--checkpoint", str(best)).exit_code == 0
    first = read_plan(best, PROBLEM)
    assert command(shared.address, "--iterations", "0", "--start", str(best), "--out", str(best)).exit_code == 0
    assert read_plan(best, PROBLEM).rank <= first.rank
    config.write_text("tenur: 3")
    refused = command(shared.address, "--config", str(config))
    assert (refused.exit_code, "tabu has no setting tenur" in refused.stderr) == (2, True)


def test_ctrl_c_gives_the_plan_and_frees_the_workers(shared):
    progress = once_there_is_a_plan(lambda: signal.raise_signal(signal.SIGINT))
    result = solve_on_cluster(shared.address, PROBLEM, iterations=ENDLESS, progress=progress, **TABU)
    assert (result.interrupted, result.plan.feasible) == (True, True)
    with shared.client() as client:
        until(lambda: not any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values()))


def test_workers_of_another_version_are_refused(shared, monkeypatch):
    monkeypatch.setattr(remote.metadata, "version", lambda _: "0.0.0")
    with pytest.raises(InputError, match=r"this machine has 0\.0\.0"):
        solve_on_cluster(shared.address, PROBLEM, iterations=1, **TABU)


def test_the_search_outlives_a_worker_and_its_plan_outlives_the_scheduler(empty):
    doomed, notices = empty.add_workers(2)[0], []
    arguments = TABU | {"log": notices.append}
    result = solve_on_cluster(
        empty.address, PROBLEM, time_limit=3, progress=once_there_is_a_plan(doomed.kill), **arguments
    )
    assert doomed.poll() is not None
    assert result.plan.feasible and result.seconds >= 3
    assert not any("Warning" in notice for notice in notices)

    start, progress = Plan(PROBLEM, result.plan.routes), once_there_is_a_plan(empty.scheduler.kill)
    last = solve_on_cluster(empty.address, PROBLEM, iterations=ENDLESS, start=start, progress=progress, **arguments)
    assert (last.plan.rank <= start.rank, last.interrupted) == (True, False)
    assert "was lost" in notices[-1]


def test_a_scheduler_with_no_workers_says_how_to_start_one(empty, monkeypatch):
    monkeypatch.setattr(islands, "VACANT_SECONDS", 0.1)
    result = command(empty.address)
    assert (result.exit_code, f"dask worker {empty.address}" in result.stderr) == (2, True)


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_with_no_scheduler_is_named(listening, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = command(address)
    assert (result.exit_code, f"cannot reach a Dask scheduler at {address}" in result.stderr) == (2, True)


def test_an_empty_address_is_refused():
    assert "needs an address" in command(" ").stderr
