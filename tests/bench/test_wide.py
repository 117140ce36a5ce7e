"""The modelled device's clock, and `routewarp bench wide`."""

import re
import time
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner

import routewarp as rw
from routewarp.bench.wide import solve_modelled
from routewarp.cli import main
from routewarp.cpu_fallback import modelled
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.agreement import disagreements
from routewarp.kernels.language import compiler

pytestmark = pytest.mark.skipif(not hasattr(time, "CLOCK_THREAD_CPUTIME_ID"), reason="no clock of a thread's CPU time")
INSTANCE = "instances/mixed-100.txt"
COMMON = SimpleNamespace(block_with=lambda job: b"")


@pytest.fixture
def host(monkeypatch):
    """A real-time clock that moves only when told to."""
    host = SimpleNamespace(now=0.0, CLOCK_THREAD_CPUTIME_ID=time.CLOCK_THREAD_CPUTIME_ID)
    host.perf_counter = lambda: host.now
    for module in modelled, compiler:
        monkeypatch.setattr(module, "time", host)
    return host


def launch(device, host, microseconds):
    """Of teams that take these CPU times."""

    def kernel(*_):
        device._nanoseconds[: len(microseconds)] = 1000 * np.array(microseconds)
        host.now += sum(microseconds) / 1e6

    device.compiler.kernel = lambda *_: kernel
    device.launch(None, COMMON, None, range(len(microseconds)), 1, modelled.TEAMS)


@pytest.mark.parametrize(
    ("teams", "charged"),
    [([100], 20 + 1200), ([100, 300, 200], 20 + 3600), ([100] * 1200, 20 + 1200), ([100] * 2048, 20 + 2048), ([], 20)],
)
def test_a_launch_is_charged_for_its_slowest_team_or_for_all_and_not_its_real_time(teams, charged, host):
    device = modelled.ModelledDevice()
    launch(device, host, [5000] * 2048)  # What it leaves behind must not count again.
    before = device.clock()
    launch(device, host, teams)
    assert device.clock() - before == pytest.approx(charged / 1e6)


def test_copies_are_charged_by_their_bytes_and_host_code_in_full(host):
    device = modelled.ModelledDevice()
    buffer, readings = device.allocate((1, 2, 250_000)), [device.clock()]
    for action in lambda: buffer.read((0, 0)), lambda: buffer.write(..., 7), lambda: setattr(host, "now", 0.25):
        action()
        readings.append(device.clock())
    assert np.diff(readings) == pytest.approx([120e-6, 220e-6, 0.25])


def test_the_modelled_device_gives_the_cpus_answers():
    assert not disagreements(CpuBackend(1), modelled.ModelledDevice(), thorough=False)


def test_a_modelled_second_buys_at_most_a_hundred_of_the_cpus(monkeypatch):
    """Both sides are CPU times of the same work, so the load on the machine makes no difference."""
    problem, kernel_seconds, formula = rw.read(INSTANCE), [], modelled.launch_seconds
    solve_modelled(problem, 0, 1)  # Start-up: loading the kernels.
    monkeypatch.setattr(
        modelled, "launch_seconds", lambda slowest, total: kernel_seconds.append(total) or formula(slowest, total)
    )
    result, cpu_seconds = solve_modelled(problem, 0.05, 1)
    assert result.seconds >= 0.05
    assert 0 < sum(kernel_seconds) <= cpu_seconds <= 100 * result.seconds


def wide(*arguments):
    return CliRunner().invoke(main, ["bench", "wide", *map(str, arguments)], catch_exceptions=False)


def test_the_command_writes_its_plan_and_labels_its_figures(tmp_path):
    options = "--seconds", 0.02, "--seed", 2, "--objective", "distance", "--rounding", "nearest"
    result = wide(INSTANCE, *options, "--out", tmp_path / "plan.sol")
    plan = rw.read_plan(tmp_path / "plan.sol", rw.read(INSTANCE, objective="distance", rounding="nearest"))
    assert (result.exit_code, plan.feasible) == (0, True)
    conventions, found, seconds, cpu, *assumptions = result.stdout.splitlines()
    assert "objective distance, rounding nearest" in conventions
    assert found == f"Modelled plan     cost {plan.cost:.2f}, vehicles {plan.vehicles}"
    assert float(re.fullmatch(r"Modelled seconds +(.*)", seconds)[1]) >= 0.02
    assert cpu.startswith("CPU seconds")
    assert " ".join(assumptions) == f"No GPU was measured. The model assumes that {modelled.ASSUMPTIONS}."


@pytest.mark.parametrize(
    ("options", "complaint"),
    [([], "--seconds"), (["--seconds", "inf"], "finite"), (["--seconds", 1e6, "--out", "no/such/plan.sol"], "no/such")],
)
def test_bad_options_are_refused_before_the_search(options, complaint):
    result = wide(INSTANCE, *options)
    assert (result.exit_code, complaint in result.stderr) == (2, True)
