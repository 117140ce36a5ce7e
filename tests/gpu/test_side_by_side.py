"""`auto` with a time limit, where the GPU is the PTX executor: slow, stuck, failing, wrong, or ahead.

No outcome here depends on the clock. The time limit is never reached: iterations end the runs, and the CPU's `progress`
waits for whatever the GPU is to do first.
"""

import signal
import sys
import threading

import numpy as np
import pytest

import routewarp as rw
from routewarp.engine import devices
from routewarp.engine.fleet_engine import open_engine
from routewarp.generate import generate
from routewarp.gpu.backend import GpuBackend
from routewarp.kernels.language.compiler import Compiler
from routewarp.search import attempts, gpu_search, side_by_side, tabu
from routewarp.search.exchange import Exchange
from routewarp.search.run import Run
from routewarp.search.side_by_side import Probation
from routewarp.search.solution import Solution
from tests.gpu.waiting import STUCK, after, after_the_gpu, helpers

PROBLEM = generate("mixed", 40, 1)
ENDLESS = 1e15  # Seconds.


def solve(backend="auto", problem=PROBLEM, **settings):
    defaults = {"time_limit": ENDLESS, "iterations": 1, "population": 2, "threads": 1}
    return rw.solve(problem, backend=backend, **defaults | settings)


@pytest.fixture
def device(executor, monkeypatch):
    """One that has passed its check."""
    monkeypatch.setattr(devices, "_agreed", True)
    yield executor()
    after_the_gpu()


@pytest.fixture
def on_the_gpu(device, monkeypatch):
    """Replaces what the GPU does once its run is set up. It rounds safely, where the CPU may be lenient."""

    def install(search):
        def run_on(request, backend, exchange, guard):
            engine = open_engine(request.problem, backend)
            run = Run(engine, "", request.budget, 1, None, request.unservable, None, request.log, exchange)
            with guard(run):
                search(run)

        monkeypatch.setattr(gpu_search, "run_on", run_on)

    return install


def test_a_gpu_that_never_returns_changes_nothing(device):
    stuck, freed = threading.Event(), threading.Event()
    device.before_launch = lambda: (stuck.set(), freed.wait(STUCK))
    try:
        result = solve(progress=after(stuck))
        assert helpers()
    finally:
        freed.set()
    assert (result.backend, result.plan.routes) == ("cpu", solve("cpu").plan.routes)


@pytest.mark.parametrize("launches", [0, 9])
@pytest.mark.parametrize("error", [RuntimeError("an illegal address"), MemoryError("out of memory")])
def test_a_gpu_that_fails_leaves_the_cores_to_finish_with_one_warning(launches, error, device):
    def fail():
        if len(device.grids) == launches:
            raise error

    device.before_launch = fail
    with pytest.warns(RuntimeWarning, match=f"without the GPU: .*{error}") as warned:
        result = solve(iterations=20, progress=after_the_gpu)
    assert (len(warned), result.iterations, result.backend) == (1, 20, "cpu")
    assert result.plan.rank <= solve("cpu").plan.rank


def test_a_gpu_with_too_little_memory_is_left(device, monkeypatch):
    monkeypatch.setattr(GpuBackend, "free_bytes", lambda _: 1000)
    with pytest.warns(RuntimeWarning, match="of GPU memory"):
        assert solve(progress=after_the_gpu).plan.routes == solve("cpu").plan.routes


def test_a_gpu_that_fails_its_check_never_searches(device, monkeypatch):
    monkeypatch.setattr(devices, "_agreed", False)
    device.edit = lambda name, ptx: ptx.replace("st.global", "// st.global") if name == "merge_trials" else ptx
    with pytest.warns(RuntimeWarning, match="answers differ"):
        assert solve(progress=after_the_gpu).plan.routes == solve("cpu").plan.routes


