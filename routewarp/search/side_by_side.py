"""The CPU and a GPU on one problem. The cores search from the first moment, and nothing that the GPU does can hold them up."""

import threading
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

from routewarp.engine import devices
from routewarp.engine.engine import Engine
from routewarp.engine.programs import TRIALS
from routewarp.kernels.language.backend import Backend
from routewarp.model.result import Progress
from routewarp.search.attempts import Request, run_on
from routewarp.search.exchange import Exchange
from routewarp.search.run import Run

EARLY = 0.02  # The GPU ends this share of the time sooner, so that its last plan is in before the CPU's run ends.
PROBATION = 0.1  # Of the time limit. A GPU that is slower than the cores after that gives its host thread back to them.
GRACE = 0.2  # Seconds that its thread gets to stop. After that it is left behind.


class _GpuSearch(threading.Thread):
    def __init__(self, request: Request, exchange: Exchange, seconds_left: Callable[[], float]) -> None:
        super().__init__(name="routewarp-gpu", daemon=True)
        self._request, self._exchange, self._seconds_left = request, exchange, seconds_left
        self._gpu: Backend | None = None
        self.failure: str | None = None

    def run(self) -> None:
        request = self._request
        try:
            self._gpu = gpu = devices.open_gpu(request.log, in_background=True)
            devices.require_agreement(gpu, request.log)
            Engine(request.problem, gpu).prepare([*request.driver.PROGRAMS, *TRIALS])
            budget = replace(request.budget, seconds=max(self._seconds_left(), 0))
            run_on(replace(request, budget=budget, seed=request.seed + 1, progress=None), gpu, self._exchange)
        except Exception as error:  # The driver, CuPy and the compilers have no common base for theirs.
            if "gpu" not in self._exchange.dismissed:
                self.failure = (
                    str(error) if isinstance(error, devices.NoGpuError) else f"{type(error).__name__}: {error}"
                )

    def dismiss(self) -> None:
        self._exchange.dismissed.add("gpu")
        if self._gpu:
            self._gpu.compiler.cancel()


def _is_slower(exchange: Exchange, probation: float) -> bool:
    (steps, seconds), (cpu_steps, cpu_seconds) = (exchange.steps.get(name, (0, 0.0)) for name in ("gpu", "cpu"))
    return seconds >= probation and steps * cpu_seconds < cpu_steps * seconds


def run_on_both(request: Request, cpu: Backend, guard: Callable[[Run], AbstractContextManager]) -> Run:
    """The CPU's finished run, which holds the better plan of the two. The request has a time limit."""
    limit, exchange, elapsed = request.budget.seconds or 0.0, Exchange(), 0.0
    helper = _GpuSearch(request, exchange, lambda: limit * (1 - EARLY) - elapsed)

    def watch(progress: Progress) -> bool | None:
        nonlocal elapsed
        elapsed = progress.seconds
        if "gpu" not in exchange.dismissed and _is_slower(exchange, PROBATION * limit):
            request.log("The GPU is slower than the cores on this problem, so they go on alone.")
            helper.dismiss()
        return request.progress(progress) if request.progress else None

    helper.start()
    try:
        return run_on(replace(request, progress=watch), cpu, exchange, guard)
    finally:
        helper.dismiss()
        helper.join(GRACE)
        if helper.failure:
            warnings.warn(f"The CPU searched on without the GPU: {helper.failure}", RuntimeWarning, stacklevel=3)
