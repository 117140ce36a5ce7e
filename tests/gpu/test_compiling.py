"""Every program compiles to machine code for real devices, with no register spilled."""

import os
import re
from importlib import import_module
from pkgutil import iter_modules
from types import SimpleNamespace
from typing import get_type_hints

import pytest

import routewarp.core
from routewarp.core.lanes import Address, Table
from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.evaluator.engine import Engine
from tests.naive import FEATURES, random_problem

pytest.importorskip("numba_cuda")
if os.environ.get("NUMBA_ENABLE_CUDASIM"):
    pytest.skip("the simulator compiles nothing", allow_module_level=True)

ARCHITECTURES = (75, 89, 120)
MODULES = [import_module(f"routewarp.core.{module.name}") for module in iter_modules(routewarp.core.__path__)]
PROGRAMS = {
    function.__name__: function
    for module in MODULES
    for function in vars(module).values()
    if callable(function) and (function.__doc__ or "").startswith("Program:")
}


def example_of(kind):
    """A job of the right type; its values do not matter to the compiler."""
    if kind in (int, Table):
        return 0 if kind is int else Address(0, 0, 0)
    return kind(*map(example_of, get_type_hints(kind).values()))


def test_the_programs_are_found():
    assert {"summarise", "sweep_route", "select_moves", "apply_moves", "tabulate_route", "anneal"} <= set(PROGRAMS)


@pytest.mark.parametrize("features", ["plain", "all"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_compiles_to_a_cubin_without_spills(name, features, monkeypatch):
    from cuda.core import Linker, LinkerOptions, ObjectCode
    from numba import cuda

    from routewarp.gpu import kernels

    # PTX for the oldest architecture serves the later ones, each of which allocates its own registers.
    oldest = divmod(ARCHITECTURES[0], 10)
    monkeypatch.setattr("numba.cuda.dispatcher.get_current_device", lambda: SimpleNamespace(compute_capability=oldest))
    program, instance = PROGRAMS[name], Engine(random_problem(0, **FEATURES[features]), CpuBackend(1)).instance
    job = example_of(list(get_type_hints(program).values())[2])
    ptx, _ = cuda.compile_ptx(kernels.kernel_source(program), kernels.signature(instance, job), cc=oldest)
    for architecture in ARCHITECTURES:
        options = LinkerOptions(arch=f"sm_{architecture}", verbose=True, no_cache=True)
        linker = Linker(ObjectCode.from_ptx(ptx.encode()), options=options)
        assert bytes(linker.link("cubin").code).startswith(b"\x7fELF")
        log = linker.get_info_log()
        print(name, architecture, re.findall(r"[Uu]sed \d+ registers", log))
        spills = re.findall(r"(\d+) bytes spill (?:stores|loads)", log)
        assert spills, log
        assert not any(map(int, spills)), log
