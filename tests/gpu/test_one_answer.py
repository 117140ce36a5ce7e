"""The GPU back end gives the CPU's answer bit for bit: as executed PTX, in the simulator, and on a real device."""

import json
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from routewarp.engine import devices
from routewarp.engine.pieces import DROP, PLACE, SHORTEN, Pieces
from routewarp.kernels.annealing.batch import NODES
from routewarp.search.registry import ALGORITHMS, programs_of
from tests.gpu.cases import CASES, FLEET_CASES, algorithm_of, outcome, programs
from tests.gpu.executor.ptx import ORDERS, DeviceFault


@pytest.mark.parametrize(("case", "problem"), CASES)
def test_the_ptx_equals_the_cpu_in_every_order_of_lanes_and_blocks(case, problem, executor):
    expected, executed = outcome("cpu", case, problem, threads=1), set()
    assert outcome("cpu", case, problem, threads=2) == expected
    for turn, order in enumerate(ORDERS):
        device = executor(order, blocks_backwards=turn % 2)
        assert outcome("gpu", case, problem) == expected, order
        executed |= set(device.issued)
    if case != "evaluator":
        assert executed <= {each.__name__ for each in programs_of(import_module(ALGORITHMS[algorithm_of(case)]))}
    assert executed >= {name for name, home in HOMES.items() if home in (case, (case, problem))}


# The case that must execute each program.
HOMES = {
    **dict.fromkeys(["summarise", "tabulate_route", "price_insertions"], "evaluator"),
    **dict.fromkeys(["sweep_route", "select_moves", "apply_moves"], "tabu"),
    **dict.fromkeys(["search_neighbourhoods", "three_opt", "tabu_step", "geni"], "vns-bsts"),
    **dict.fromkeys(["open_chain", "anneal", "close_chain"], "memetic"),
    **dict.fromkeys(["stage_arcs", "try_steps", "merge_trials"], "wide"),
    "cut_pieces": "pieces",
    "join_by_savings": ("pieces", "long routes"),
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
    assert {case for case, _ in CASES} >= {"evaluator", *ALGORITHMS}
    assert all(home in CASES for home in HOMES.values() if isinstance(home, tuple))


@pytest.mark.parametrize(("case", "is_wide"), [("pieces", False), ("wide pieces", True)])
def test_the_cases_cut_pieces_for_every_aim_and_with_fixed_stretches(case, is_wide, monkeypatch):
    aims, fixed, cut = set(), set(), Pieces.cut

    def noting(pieces, rng):
        cut(pieces, rng)
        aims.add((pieces._cut.aim, pieces.is_wide))
        fixed.add(pieces.rows.read((0, NODES)).min() < 0)

    monkeypatch.setattr(Pieces, "cut", noting)
    for problem in (problem for name, problem in CASES if name == case):
        outcome("cpu", case, problem)
    assert aims >= {(aim, is_wide) for aim in (SHORTEN, PLACE, DROP)}
    assert True in fixed


def test_a_wide_solve_of_a_thousand_customers_equals_the_cpus(executor):
    """With few steps. `whole_solve.py` takes them all, in every order."""
    expected = outcome("cpu", "wide thousand", "1000")
    for order, backwards in ("together", True), ("at random", False):
        device = executor(order, backwards)
        assert outcome("gpu", "wide thousand", "1000") == expected, order
        assert {"cut_pieces", "try_steps", "merge_trials"} <= set(device.issued)


@pytest.mark.parametrize(("case", "program"), [("memetic", "anneal"), ("wide", "try_steps")])
def test_a_missing_barrier_is_found(case, program, executor):
    def without_first_barrier(name, ptx):
        return ptx.replace("bar.warp.sync", "// bar.warp.sync", 1) if name == program else ptx

    expected = outcome("cpu", case, "plain")
    device = executor("last lane first")
    assert outcome("gpu", case, "plain") == expected
    device.edit, device.patience = without_first_barrier, 1 << 30
    try:
        found = outcome("gpu", case, "plain")
    except DeviceFault as fault:
        found = fault
    assert found != expected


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
@pytest.mark.parametrize(("case", "problem"), [*CASES, *FLEET_CASES, ("memetic", "coordinates")])
def test_a_device_equals_the_cpu(case, problem):
    assert outcome("gpu", case, problem) == outcome("cpu", case, problem)
