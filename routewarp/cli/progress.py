"""Shows a search's progress on standard error: one live line on a terminal, plain lines in a log."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from routewarp.cli.status import say
from routewarp.model.result import Progress

# A log gets a line this often, in seconds: soon when there is news, and now and then when there is none.
NEWS_INTERVAL = 1.0
QUIET_INTERVAL = 30.0

Show = Callable[[Progress], None]


@contextmanager
def progress_display(time_limit: float | None, iterations: int | None) -> Iterator[tuple[Show, Callable[[str], None]]]:
    """Gives a function that shows progress, and one that shows a notice."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield LogLines(), say
        return

    from rich import progress as bars
    from rich.console import Console

    columns = (bars.SpinnerColumn(), bars.BarColumn(bar_width=12), bars.TextColumn("{task.description}", markup=False))
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=5) as live:
        task = live.add_task("starting", total=1 if time_limit or iterations else None)

        def show(progress: Progress) -> None:
            spent = max(progress.seconds / (time_limit or math.inf), progress.iteration / (iterations or math.inf))
            live.update(task, completed=spent, description=_line(progress))

        yield show, lambda notice: live.console.print(notice, markup=False, highlight=False, soft_wrap=True)


class LogLines:
    def __init__(self) -> None:
        self.shown_at = -math.inf
        self.shown = ""

    def __call__(self, progress: Progress) -> None:
        state = _state(progress)
        if progress.seconds - self.shown_at >= (QUIET_INTERVAL if state == self.shown else NEWS_INTERVAL):
            self.shown_at, self.shown = progress.seconds, state
            say(_line(progress))


def _line(progress: Progress) -> str:
    return f"{progress.seconds:6.1f} s  {_state(progress)}  {progress.phase}, iteration {progress.iteration:,}"


def _state(progress: Progress) -> str:
    if not math.isfinite(progress.cost):
        return "no plan yet"
    return f"cost {progress.cost:.2f}  vehicles {progress.vehicles}{'' if progress.feasible else '  infeasible'}"
