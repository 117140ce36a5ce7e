"""Hands out kernels: from memory, from the cache, or compiled side by side in other processes.

Only those processes import numba, so a run that finds its kernels in the cache never waits for it.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import psutil

from routewarp.kernels.language import kernel_cache
from routewarp.kernels.language.arguments import Common
from routewarp.kernels.language.lanes import Program

Log = Callable[[str], None] | None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _give_way(process: psutil.Process) -> None:
    """Not at the lowest priority, or it would hardly advance while a search has every core."""
    process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if os.name == "nt" else min(process.nice() + 10, 19))


class Target(NamedTuple):
    """A device to compile for."""

    builder: str  # A module with `build(program, common value, *settings) -> bytes`.
    settings: tuple


class CompileError(RuntimeError):
    pass


class Compiler:
    """`seconds` is the time that went to compiling and loading, which is on no search's clock."""

    _loaded: ClassVar[dict[tuple, dict[tuple[Program, str], Any]]] = {}

    def __init__(self, target: Target | None, load: Callable[[Any], Any], log: Log = None, device: int = 0) -> None:
        """`load` makes a kernel of machine code, or with no target, of the program itself."""
        self._target, self._load, self._log = target, load, log
        self._kernels = self._loaded.setdefault((target, device), {})
        self._children: list[subprocess.Popen] = []
        self._lock, self._cancelled = threading.Lock(), False
        self.seconds, self.busy = 0.0, False
        self.in_background = False  # Whether its processes should give way to a search.

    def clock(self) -> float:
        return time.perf_counter() - self.seconds

    def kernel(self, program: Program, common: Common) -> Any:
        key = program, common.kind
        if key not in self._kernels:
            self.prepare([program], [common])
        return self._kernels[key]

    def prepare(self, programs: Iterable[Program], kinds: Sequence[Common]) -> None:
        """Have each of these programs ready for each of these kinds of problem."""
        wanted = {(program, common.kind): common for program in programs for common in kinds}
        began, self.busy, missing = time.perf_counter(), True, {}
        try:
            for key, common in wanted.items():
                if key in self._kernels:
                    continue
                if code := kernel_cache.read(self._entry(*key)) if self._target else key[0]:
                    self._kernels[key] = self._load(code)
                else:
                    missing[key] = common
            if missing:
                self._compile(missing)
        finally:
            self.seconds, self.busy = self.seconds + time.perf_counter() - began, False

    def cancel(self) -> None:
        """End all compiling, for good. Any thread may call this."""
        with self._lock:
            self._cancelled = True
            for child in self._children:
                child.kill()

    def _entry(self, program: Program, kind: str) -> Path:
        assert self._target is not None
        modules = [program.__module__, self._target.builder]
        return kernel_cache.entry_for(program.__name__, modules, repr((self._target, kind)))

    def _compile(self, missing: dict[tuple, Common]) -> None:
        say = self._log or (lambda _: None)
        say("Compiling the kernels for this kind of problem. Later runs load them from the cache.")
        with ThreadPoolExecutor(usable_cores()) as pool:
            try:
                keys = {pool.submit(self._code, key[0], common): key for key, common in missing.items()}
                for done, future in enumerate(as_completed(keys), 1):
                    key = keys[future]
                    self._kernels[key] = self._load(future.result())
                    say(f"Compiled {done} of {len(keys)}: {key[0].__name__}")
            except BaseException:
                self.cancel()
                raise

    def _code(self, program: Program, common: Common) -> bytes:
        """Processes that start together, such as a cluster's workers, compile each kernel once between them."""
        entry = self._entry(program, common.kind)
        with kernel_cache.claim(entry, lambda: self._cancelled):
            if not (code := kernel_cache.read(entry)):
                code = self._build(program, common)
                kernel_cache.write(entry, code)
        return code

    def _build(self, program: Program, common: Common) -> bytes:
        request = pickle.dumps((self._target, program, common.value))
        with self._lock:
            if self._cancelled:
                raise CompileError("compiling was cancelled")
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                start_new_session=True,  # Ctrl-C is for this process to handle.
            )
            self._children.append(child)
        if self.in_background:
            _give_way(psutil.Process(child.pid))
        code, complaint = child.communicate(request)
        if child.returncode:
            raise CompileError(f"{program.__name__} did not compile:\n{complaint.decode(errors='replace')}")
        return code


def _serve_one_request() -> None:
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not end up in the machine code.
    target, program, common = pickle.load(sys.stdin.buffer)
    answer.write(import_module(target.builder).build(program, common, *target.settings))
    answer.close()
    os._exit(0)  # Freeing all that numba built would add a tenth to the time.


if __name__ == "__main__":
    _serve_one_request()
