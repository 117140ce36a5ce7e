"""`routewarp compile`."""

from importlib import import_module
from itertools import product
from pathlib import Path

import click

from routewarp import formats
from routewarp.cli.options import PATH
from routewarp.cli.status import say
from routewarp.model.errors import InputError
from routewarp.search.registry import ALGORITHMS, programs_of


@click.command(context_settings={"show_default": True})
@click.argument("instances", type=PATH, nargs=-1)
@click.option("--algorithm", "algorithms", type=click.Choice(list(ALGORITHMS)), multiple=True, default=["memetic"])
@click.option("--evaluator", is_flag=True, help="Also the kernels of the public Evaluator.")
@click.option("--gpu", type=click.IntRange(min=75), metavar="CAPABILITY", help="Also for a GPU, such as 89 for 8.9.")
def compile(instances: tuple[Path, ...], algorithms: tuple[str, ...], evaluator: bool, gpu: int | None) -> None:
    """Compile kernels into the cache ahead of time: for the usual kinds of problem, or for those of INSTANCES.

    Code for a CPU serves processors of the same model. Compiling for a GPU needs a CUDA extra, but no device.
    """
    from routewarp.cpu_fallback.backend import CpuBackend
    from routewarp.engine import devices, programs, samples
    from routewarp.engine.fleet_engine import open_engine
    from routewarp.kernels.language.kernel_cache import cache_folder, unwritable

    if reason := unwritable():
        raise InputError(f"{cache_folder()} cannot be written ({reason}); set ROUTEWARP_CACHE_DIR")
    cpu = CpuBackend(log=say)
    compilers = [cpu.compiler, *([devices.gpu_compiler(gpu, say)] if gpu else [])]
    problems = [*map(formats.read, instances)] or samples.usual_problems()
    drivers = [import_module(ALGORITHMS[name]) for name in algorithms]
    for compiler, has_fleet in product(compilers, (False, True)):
        kinds = [open_engine(problem, cpu).common for problem in problems if bool(problem.rules) == has_fleet]
        wanted = [program for driver in drivers for program in programs_of(driver, has_fleet)]
        compiler.prepare([*wanted, *programs.EVALUATOR * evaluator], kinds)
    click.echo(f"The kernels are in {cache_folder()}.")