def test_a_plan_that_breaks_a_rule_never_reaches_the_cores(on_the_gpu):
    on_the_gpu(lambda run: run.best.offer([run.nodes]))
    with pytest.warns(RuntimeWarning, match="the checker rejected its plan"):
        assert solve(progress=after_the_gpu).plan.routes == solve("cpu").plan.routes


@pytest.mark.parametrize("algorithm", ["memetic", "tabu"])
def test_the_gpus_plan_is_the_result_where_it_is_better(algorithm, on_the_gpu):
    good = rw.solve(PROBLEM, iterations=30, backend="cpu", threads=1).plan
    settings = {"algorithm": algorithm, "iterations": 0}
    assert good.rank < solve("cpu", **settings).plan.rank
    on_the_gpu(lambda run: run.best.offer(run.engine.nodes_of(good.routes)))
    result = solve(progress=after_the_gpu, **settings)
    assert (result.backend, result.plan.routes) == ("gpu", good.routes)
    assert result.history[-1].cost == pytest.approx(good.cost)


def test_the_cores_go_on_from_the_gpus_plan(on_the_gpu):
    problem = generate("mixed", 300, 1)
    good = rw.solve(problem, iterations=3, population=1, backend="cpu", threads=1).plan
    on_the_gpu(lambda run: run.best.offer(run.engine.nodes_of(good.routes)))
    settings = {"problem": problem, "population": 1, "config": {"founding_heat": 0.04}}
    assert solve(progress=after_the_gpu, **settings).plan.rank < good.rank < solve("cpu", **settings).plan.rank


def test_both_search_with_the_real_driver_and_only_the_callers_thread_is_heard(device):
    threads, notices, interval = set(), [], sys.getswitchinterval()

    def log(notice):
        threads.add(threading.current_thread())
        notices.append(notice)

    result = solve(problem=generate("mixed", 15, 1), population=1, progress=after_the_gpu, log=log)
    assert result.plan.feasible
    assert device.issued["try_steps"] > 0
    assert (threads, sys.getswitchinterval()) == ({threading.current_thread()}, interval)
    assert "GPU: Using the PTX executor." in notices


def test_each_side_may_start_again_with_other_scales(device, monkeypatch):
    distances = np.random.default_rng(0).uniform(1, 9, (9, 9))
    distances[1, 2] = 2000.1  # Far more than a plan costs, which the first plan shows.
    problem, scales = rw.Problem(capacity=3, delivery=[0, *[1] * 8], distances=distances), set()

    def engine_noting_its_scale(*arguments):
        engine = open_engine(*arguments)
        scales.add((engine.backend.name, engine.fixed.cost_scale))
        return engine

    monkeypatch.setattr(attempts, "open_engine", engine_noting_its_scale)
    plan = solve(problem=problem, progress=after_the_gpu).plan
    assert sorted(name for name, _ in scales) == ["cpu", "cpu", "gpu", "gpu"]
    assert plan.feasible
    assert plan.rank <= solve("cpu", problem).plan.rank


def test_another_algorithm_runs_on_both(device):
    assert solve(algorithm="tabu", iterations=3, progress=after_the_gpu).plan.feasible
    assert {each.__name__ for each in tabu.PROGRAMS} >= set(device.issued) >= {"sweep_route"}


def test_ctrl_c_stops_both_and_keeps_what_the_gpu_hands_in(on_the_gpu, monkeypatch):
    good, searching = rw.solve(PROBLEM, iterations=30, backend="cpu", threads=1).plan, threading.Event()

    def search(run):
        searching.set()
        while not run.halted():
            pass
        run.best.offer(run.engine.nodes_of(good.routes))

    def interrupt(progress):
        after(searching)(progress)
        if searching.is_set() and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent = []
    on_the_gpu(search)
    monkeypatch.setattr(side_by_side, "GRACE", STUCK)
    result = solve(iterations=None, progress=interrupt)
    assert (result.interrupted, result.backend, result.plan.routes, helpers()) == (True, "gpu", good.routes, [])


