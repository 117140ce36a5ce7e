"""`routewarp doctor --measure`, with the PTX executor as the device."""

from functools import partial

import pytest
from click.testing import CliRunner

from routewarp.bench import comparison
from routewarp.cli import main
from routewarp.engine import devices
from tests.gpu.waiting import after_the_gpu

TINY = {"customers": 8, "width": 4, "populations": (1, 2), "sweep_seconds": 0, "plan_customers": (6,), "seeds": 1}


@pytest.fixture
def measure(monkeypatch):
    """The exit status, the table's rows as lists of cells, and all the text."""
    monkeypatch.setattr(comparison, "Scope", partial(comparison.Scope, **TINY, plan_seconds=0.01))

    def run():
        result = CliRunner().invoke(main, ["doctor", "--measure"], catch_exceptions=False)
        after_the_gpu()
        lines = [line for line in result.stdout.splitlines() if line.startswith("|")]
        return result.exit_code, [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines], result.stdout

    return run


def test_the_device_is_shown_beside_the_cpu(executor, measure):
    device = executor()
    status, (heading, _, equality, *sweeps, plans), text = measure()
    assert (status, heading, equality[2]) == (0, ["Measure", "CPU", "GPU", "Both"], "the same routes")
    assert "the PTX executor" in text
    assert [row[0][-12:] for row in sweeps] == ["population 1", "population 2"]
    assert all(cell.replace(".", "").isdigit() for row in sweeps for cell in row[1:3])
    assert all("vehicles, cost" in cell for cell in plans[1:])
    assert {"try_steps", "sweep_route"} <= set(device.issued)


def test_with_no_gpu_the_cpu_is_measured_and_the_reason_given(measure, monkeypatch):
    monkeypatch.setattr(devices, "_has_driver", lambda: False)
    status, rows, text = measure()
    assert (status, rows[0], len(rows)) == (0, ["Measure", "CPU"], 6)
    assert "No GPU was measured: no NVIDIA driver was found." in text


def without_stores(program):
    return lambda name, ptx: ptx.replace("st.global", "// st.global") if name == program else ptx


def test_a_device_that_fails_its_check_is_not_measured(executor, measure):
    executor().edit = without_stores("merge_trials")
    status, rows, text = measure()
    assert (status, rows[0]) == (1, ["Measure", "CPU"])
    assert "wide search not as on the CPU" in text


def test_a_plan_that_differs_or_a_row_that_fails_is_a_fault_and_the_rest_is_measured(executor, measure, monkeypatch):
    def solve(problem, backend, own=comparison.solve, **settings):
        if backend == "auto":
            raise MemoryError("no room")
        return own(problem, backend=backend, **settings | ({"iterations": 0} if backend == "gpu" else {}))

    executor()
    monkeypatch.setattr(comparison, "solve", solve)
    status, (_, _, equality, *_, plans), text = measure()
    assert (status, equality[2][:9], plans[3]) == (1, "DIFFERENT", "FAILED")
    assert "vehicles" in plans[2]
    assert "on auto: MemoryError: no room" in text
