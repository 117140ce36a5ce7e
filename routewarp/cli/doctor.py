"""`routewarp doctor`."""

import sys
from typing import TYPE_CHECKING

import click

from routewarp.cli.status import say

if TYPE_CHECKING:
    from routewarp.kernels.language.backend import Backend

EXTRAS = {
    "cuda12": ("cupy-cuda12x", "numba-cuda"),
    "cuda13": ("cupy-cuda13x", "numba-cuda"),
    "cluster": ("distributed",),
    "mip": ("highspy",),
    "pyvrp": ("pyvrp",),
    "report": ("jinja2", "matplotlib"),
    "serve": ("starlette", "uvicorn"),
    "xlsx": ("openpyxl", "python-calamine", "xlrd"),
}


@click.command()
@click.option("--measure", is_flag=True, help="Also measure the GPU beside the CPU, which takes a few minutes.")
def doctor(measure: bool) -> None:
    """Describe this machine, and test the kernels on it.

    The CPU's figures are compared with the float64 checker's, and a GPU's with the CPU's. The exit status is 1 if
    any differ. Having no GPU is no fault.
    """
    from routewarp.bench.self_check import checker_disagreements
    from routewarp.cpu_fallback.backend import CpuBackend

    _describe()
    cpu = CpuBackend(log=say)
    compared, faults = checker_disagreements(cpu)
    cpu_sound = _verdict("CPU check", faults, f"{compared} moves agree with the float64 checker")
    gpu_sound, unusable = _check_gpu(cpu)
    measured_well = not measure or _measure(unusable)
    sys.exit(0 if cpu_sound and gpu_sound and measured_well else 1)


def _show(topic: str, text: str) -> None:
    click.echo(f"{topic:<11}{text}")


def _verdict(topic: str, faults: list[str], success: str) -> bool:
    _show(topic, f"FAILED: {'; '.join(faults)}" if faults else f"passed: {success}")
    return not faults


def _describe() -> None:
    from routewarp.bench.machine import describe_machine, version_of

    machine = describe_machine()
    _show("Versions", ", ".join(f"{name} {version}" for name, version in machine["versions"].items()))
    _show("System", f"{machine['system']}, {machine['memory_bytes'] / 2**30:.1f} GiB")
    _show("CPU", f"{machine['cpu']}; usable cores: {machine['cores']}; vectors of {machine['lanes']} int32 lanes")
    _show("Cache", _cache())
    missing = [extra for extra, packages in EXTRAS.items() if not all(map(version_of, packages))]
    _show("Extras", ", ".join(extra for extra in EXTRAS if extra not in missing) or "none")
    if missing:
        _show("", f'not installed: {", ".join(missing)}; `pip install ".[NAME]"` adds one')


def _cache() -> str:
    from routewarp.kernels.language.kernel_cache import cache_folder, unwritable

    if reason := unwritable():
        return f"{cache_folder()} cannot be written ({reason}), so every run compiles; set ROUTEWARP_CACHE_DIR"
    return str(cache_folder())


def _check_gpu(cpu: "Backend") -> tuple[bool, str | None]:
    """Whether nothing is at fault, and why there is no GPU to measure, if so."""
    from routewarp.engine import agreement, devices

    try:
        gpu = devices.open_gpu(say)
    except devices.NoGpuError as error:
        _show("GPU", f"none: {error}, so runs use the CPU.")
        _show("", devices.REMEDY)
        return True, str(error)
    _show("GPU", f"{getattr(gpu, 'device', gpu.name)}, {gpu.free_bytes() / 2**30:.1f} GiB free")
    try:
        faults = [f"{name} not as on the CPU" for name in agreement.disagreements(cpu, gpu)]
    except Exception as error:  # The driver, CuPy and numba have no common base for theirs.
        faults = [f"{type(error).__name__}: {error}"]
    if not _verdict("GPU check", faults, "every result equals the CPU's, bit for bit"):
        return False, "it failed its check"
    return True, None if devices.may_have_gpu() else "the CUDA simulator is far too slow"


def _measure(unusable: str | None) -> bool:
    from routewarp.bench import comparison
    from routewarp.bench.tables import as_markdown

    measured = comparison.Comparison(comparison.Scope(), unusable is None, say)
    click.echo(f"\n{as_markdown(list(measured.rows()))}")
    click.echo(f"The instances are those of `routewarp generate {comparison.FAMILY}`; fewer vehicles come first.")
    click.echo(f"No GPU was measured: {unusable}." if unusable else "Both is `--backend auto`.")
    for fault in measured.faults:
        click.echo(f"FAILED: {fault}")
    return not measured.faults
