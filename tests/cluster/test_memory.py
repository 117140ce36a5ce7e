"""Workers with a memory limit. Dask pauses one that is above 80% of it."""

import itertools
import re
import threading
import time

import pytest

from routewarp import InputError, read
from routewarp.bench.case import Case
from routewarp.bench.runner import perform
from routewarp.cluster import crew, grid, islands
from routewarp.cluster.islands import solve_on_cluster
from routewarp.generate import generate
from tests.cluster.loopback import loopback, until

LIMIT = 2**30
PROBLEM = read("instances/mixed-100.txt")
TABU = {"algorithm": "tabu", "backend": "cpu"}
# A problem that the worker holds already is not sent again, and so meets the pause at another step.
held_or_new = pytest.mark.parametrize(
    "problem_of", [lambda _: PROBLEM, lambda _: generate("mixed", 5)], ids=["held", "new"]
)


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    with loopback(tmp_path_factory.mktemp("limited")) as cluster:
        cluster.add_workers(1, "--memory-limit", str(LIMIT))
        yield cluster


@pytest.fixture
def cluster(limited):
    yield limited
    set_paused(limited, False)


def set_paused(cluster, paused):
    """Through Dask's own monitor, which then finds the worker above its threshold."""

    def move_threshold(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = 0.001 if paused else 0.8

    with cluster.client() as client:
        client.run(move_threshold)
        until(lambda: {each["status"] == "paused" for each in client.scheduler_info()["workers"].values()} == {paused})


def pausing_job():
    """Made here, so that it travels by value. The run `hungry` leaves its worker paused."""

    def work(problem, case, cores, cancelled):
        from distributed import get_worker

        if case.startswith("hungry"):
            get_worker().memory_manager.memory_pause_fraction = 0.001
            while get_worker().status.name != "paused":
                time.sleep(0.01)
            time.sleep(1.5 * case.endswith("long"))
        return case.upper()

    return work


def spread(cluster, cases, problem_of=lambda _: PROBLEM, log=print):
    outcomes = {}
    grid.spread(cluster.address, pausing_job(), cases, problem_of, outcomes.__setitem__, log)
    return outcomes


def resuming_later(cluster, notices, seconds=2):
    def log(notice):
        notices.append(notice)
        if "is paused" in notice:
            threading.Timer(seconds, set_paused, (cluster, False)).start()

    return log


@held_or_new
def test_a_pause_between_runs_fails_none(cluster, monkeypatch, problem_of):
    monkeypatch.setattr(grid, "MOST_ATTEMPTS", 1)
    notices = []
    outcomes = spread(cluster, ["hungry", "a", "b"], problem_of, resuming_later(cluster, notices))
    assert outcomes == {"hungry": "HUNGRY", "a": "A", "b": "B"}
    assert len(notices) == 1


def test_a_run_that_has_begun_goes_on_through_a_pause(cluster):
    assert spread(cluster, ["hungry and long"]) == {"hungry and long": "HUNGRY AND LONG"}


@held_or_new
def test_workers_that_stay_paused_are_named_as_the_cause(cluster, monkeypatch, problem_of):
    monkeypatch.setattr(crew, "PAUSED_SECONDS", 0.3)
    with pytest.raises(InputError, match=r"stay paused.*--memory-limit"):
        spread(cluster, ["hungry", "a"], problem_of)


def test_a_search_whose_only_worker_pauses_as_it_gets_its_job_loses_no_round(cluster, monkeypatch):
    monkeypatch.setattr(islands, "MOST_LOST_ROUNDS", 1)
    reports, notices = itertools.count(), []

    def pause_at_first(_):
        if next(reports) == 0:
            set_paused(cluster, True)

    listeners = {"progress": pause_at_first, "log": resuming_later(cluster, notices)}
    result = solve_on_cluster(cluster.address, PROBLEM, iterations=10, population=1, **listeners, **TABU)
    assert (result.plan.feasible, result.iterations) == (True, 10)
    assert "is paused" in notices[0]


def test_a_population_beyond_the_workers_limit_is_refused_before_it_is_made(cluster):
    case = Case("solve", "mixed", "", 100, "vehicles", 1, "cpu", population=10_000, algorithm="tabu", iterations=1)
    outcomes = []
    grid.spread(cluster.address, perform, [case], lambda _: PROBLEM, lambda _, each: outcomes.append(each), print)
    usable = re.search(r"needs .* and ([\d.]+) MiB can be used", outcomes[0]["error"])
    assert 0 < float(usable[1]) * 2**20 < LIMIT / 2
