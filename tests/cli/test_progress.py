import io
import sys

from routewarp.cli.progress import progress_display
from routewarp.model.result import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_a_live_line_and_notices_as_typed(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    with progress_display(time_limit=10, iterations=None) as (show, notice):
        notice('install ".[cuda12]"')
        show(Progress(2.5, 1200, "fleet", 99.5, 4, False, None))
    for shown in ('install ".[cuda12]"', "cost 99.50  vehicles 4  infeasible", "\x1b["):
        assert shown in terminal.getvalue()
