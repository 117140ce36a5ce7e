"""The thread that opens a GPU, compiles for it, checks it and searches on it, while the cores search too.

It never calls the user's code, and nothing that goes wrong in it is raised: the CPU's thread asks for both.
"""

import atexit
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from routewarp.cpu_fallback.backend import CpuBackend
from routewarp.engine import devices
from routewarp.engine.samples import sample_problem
from routewarp.search.attempts import Request, run_on
from routewarp.search.exchange import Exchange
from routewarp.search.registry import programs_of
from routewarp.search.run import Run

EARLY = 0.02  # The GPU ends this share of the time sooner, so that its last plan is in before the CPU's run ends.
EXIT_SECONDS = 1.0  # How long Python's exit waits for the thread, which should not be torn down inside the driver.


class _Dismissed(Exception):
    pass


class GpuSearch(threading.Thread):
    def __init__(self, request: Request, exchange: Exchange, cpu_run: Run) -> None:
        super().__init__(name="routewarp-gpu", daemon=True)
        self._request, self._exchange, self._device = request, exchange, devices.current_gpu()
        self._backends: list[devices.Backend] = []
        self.cpu_run = cpu_run  # Its clock is the one that counts.
        self.cpu_is_ready = threading.Event()  # Its kernels are compiled, so that clock runs.
        self.gpu_run: Run | None = None
        self.notices: deque[str] = deque()
        self.failure: str | None = None
        self.is_dismissed = False

    @property
    def is_compiling(self) -> bool:
        return any(backend.compiler.busy for backend in self._backends)

    def dismiss(self) -> None:
        """It stops compiling at once, and searching after the launch in hand."""
        self.is_dismissed = True
        self.cpu_is_ready.set()
        for backend in self._backends:
            backend.compiler.cancel()
        if self.gpu_run:
            self.gpu_run.stopped = True

    def run(self) -> None:
        wait = partial(self.join, EXIT_SECONDS)
        atexit.register(wait)
        try:
            self._search()
        except Exception as error:  # The driver, CuPy and the compilers have no common base for theirs.
            if not self.is_dismissed:
                named = "" if isinstance(error, devices.NoGpuError) else f"{type(error).__name__}: "
                self.failure = f"{named}{error}"
        finally:
            atexit.unregister(wait)

    def _search(self) -> None:
        request, engine = self._request, self.cpu_run.engine
        gpu, reference = devices.open_gpu(self.notices.append, self._device), CpuBackend(1)
        gpu.compiler.in_background = reference.compiler.in_background = True
        self._backends = [gpu, reference]
        self._go_on()
        gpu.compiler.prepare(programs_of(request.driver, engine.fixed.has_fleet), [engine.common])
        self.cpu_is_ready.wait()
        self._go_on()
        # A sample of the problem's own kind tests the very kernels that are to run.
        kind = len(request.problem.capacity), engine.fixed.timed, engine.fixed.has_reloads_or_batches
        devices.require_agreement(gpu, reference, sample_problem(*kind, engine.fixed.has_fleet))
        self._go_on()
        own = replace(request, seed=request.seed + 1, progress=None, log=lambda _: None)
        run_on(own, gpu, self._exchange, self._attempt)

    def _go_on(self) -> None:
        """Call it after handing `dismiss` something new to stop, in case that came just too late."""
        if self.is_dismissed:
            raise _Dismissed

    @contextmanager
    def _attempt(self, run: Run) -> Iterator[None]:
        left = (self._request.budget.seconds or 0) * (1 - EARLY) - self.cpu_run.seconds()
        if left <= 0:
            self.dismiss()
        run.budget, self.gpu_run = replace(run.budget, seconds=run.seconds() + left), run
        self._go_on()
        yield
