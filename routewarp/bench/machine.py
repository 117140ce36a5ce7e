"""The hardware and the versions that a measurement was made with."""

import contextlib
import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from routewarp.cpu_fallback.processor import this_processor
from routewarp.kernels.language.compiler import usable_cores

PACKAGES = ("routewarp", "numpy", "numba", "llvmlite", "numba-cuda", "cupy-cuda12x", "cupy-cuda13x", "pyvrp")


def version_of(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _processor() -> str:
    with contextlib.suppress(OSError):  # On Linux `platform` gives only the architecture.
        if found := re.search(r"^model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return found[1]
    return platform.processor() or platform.machine()


def describe_machine() -> dict[str, Any]:
    versions = {package: version for package in PACKAGES if (version := version_of(package))}
    return {
        "system": platform.platform(),
        "cpu": _processor(),
        "cores": usable_cores(),
        "lanes": this_processor().lanes,
        "memory_bytes": psutil.virtual_memory().total,
        "versions": {"python": platform.python_version(), **versions},
    }
