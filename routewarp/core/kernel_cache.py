"""Keeps compiled kernels in memory, and in the user's cache directory, since an install may be read-only."""

import contextlib
import hashlib
import os
import re
import threading
import time
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

import numba
from numba.core import event
from platformdirs import user_cache_path

from routewarp.core.instance import Instance

# Called as `program(team, instance, job, item)`. The job is a named tuple of tables and integers.
Program = Callable[[Any, Instance, Any, int], None]


def cache_folder() -> Path:
    return Path(os.environ.get("ROUTEWARP_CACHE_DIR") or user_cache_path("routewarp", appauthor=False))


@cache
def _source(module: str) -> str:
    spec = find_spec(module)
    return Path(spec.origin).read_text(encoding="utf-8") if spec and spec.origin else ""


def _fingerprint(roots: list[str], signature: tuple) -> str:
    """numba notices a change only in the kernel's own file, so the key covers each module that it draws on."""
    modules, pending = set(), list(roots)
    while pending:
        if (module := pending.pop()) not in modules:
            modules.add(module)
            pending += re.findall(r"^from (routewarp\.[\w.]+) import", _source(module), re.MULTILINE)
    return hashlib.sha256(repr([*map(_source, sorted(modules)), signature]).encode()).hexdigest()[:16]


def compile_cached(jit: Callable[[], Any], source: Callable[..., None], program: Program, signature: tuple) -> Any:
    """The dispatcher that `jit` makes of `source`, compiled for `signature` or loaded from the cache."""
    # A file of its own for each kernel: processes that add to one index at the same time can cross its entries.
    roots = [program.__module__, source.__module__, "routewarp.core.scalars"]
    source.__qualname__ = f"{program.__name__}_{_fingerprint(roots, signature)}"
    dispatcher, config = jit(), vars(numba.config)
    theirs, config["CACHE_DIR"] = config["CACHE_DIR"], str(cache_folder() / "kernels")
    try:
        with contextlib.suppress(RuntimeError):  # Nowhere to write: it is compiled anew in each run.
            dispatcher.enable_caching()
    finally:
        config["CACHE_DIR"] = theirs
    try:
        dispatcher.compile(signature)
    except OSError:  # A full disk fails only the saving, which comes last.
        if signature not in dispatcher.overloads:
            raise
    return dispatcher


class Compiler(event.Listener):
    """Hands out kernels, says once if one must be compiled, and counts that time, which is on no search's clock."""

    _lock = threading.Lock()
    _kernels: ClassVar[dict[tuple, Any]] = {}

    def __init__(self, build: Callable[[Program, Instance, Any], Any], log: Callable[[str], None] | None) -> None:
        self._build, self._log = build, log
        self.seconds, self.busy = 0.0, False

    def kernel(self, program: Program, instance: Instance, job: Any) -> Any:
        key = (self._build, program, len(instance.capacity), instance.timed, instance.rich)
        if key not in self._kernels:
            began, self.busy = time.perf_counter(), True
            try:
                with self._lock, event.install_listener("numba:compile", self):
                    self._kernels[key] = self._build(program, instance, job)
            finally:
                self.seconds, self.busy = self.seconds + time.perf_counter() - began, False
        return self._kernels[key]

    def on_start(self, _: Any) -> None:
        log, self._log = self._log, None
        if log:
            log("Compiling the kernels for this kind of problem. Later runs load them from the cache.")

    def on_end(self, _: Any) -> None:
        pass
