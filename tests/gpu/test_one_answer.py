"""The GPU back end gives the CPU's answer bit for bit: as executed PTX, in the simulator, and on a real device."""

import json
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from routewarp.engine import devices
from routewarp.search.registry import ALGORITHMS
from tests.gpu.cases import outcome, programs
from tests.gpu.executor.ptx import ORDERS, DeviceFault

CASES = [
    ("evaluator", "plain"),
    ("evaluator", "all"),
    ("memetic", "100"),
    ("memetic", "all"),
    ("tabu", "40"),
    ("tabu", "all"),
    ("mate", "15"),
    ("p-sa", "40"),
    ("vns-bsts", "15"),
    ("split-tabu", "split"),
    *((algorithm, "trips") for algorithm in ("sih", "vnd", "vnd-tabu", "alns", "mip")),
]


@pytest.mark.parametrize(("case", "problem"), CASES)
def test_the_ptx_equals_the_cpu_in_every_order_of_lanes_and_blocks(case, problem, executor):
    expected, executed = outcome("cpu", case, problem, threads=1), set()
    assert outcome("cpu", case, problem, threads=2) == expected
    for turn, order in enumerate(ORDERS):
        device = executor(order, blocks_backwards=turn % 2)
        assert outcome("gpu", case, problem) == expected, order
        executed |= set(device.issued)
    if case in ALGORITHMS:
        listed = {program.__name__ for program in import_module(ALGORITHMS[case]).PROGRAMS}
        assert executed <= listed
    assert executed >= {name for name, home in HOMES.items() if home == case}


# The case that must execute each program.
HOMES = {
    **dict.fromkeys(["summarise", "tabulate_route", "price_insertions"], "evaluator"),
    **dict.fromkeys(["sweep_route", "select_moves", "apply_moves"], "tabu"),
    **dict.fromkeys(["search_neighbourhoods", "three_opt", "tabu_step", "geni"], "vns-bsts"),
    "anneal": "memetic",
    "price_push_forward": "vns-bsts",
    "insert_pending": "mate",
    "run_chain": "p-sa",
    "search_batches": "split-tabu",
    "price_trip_places": "sih",
    "best_trip_move": "vnd",
    "choose_candidate": "alns",
}


def test_the_cases_cover_every_program_and_algorithm():
    assert set(HOMES) == set(programs())
    assert {case for case, _ in CASES} == {"evaluator", *ALGORITHMS}


def test_a_missing_barrier_is_found(executor):
    def without_first_barrier(name, ptx):
        return ptx.replace("bar.warp.sync", "// bar.warp.sync", 1) if name == "anneal" else ptx

    device = executor("last lane first")
    device.edit, device.patience = without_first_barrier, 1 << 30
    try:
        found = outcome("gpu", "memetic", "plain")
    except DeviceFault as fault:
        found = fault
    assert found != outcome("cpu", "memetic", "plain")


def test_a_stray_address_is_found(executor, monkeypatch):
    executor()
    monkeypatch.setattr("routewarp.gpu.backend.padded", lambda shape: shape)
    with pytest.raises(DeviceFault, match="stray address"):
        outcome("gpu", "evaluator", "plain")


@pytest.mark.parametrize(("case", "problem"), [("evaluator", "all"), ("tabu", "plain")])
def test_the_simulator_equals_the_cpu(case, problem):
    done = subprocess.run(
        [sys.executable, "-m", "tests.gpu.cases", case, problem],
        env=os.environ | {"NUMBA_ENABLE_CUDASIM": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == outcome("cpu", case, problem)


@pytest.mark.skipif(not devices._has_driver(), reason="there is no NVIDIA driver")
@pytest.mark.device
@pytest.mark.parametrize(("case", "problem"), [*CASES, ("memetic", "coordinates")])
def test_a_device_equals_the_cpu(case, problem):
    assert outcome("gpu", case, problem) == outcome("cpu", case, problem)
