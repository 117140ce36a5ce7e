import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from routewarp.cli import main
from routewarp.cli.doctor import EXTRAS
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine import devices, programs
from routewarp.kernels.sweep import route_pairs as sweep
from routewarp.kernels.sweep import tabulation as tables


class Skipping(CpuBackend):
    """A faulty device, on which one program does nothing."""

    def __init__(self, skipped):
        super().__init__(1)
        self.skipped = skipped

    def launch(self, program, *rest):
        if program is not self.skipped:
            super().launch(program, *rest)


def no_gpu(log):
    raise devices.NoGpuError("no NVIDIA driver was found")


@pytest.fixture
def doctor(monkeypatch):
    def run(open_gpu):
        monkeypatch.setattr(devices, "open_gpu", open_gpu)
        return CliRunner().invoke(main, ["doctor"], catch_exceptions=False)

    return run


def test_having_no_gpu_is_explained_and_is_no_fault(doctor):
    result = doctor(no_gpu)
    assert result.exit_code == 0
    for words in "numba", "lanes", "agree with the float64 checker", "no NVIDIA driver", "cuda12":
        assert words in result.stdout


def test_a_second_device_that_agrees_passes(doctor):
    result = doctor(lambda log: CpuBackend(1))
    assert (result.exit_code, "bit for bit" in result.stdout) == (0, True)


def test_a_second_device_that_differs_fails(doctor):
    result = doctor(lambda log: Skipping(tables.tabulate_route))
    assert (result.exit_code, "swap table not as on the CPU" in result.stdout) == (1, True)


@pytest.mark.parametrize("program", [*programs.TRIALS, *programs.PIECES], ids=lambda program: program.__name__)
def test_the_short_check_finds_a_fault_in_each_kernel_of_the_wide_search(program, monkeypatch):
    monkeypatch.setattr(devices, "_agreed", False)
    with pytest.raises(devices.NoGpuError):
        devices.require_agreement(Skipping(program), CpuBackend(1))


def test_a_second_device_that_raises_fails(doctor):
    broken = Skipping(sweep.sweep_route)
    broken.allocate = None
    result = doctor(lambda log: broken)
    assert (result.exit_code, "FAILED: TypeError" in result.stdout) == (1, True)


def test_costs_that_differ_from_the_checker_fail(doctor, monkeypatch):
    monkeypatch.setattr("routewarp.model.plan.Plan._freeze", lambda plan: setattr(plan, "cost", plan.cost + 0.1))
    result = doctor(no_gpu)
    assert (result.exit_code, "relocate costs" in result.stdout) == (1, True)


def test_every_extra_is_listed():
    extras = tomllib.loads(Path("pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert set(EXTRAS) == set(extras) - {"dev"}
