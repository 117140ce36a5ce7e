"""Every program links to machine code for real devices, with no register spilled."""

import pytest

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine.engine import Engine
from routewarp.gpu.binary import Binary, target_for
from routewarp.kernels.language.compiler import Compiler
from tests.gpu.cases import programs
from tests.naive import FEATURES, random_problem


def binaries(wanted, problem):
    """For sm_89, from the cache that the executed kernels come from too."""
    compiler, common = Compiler(target_for(89), Binary.from_bytes, device=-2), Engine(problem, CpuBackend(1)).common
    compiler.prepare(wanted, [common])
    return {program.__name__: compiler.kernel(program, common) for program in wanted}


@pytest.mark.parametrize("features", ["plain", "all"])
def test_every_program_links_for_old_and_new_devices_without_spills(features, cuda_compiler):
    from routewarp.gpu.compiling import link

    for name, binary in binaries(programs().values(), random_problem(0, **FEATURES[features])).items():
        for linked in binary, link(binary.ptx, 75), link(binary.ptx, 120):
            assert linked.cubin.startswith(b"\x7fELF")
            assert linked.registers > 0
            assert linked.spilled_bytes == 0, name