def test_an_error_on_the_cpus_side_stops_the_gpu(on_the_gpu):
    searching = threading.Event()

    def search(run):
        searching.set()
        while not run.halted():
            pass

    on_the_gpu(search)
    with pytest.raises(ZeroDivisionError):
        solve(progress=lambda progress: after(searching)(progress) or 1 / 0)
    after_the_gpu()


def test_compiling_that_outlasts_the_run_is_ended_and_explained(device, monkeypatch):
    compiling, cancelled, notices = threading.Event(), threading.Event(), []

    def prepare(compiler, *arguments, own=Compiler.prepare):
        if not compiler.in_background:
            return own(compiler, *arguments)
        compiler.busy = True
        compiling.set()
        cancelled.wait(STUCK)

    monkeypatch.setattr(Compiler, "prepare", prepare)
    monkeypatch.setattr(Compiler, "cancel", lambda _: cancelled.set())
    assert solve(progress=after(compiling), log=notices.append).backend == "cpu"
    assert (cancelled.is_set(), notices[-1]) == (True, side_by_side.NOT_COMPILED)
    after_the_gpu()
    assert not device.grids


def test_a_gpu_that_opens_after_the_end_compiles_nothing(device, monkeypatch):
    ended, opened, open_gpu = threading.Event(), [], devices.open_gpu

    def open_late(*arguments):
        ended.wait(STUCK)
        opened.append(open_gpu(*arguments))
        return opened[0]

    monkeypatch.setattr(devices, "open_gpu", open_late)
    solve()
    ended.set()
    after_the_gpu()
    assert opened[0].compiler.seconds == 0


def test_a_gpu_that_fails_its_probation_is_stopped(on_the_gpu, monkeypatch):
    def search(run):
        while not run.halted():
            pass

    notices = []
    on_the_gpu(search)
    monkeypatch.setattr(Probation, "is_failed", lambda *_: True)
    solve(iterations=None, progress=lambda _: not helpers(), log=notices.append)
    assert "slower than the cores" in notices[-1]


@pytest.mark.parametrize(
    ("seconds", "gpu", "cpu", "is_failed"),
    [
        (1.4, (11, 0), (2000, 0), False),  # Too early to tell.
        (1.6, (11, 0), (2000, 0), True),
        (1.6, (700, 0), (1500, 0), False),  # Behind in all, but faster since it got going.
        (1.6, (10, 2), (1000, 9), True),  # By iterations.
        (1.6, (10, 0), (1000, 0), False),  # Nothing to tell them apart.
    ],
)
def test_probation_compares_the_work_since_the_gpu_got_going(seconds, gpu, cpu, is_failed):
    probation = Probation(1.0)
    assert not probation.is_failed(0.2, (0, 0), (400, 0))
    assert not probation.is_failed(0.5, (10, 0), (1000, 0))
    assert probation.is_failed(seconds, gpu, cpu) == is_failed


def test_a_gpu_that_never_gets_going_fails_its_probation():
    probation = Probation(1.0)
    assert [probation.is_failed(second, (0, 0), (100 * second, 0)) for second in range(3)] == [False, False, True]


def test_the_exchange_keeps_the_best_until_it_closes():
    exchange, (best, good, poor) = Exchange(), (Solution((cost,), cost, [], []) for cost in (1, 2, 3))
    exchange.publish(good, "gpu")
    exchange.publish(poor, "cpu")
    exchange.close()
    exchange.publish(best, "cpu")
    assert (exchange.from_others("cpu"), exchange.from_others("gpu")) == (good, None)


@pytest.mark.parametrize(
    ("settings", "backend"),
    [
        ({"time_limit": None}, "cpu"),
        ({"time_limit": None, "iterations": 0, "config": {"width": 256}}, "gpu"),
        ({"algorithm": "mip", "problem": generate("mixed", 4, 1)}, "cpu"),
    ],
)
def test_otherwise_auto_takes_one_device(settings, backend, device):
    assert solve(**settings).backend == backend
    assert bool(device.grids) == (backend == "gpu")
