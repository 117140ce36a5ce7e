"""The CPU and a GPU on one problem. The cores search from the first moment, and never wait for the GPU."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from routewarp.engine.devices import Backend, NoGpuError
from routewarp.model.result import Progress
from routewarp.search.attempts import Request, run_on
from routewarp.search.exchange import Exchange
from routewarp.search.gpu_search import GpuSearch
from routewarp.search.run import Run
from routewarp.search.solution import Solution

PROBATION = 0.1  # Of the time limit. A GPU that does less than the cores in that long gives its thread back to them.
GRACE = 0.2  # Seconds that its search gets at the end to hand in what it has. After that it is left behind.
# Seconds that a thread may wait for the GIL after each launch. Python's own 5 ms are longer than many a launch.
SWITCH_INTERVAL = 0.0002
NOT_COMPILED = (
    "The run ended before the GPU's kernels were compiled. One run with `--backend gpu`, or `routewarp compile`, "
    "puts them in the cache."
)

Guard = Callable[[Run], AbstractContextManager]
Work = tuple[int, int]  # Steps of ruin-and-recreate, and iterations. Not every driver has both.


class Probation:
    """Compares the work of the two sides from when the GPU gets going, since it is slow to make a first solution."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._start: tuple[float, Work, Work] | None = None

    def is_failed(self, gpu_seconds: float, gpu: Work, cpu: Work) -> bool:
        if self._start is None:
            if any(gpu) or gpu_seconds >= self._seconds:
                self._start = gpu_seconds, gpu, cpu
            return False
        began, gpu_before, cpu_before = self._start
        gains = [(gpu[k] - gpu_before[k], cpu[k] - cpu_before[k]) for k in range(len(gpu))]
        is_ahead, is_behind = any(own > other for own, other in gains), any(own < other for own, other in gains)
        return gpu_seconds - began >= self._seconds and is_behind and not is_ahead


class _Pair:
    """The CPU's view of the GPU's search. All but `_admits` runs on the caller's thread."""

    def __init__(self, request: Request, guard: Guard) -> None:
        self._request, self._guard, self.exchange = request, guard, Exchange(self._admits)
        self._probation = Probation(PROBATION * (request.budget.seconds or 0))
        self._helper: GpuSearch | None = None

    def _admits(self, solution: Solution, source: str) -> bool:
        """The checker sees a GPU's solution first, so that a device which goes wrong cannot mislead the cores."""
        if source == "cpu" or not self._helper:
            return True
        run = self._helper.cpu_run
        plan = run.engine.plan_of(solution.routes, run.best.left_out(solution))
        if not plan.feasible and not solution.absent:
            raise NoGpuError(f"the checker rejected its plan ({plan.violations[0]})")
        return plan.feasible

    @contextmanager
    def attempt(self, run: Run) -> Iterator[None]:
        with self._guard(run):
            if self._helper:
                self._helper.cpu_run = run
            elif run.nodes:
                self._helper = GpuSearch(self._request, self.exchange, run)
                self._helper.start()
            yield

    def watch(self, progress: Progress) -> bool | None:
        if helper := self._helper:
            helper.cpu_is_ready.set()
            self._relay(helper)
            if self._is_slower(helper):
                self._request.log("The GPU is slower than the cores on this problem, so they go on alone.")
                helper.dismiss()
        return self._request.progress(progress) if self._request.progress else None

    def _is_slower(self, helper: GpuSearch) -> bool:
        gpu, cpu = helper.gpu_run, helper.cpu_run
        if gpu is None or helper.is_dismissed or not helper.is_alive():
            return False
        return self._probation.is_failed(gpu.seconds(), (gpu.steps, gpu.iteration), (cpu.steps, cpu.iteration))

    def _relay(self, helper: GpuSearch) -> None:
        while helper.notices:
            self._request.log(f"GPU: {helper.notices.popleft()}")
        if failure := helper.failure:
            helper.failure = None
            warnings.warn(f"The CPU searches on without the GPU: {failure}", RuntimeWarning, stacklevel=2)

    def dismiss(self) -> None:
        if self._helper:
            self._helper.dismiss()

    def finish(self, run: Run) -> None:
        """Take what the GPU has by now. After this it has no say in the result."""
        if helper := self._helper:
            was_compiling = helper.is_compiling
            try:
                helper.dismiss()
                helper.join(GRACE if helper.gpu_run else 0)
            except KeyboardInterrupt:
                run.interrupted = True
            self.exchange.close()
            self._relay(helper)
            if was_compiling:
                self._request.log(NOT_COMPILED)
        self._helper = None


@contextmanager
def _quick_turns() -> Iterator[None]:
    before = sys.getswitchinterval()
    if before < 2 * SWITCH_INTERVAL:  # The user's choice, or that of another solve, which will put it back.
        yield
        return
    sys.setswitchinterval(SWITCH_INTERVAL)
    try:
        yield
    finally:
        sys.setswitchinterval(before)


def run_on_both(request: Request, cpu: Backend, guard: Guard) -> Run:
    """The CPU's finished run. Its final report takes the better plan of the two. The request has a time limit."""
    pair = _Pair(request, guard)
    with _quick_turns():
        try:
            run = run_on(replace(request, progress=pair.watch), cpu, pair.exchange, pair.attempt)
            pair.finish(run)
        finally:
            pair.dismiss()
    return run
