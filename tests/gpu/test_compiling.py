"""Every program links to machine code for real devices, with no register spilled."""

from importlib import import_module

import pytest

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.fleet_engine import open_engine
from routewarp.engine.programs import EVALUATOR, anneal, sweep_route, try_steps
from routewarp.gpu.binary import Binary, target_for
from routewarp.kernels.language.compiler import Compiler
from routewarp.search.registry import ALGORITHMS, programs_of
from tests.gpu.cases import CASES, PROBLEMS, programs
from tests.naive import FEATURES, random_problem

HOT = anneal, try_steps, sweep_route
MOST_REGISTERS = 128  # So that a multiprocessor holds 16 teams.


def binaries(wanted, problem):
    """For sm_89, from the cache that the executed kernels come from too."""
    compiler, common = (
        Compiler(target_for(89), Binary.from_bytes, device=-2),
        open_engine(problem, CpuBackend(1)).common,
    )
    compiler.prepare(wanted, [common])
    return [compiler.kernel(program, common) for program in wanted]


def test_every_program_links_for_old_and_new_devices_without_spills_or_float64(cuda_compiler):
    """Each for the last kind of problem that it is executed on, since linking the others too would take minutes."""
    from routewarp.gpu.compiling import link

    latest = {}
    for case, problem in CASES:
        if case == "evaluator" or case in ALGORITHMS:
            wanted = EVALUATOR if case == "evaluator" else programs_of(import_module(ALGORITHMS[case]))
            latest |= {binary.name: binary for binary in binaries(wanted, PROBLEMS[problem]())}
    assert set(latest) == set(programs())
    for name, binary in latest.items():
        assert ".f64" not in binary.ptx, name
        for linked in binary, link(binary.ptx, 75), link(binary.ptx, 120):
            assert linked.cubin.startswith(b"\x7fELF")
            assert linked.registers > 0
            assert linked.spilled_bytes == 0, name


@pytest.mark.parametrize("features", ["plain", "no-windows"])
def test_the_hot_kernels_leave_room_for_sixteen_teams(features, cuda_compiler):
    for binary in binaries(HOT, random_problem(0, **FEATURES[features])):
        assert binary.registers <= MOST_REGISTERS, binary.name


def test_the_largest_kernel_does_not_spill_with_four_capacities(cuda_compiler):
    (binary,) = binaries([try_steps], random_problem(0, capacities=4, reloads=True))
    assert (binary.registers > 0, binary.spilled_bytes) == (True, 0)
